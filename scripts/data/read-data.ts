// Reads events together with what describes their items, since a catalogue may say that several ids are one product.
import { existsSync } from "node:fs";
import type { Reporter } from "../shared/progress.ts";
import { countUnrated, pairsOf } from "./events/pairs.ts";
import { cursorPathOf, pulledEvents } from "./events/pulled-file.ts";
import { settled, settlementOf } from "./events/settle.ts";
import { mergeVariants, productsOf } from "./events/variants.ts";
import { countedEvents, isVisitors } from "./events/visitor-events.ts";
import { allItemIds, type ItemFileOptions, type ItemFiles, readItemFiles } from "./item-files.ts";
import { readRatings } from "./read-ratings.ts";
import { type EventRow, ratingsFromRows } from "./read-rows.ts";
import type { ReadOptions, ReadResult } from "./reading.ts";
import type { Source } from "./source.ts";
import type { Catalogue } from "./tables.ts";
import { counted } from "./wording.ts";

export type EventRows = Iterable<EventRow> | AsyncIterable<EventRow>;

export async function readData(
  input: Source | EventRows,
  options: ReadOptions & ItemFileOptions,
  reporter: Reporter,
): Promise<ReadResult & ItemFiles> {
  const areRows = Symbol.iterator in input || Symbol.asyncIterator in input;
  const pulled = areRows ? undefined : await readPulled(input, options, reporter);
  if (pulled) return pulled;
  const read = await (areRows ? ratingsFromRows(input, options, reporter) : readRatings(input, options, reporter));
  const files = await readItemFiles(areRows ? undefined : input, options, read.ratings.itemIds, reporter);
  return { ...asProducts(read, files.catalogue, options, reporter), unsettled: undefined, ...files };
}

/** A file from `pull` is read like any other, unless it has visitors' events, which count as they do in `retrain`. */
async function readPulled(
  source: Source,
  options: ReadOptions & ItemFileOptions,
  reporter: Reporter,
): Promise<(ReadResult & ItemFiles) | undefined> {
  const [{ path, name }] = source.ratings;
  if (source.ratings.length > 1 || !existsSync(cursorPathOf(path))) return undefined;
  const named = new Set<string>();
  let hasVisitors = false;
  for await (const event of pulledEvents(path)) {
    named.add(event.item);
    hasVisitors ||= isVisitors(event);
  }
  if (!hasVisitors) return undefined;
  const files = await readItemFiles(undefined, options, [...named], reporter);
  const products = productsOf(files.catalogue ?? new Map());
  const known = { ids: allItemIds({ ...files, itemIds: [] }), itemOf: (id: string): string => products.get(id) ?? id };
  const read = await ratingsFromRows(
    countedEvents(() => pulledEvents(path), known, reporter),
    options,
    reporter,
  );
  read.reading.files = [name];
  return { ...asProducts(read, files.catalogue, options, reporter), unsettled: undefined, ...files };
}

export function asProducts(
  read: ReadResult,
  catalogue: Catalogue | undefined,
  { times }: ReadOptions,
  reporter: Reporter,
): ReadResult {
  const variants = catalogue && mergeVariants(read.unsettled ?? read.events, catalogue);
  if (!variants) return read;
  const { events: unsettled, merged } = variants;
  const events = settled(structuredClone(unsettled), settlementOf(unsettled, read.reading.feedback));
  reporter.notice(
    `Counted ${counted(merged, "variant")} as the products that the catalogue gives them. Either id finds a product.`,
  );
  const { ratings } = pairsOf(events, { ...read.reading, times });
  const unrated = countUnrated(ratings);
  return {
    ...read,
    events,
    unsettled,
    ratings,
    reading: { ...read.reading, unrated, duplicates: events.items.length - ratings.items.length },
  };
}
