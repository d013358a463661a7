// Reads all that a retraining learns from: the owner's file, the store's events, and what describes the items.
import { chosenWeights, typeInModel, typeNamed, weightsOfModel } from "../../../src/events/event-types.ts";
import type { StoredEvent } from "../../../src/events/store/protocol.ts";
import type { ModelCard } from "../../../src/model/card.ts";
import { withoutErased } from "../../data/events/erased.ts";
import { type Events, typeOfTag } from "../../data/events/events.ts";
import { type MergedEvents, mergeStored } from "../../data/events/merge-stored.ts";
import { readStoredColumns, type StoredColumns } from "../../data/events/stored-events.ts";
import { type PairedEvents, weightsOfTypes } from "../../data/events/timelines.ts";
import { withGivenWeight } from "../../data/events/types.ts";
import { productsOf } from "../../data/events/variants.ts";
import { countedEvents } from "../../data/events/visitor-events.ts";
import { speller } from "../../data/ids.ts";
import { allItemIds } from "../../data/item-files.ts";
import { decideMeaning, type Meaning, type MeaningOptions } from "../../data/meaning.ts";
import { asProducts } from "../../data/read-data.ts";
import { readRatings } from "../../data/read-ratings.ts";
import type { Reading, ReadOptions } from "../../data/reading.ts";
import { counted } from "../../data/wording.ts";
import type { Reporter } from "../../shared/progress.ts";
import { goesByContent } from "../content-model.ts";
import { type ItemOptions, withSource } from "../job.ts";
import { type KeptItems, keptItems, keptReading, type LiveContents } from "./kept.ts";

/** A new site's events are read as ratings if at least this share of them have one. */
const RATED_SHARE = 0.25;

export interface RetrainSources extends ItemOptions {
  ratings?: string;
  reading: ReadOptions;
  reporter: Reporter;
}

export interface PulledEvents {
  events(): AsyncIterable<StoredEvent>;
  /** When each erased user was last erased, by the mark (hash) of their id. */
  erased: Map<string, string>;
}

export interface AllEvents extends Pick<MergedEvents, "events" | "isStored"> {
  reading: PairedEvents["reading"] & Pick<Reading, "feedback">;
  items: KeptItems;
  /** The time of the store's first event. */
  firstStored: number;
}

const noEvents = (): Events => ({
  userIds: [],
  itemIds: [],
  offsets: new Uint32Array(1),
  items: new Uint32Array(0),
  types: [typeNamed("")],
  isDated: true,
  isOrdered: false,
});

export async function readAll(live: LiveContents, pulled: PulledEvents, sources: RetrainSources): Promise<AllEvents> {
  const { card, layout } = live.manifest;
  const { ratings, items: catalogue, features, reporter } = sources;
  const options = { ...keptReading(live.manifest, sources.reading), items: catalogue, features };
  const { file, items } = await withSource(ratings, reporter, async (source) => {
    const read = source && (await readRatings(source, options, reporter));
    const items = await keptItems(live, { source, itemIds: read?.ratings.itemIds }, options, reporter);
    return { file: read && asProducts(read, items.catalogue, options, reporter), items };
  });
  const { events: base, users: erased } = await withoutErased(
    file?.unsettled ?? file?.events ?? noEvents(),
    pulled.erased,
  );
  const ids = allItemIds({ ...items, ...base });
  const [products, spelled] = [productsOf(items.catalogue ?? new Map()), speller("items", ids)];
  const itemOf = (id: string): string => products.get(id) ?? spelled(id);
  // Types count as they did at the edge.
  const weights = file
    ? [...chosenWeights(layout.signals?.types), ...weightsOfTypes(base)]
    : weightsOfModel(live.manifest);
  const stored = await readStoredColumns(countedEvents(pulled.events, { itemOf, ids }, reporter), base, {
    userOf: speller("users", base.userIds),
    itemOf,
    typeOf: (name) => withGivenWeight(typeInModel(name, weights), options.eventWeights),
    weights,
  });
  const given = file ? { ...file.reading, duplicates: file.reading.merging } : meaningOf(stored, card, options);
  // Bare interactions cannot tell a view from a purchase. A file with quantities is read so only on request.
  const needsCounts =
    given.feedback === "interactions" && !sources.reading.feedback && !base.quantities && areWeighed(stored, base);
  const { feedback, duplicates } = needsCounts ? ({ feedback: "counts", duplicates: "sum" } as const) : given;
  // A new site's first ratings may not span its scale.
  const scale = feedback === card.feedback && !layout.growing ? card.scale : undefined;
  const { events, isStored, repeated } = mergeStored(base, stored, { feedback, scale });
  if (repeated > 0)
    reporter.notice(`Counted once ${counted(repeated, "event")} that both the file and the store have.`);
  if (erased > 0)
    reporter.notice(`Left out what the file has of ${counted(erased, "user")} from before their erasure.`);
  return {
    events,
    isStored,
    reading: { feedback, merging: duplicates, columns: file?.reading.columns },
    items,
    firstStored: stored.times.reduce((first, time) => Math.min(first, time), Number.POSITIVE_INFINITY),
  };
}

/** Whether the events that count differ in weight. */
function areWeighed(stored: StoredColumns, file: Events): boolean {
  const tags = [stored.tags, file.tags ?? (file.items.length > 0 ? [0] : [])];
  const weights = new Set<number>();
  for (const own of tags) for (const tag of own) weights.add(stored.types[typeOfTag(tag)].weight);
  weights.delete(0);
  return weights.size > 1;
}

/**
 * What the stored events' values mean, where there is no file to tell. A live model that was trained on events decides
 * it.
 */
function meaningOf({ ratings }: StoredColumns, card: ModelCard, options: MeaningOptions): Meaning {
  const histogram = new Map<number, number>();
  const given = ratings.filter((rating) => !Number.isNaN(rating));
  for (const rating of given) histogram.set(rating, (histogram.get(rating) ?? 0) + 1);
  const areRated = given.length >= Math.max(RATED_SHARE * ratings.length, 1);
  const usual = goesByContent(card) ? (areRated ? "auto" : "counts") : card.feedback;
  return decideMeaning(histogram, "ratings", { ...options, feedback: options.feedback ?? usual });
}
