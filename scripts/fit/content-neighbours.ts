// Each item's nearest items by the cosine of their features, with rare features counting most (IDF).
import type { Vector } from "../../src/kernel/scan.ts";
import type { Pool } from "./als/pool.ts";
import type { ItemContent } from "./content.ts";
import type { CountingInputs } from "./counting.ts";
import { countNeighbours } from "./neighbours/count.ts";
import { SequenceBuilder } from "./neighbours/sequence.ts";
import type { NeighbourTable } from "./neighbours/table.ts";

const KEEP = 50;
/** An item goes by its strongest features, and a feature leads to its most rated items, so that each item costs little. */
const MOST_FEATURES = 32;
const MOST_ITEMS = 256;

export function fitContentNeighbours(pool: Pool, inputs: CountingInputs, content: ItemContent): NeighbourTable {
  const { byPopularity, eligible } = inputs;
  const vectors = Array.from(byPopularity, (item) => strongest(content.vectorOf(item)));
  const members = content.names.map((): { position: number; weight: number }[] => []);
  const frequencies = new Uint32Array(members.length);
  for (const vector of vectors) for (const [feature] of vector) frequencies[feature]++;
  for (const [position, vector] of vectors.entries()) {
    for (const entry of vector) entry[1] *= Math.log(1 + content.items.length / frequencies[entry[0]]);
    const length = Math.hypot(...vector.map(([, value]) => value));
    for (const entry of vector) {
      entry[1] /= length;
      if (members[entry[0]].length < MOST_ITEMS) members[entry[0]].push({ position, weight: entry[1] });
    }
  }

  const sequence = new SequenceBuilder(members.reduce((sum, items) => sum + items.length, 0));
  let entries = 0;
  const firstEntries = members.map((items) => {
    sequence.startGroup();
    for (const { position, weight } of items) sequence.add(position, weight);
    entries += items.length;
    return entries - items.length;
  });
  const length = vectors.reduce((sum, vector) => sum + vector.length, 0);
  const starts = { items: new Uint32Array(length), weights: new Float32Array(length), entries: new Int32Array(length) };
  let walk = 0;
  for (const [position, vector] of vectors.entries()) {
    for (const [feature, weight] of vector) {
      starts.items[walk] = position;
      starts.weights[walk] = weight;
      starts.entries[walk++] = firstEntries[feature];
    }
  }
  const scales = new Float32Array(byPopularity.length).fill(1);
  return countNeighbours(
    pool,
    sequence.finish(),
    { over: "own", reach: 1, longest: MOST_ITEMS, scales, keep: KEEP, eligible },
    starts,
  );
}

/** Of the positive values, those that are not negligible beside the largest. */
function strongest(vector: Vector | undefined): [feature: number, value: number][] {
  const entries = Array.from(vector?.values ?? [], (value, entry): [number, number] => [
    vector?.columns?.[entry] ?? entry,
    value,
  ]);
  entries.sort((a, b) => b[1] - a[1]);
  return entries.slice(0, MOST_FEATURES).filter(([, value]) => value > 0 && value > 1e-4 * entries[0][1]);
}
