// Reads the counted signals and the blend back from a model's pages.
import type { BlendCard } from "../../src/model/card.ts";
import type { Entry } from "../../src/model/entries.ts";
import { COLUMN_ROWS, PRIORS, readColumns } from "../../src/model/item-columns.ts";
import { type NeighbourKind, positionOfVote } from "../../src/model/neighbour-lists.ts";
import type { Timelines } from "../data/events/timelines.ts";
import type { NeighbourTable } from "../fit/neighbours/table.ts";
import { concatenate, sequence } from "../shared/ordering.ts";
import type { FittedSignals } from "./contents.ts";
import { type ModelFolder, pagesOf } from "./folder.ts";

/**
 * For a catalogue of `itemCount` items that starts with the trained ones, whose records `entries` has by index. The
 * others have no events, so their positions are their indices. They are in no list of neighbours, and have none.
 */
export async function readSignals(
  model: ModelFolder,
  entries: Entry[],
  timelines: Timelines,
  itemCount: number,
): Promise<FittedSignals | undefined> {
  const { card, layout } = model.manifest;
  if (!layout.signals) return undefined;
  const trained = card.counts.items;
  const [byPopularity, positions] = [sequence(itemCount), sequence(itemCount)];
  const [counts, priors] = [new Uint32Array(itemCount), new Float32Array(PRIORS * itemCount)];
  for (let item = 0; item < trained; item++) {
    positions[item] = entries[item].header.position as number;
    byPopularity[positions[item]] = item;
  }
  const pages = await readColumns(pagesOf(model), layout.signals, [...sequence(Math.ceil(trained / COLUMN_ROWS))]);
  for (const [page, columns] of pages.entries()) {
    const first = page * COLUMN_ROWS;
    counts.set(columns.counts.subarray(0, trained - first), first);
    priors.set(columns.priors.subarray(0, PRIORS * (trained - first)), PRIORS * first);
  }

  const isOfUntrained = (vote: number): boolean => positionOfVote(vote) >= trained;
  function tableOf(kind: NeighbourKind): NeighbourTable {
    const lists = Array.from(byPopularity.subarray(0, trained), (item) => entries[item].neighbours(kind));
    for (const list of kind === "content" ? lists : []) {
      if (list.votes.some(isOfUntrained)) list.votes = list.votes.filter((vote) => !isOfUntrained(vote));
    }
    const offsets = new Uint32Array(trained + 1);
    for (const [position, { votes }] of lists.entries()) offsets[position + 1] = offsets[position] + votes.length;
    const scales = Float32Array.from(lists, ({ scale }) => scale);
    return { offsets, scales, votes: concatenate(lists.map(({ votes }) => votes)) };
  }

  const { types, hasSessions, blend, trends } = layout.signals;
  const { minRatings, weights, note } = card.blend as BlendCard;
  const inOrder = card.signals?.includes("next") && { next: tableOf("next"), previous: tableOf("previous") };
  const counted = {
    byPopularity,
    positions,
    counts,
    priors,
    blendMinRatings: minRatings,
    neighbours: { together: tableOf("together"), content: tableOf("content"), ...inOrder },
    trends,
    activity: { timelines, types, hasSessions },
  };
  const lone = Uint8Array.from(byPopularity.subarray(0, trained), (item) => entries[item].header.lone ?? 0);
  return { counted, lone, blend, card: { weights, note }, isDefault: card.signals?.[0] === "blend" };
}
