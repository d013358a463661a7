// The models of a new site, which has a catalogue and too few events to learn from. Their lists go by content.
import { typeNamed } from "../../src/events/event-types.ts";
import type { ModelCard } from "../../src/model/card.ts";
import { PRIORS } from "../../src/model/item-columns.ts";
import { allItemIds, type ItemFiles } from "../data/item-files.ts";
import { contentBlend } from "../evaluate/blend/fixed-blend.ts";
import { Pool } from "../fit/als/pool.ts";
import { fitContentNeighbours } from "../fit/content-neighbours.ts";
import type { FittedSignals, ModelContents } from "../pack/contents.ts";
import { sequence } from "../shared/ordering.ts";

const NOTE = "There are too few events to learn its weights from, so it goes mostly by content.";

/** With no event to weigh against another, the types count as they usually do. */
const USUAL_TYPES = ["view", "like", "cart", "checkout", "purchase"].map((name): [string, number] => [
  name,
  typeNamed(name).weight,
]);

export const goesByContent = ({ blend }: ModelCard): boolean => blend?.minRatings === 0;

/** Makes the blend the default, with fixed weights, and lets it list every item. */
export async function byContent(
  counted: FittedSignals["counted"],
  items: ItemFiles & { itemIds: string[] },
  threads?: number,
): Promise<FittedSignals> {
  const pool = new Pool(threads);
  try {
    const all = { ...counted, blendMinRatings: 0 };
    const alike = fitContentNeighbours(pool, all, { ...items, itemIds: allItemIds(items) });
    return {
      counted: { ...all, neighbours: { ...counted.neighbours, ...alike } },
      blend: contentBlend(),
      card: { weights: "fixed", note: NOTE },
      isDefault: true,
    };
  } finally {
    await pool.close();
  }
}

/** A model with no users. Its items share one person's trend, so they stand in their own order until events come. */
export async function catalogueModel(
  described: ItemFiles & Pick<ModelContents, "hidden" | "growing">,
  threads?: number,
): Promise<ModelContents> {
  const items = { ...described, itemIds: [] };
  const count = allItemIds(items).length;
  const none = { offsets: new Uint32Array(1), items: new Uint32Array(0), values: new Float32Array(0) };
  const counted: FittedSignals["counted"] = {
    byPopularity: sequence(count),
    positions: sequence(count),
    counts: new Uint32Array(count),
    blendMinRatings: 0,
    neighbours: {},
    priors: new Float32Array(PRIORS * count).map((_, cell) => (cell % PRIORS < 2 ? 1 : 0)),
    trends: { totals: [1, 1] },
    activity: { timelines: none, types: USUAL_TYPES, hasSessions: false },
  };
  const signals = await byContent(counted, items, threads);
  if (!signals.counted.neighbours.content) {
    throw new Error("With no events, items must have something in common to go by: words, categories or --features.");
  }
  return { ...items, userIds: [], feedback: "counts", histories: none, signals, source: "edge-als" };
}
