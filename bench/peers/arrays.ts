// Arrays as bare files, which NumPy reads too: see arrays.py.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { RatingMatrix } from "../../scripts/data/rating-matrix.ts";
import type { VectorSet } from "../../scripts/fit/parts.ts";

export function saveRows({ offsets, items, values, itemCount, feedback }: RatingMatrix, folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, array] of Object.entries({ offsets, items, values })) writeFileSync(join(folder, name), array);
  writeFileSync(join(folder, "facts.json"), JSON.stringify({ itemCount, feedback }));
}

/** The arguments of a typed array with four bytes to a value. */
export function readWords(folder: string, name: string): [ArrayBuffer, number, number] {
  const { buffer, byteOffset, length } = readFileSync(join(folder, name));
  return [buffer, byteOffset, length / 4];
}

export function loadRows(folder: string): RatingMatrix {
  return {
    offsets: new Uint32Array(...readWords(folder, "offsets")),
    items: new Uint32Array(...readWords(folder, "items")),
    values: new Float32Array(...readWords(folder, "values")),
    ...JSON.parse(readFileSync(join(folder, "facts.json"), "utf8")),
  };
}

export function saveFactors({ users, items }: Pick<VectorSet, "users" | "items">, folder: string): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "users"), users.read(0, users.rows));
  writeFileSync(join(folder, "items"), items.read(0, items.rows));
}
