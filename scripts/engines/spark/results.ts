// Reads the Parquet that the job delivers. Every table is in the order of its ids, which count from 0.
import { join } from "node:path";
import { vectorBytes } from "../../data/ratings/vector-memo.ts";
import type { Histories } from "../../data/tables.ts";
import type { VectorSet } from "../../fit/parts.ts";
import type { FactorStore } from "./factors.ts";
import { scanParts } from "./parquet.ts";

async function readColumn<Value>(folder: string, column: string): Promise<Value[]> {
  const values: Value[] = [];
  await scanParts(folder, `id, ${column}`, (chunk) => {
    if (chunk.getColumnVector(0).getItem(0) !== values.length) throw new Error(`Spark wrote ${folder} out of order.`);
    values.push(...(chunk.getColumnValues(1) as Value[]));
  });
  return values;
}

export async function readIds(out: string): Promise<{ userIds: string[]; itemIds: string[] }> {
  return {
    userIds: await readColumn(join(out, "user"), "label"),
    itemIds: await readColumn(join(out, "item"), "label"),
  };
}

/** `mean` is null for vectors with no biases. */
export async function readVectors(
  out: string,
  { name, rank, mean }: { name: string; rank: number; mean: number | null },
  store: FactorStore,
): Promise<Pick<VectorSet, "users" | "items" | "biases">> {
  const [users, items] = [join(out, `${name}-user`), join(out, `${name}-item`)];
  const vectors = { users: (await store.read(users, rank)).matrix, items: (await store.read(items, rank)).matrix };
  if (mean === null) return vectors;
  const biases = async (folder: string): Promise<Float32Array> =>
    Float32Array.from(await readColumn<number>(folder, "bias"));
  return { ...vectors, biases: { mean, users: await biases(users), items: await biases(items) } };
}

export async function readHistories(out: string, users: number, rows: number): Promise<Histories> {
  const offsets = new Uint32Array(users + 1);
  const [items, values] = [new Uint32Array(rows), new Float32Array(rows)];
  let filled = 0;
  await scanParts(join(out, "histories"), `"user", item, coalesce(value, 'nan')::FLOAT`, (chunk) => {
    items.set(new Uint32Array(vectorBytes(chunk, 1, 4)), filled);
    values.set(new Float32Array(vectorBytes(chunk, 2, 4)), filled);
    // Every user has a row, so every offset is set.
    for (const user of new Uint32Array(vectorBytes(chunk, 0, 4))) offsets[user + 1] = ++filled;
  });
  return { offsets, items, values };
}
