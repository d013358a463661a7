// Spark's factors, copied to a scratch file so that no more than a few thousand rows are in memory at once.

import { appendFileSync, closeSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import type { DuckDBListVector } from "@duckdb/node-api";
import { bytesOf } from "../../../src/kernel/bytes.ts";
import type { Matrix } from "../../fit/parts.ts";
import { createScratch } from "../../shared/scratch.ts";
import { scanParts } from "./parquet.ts";

/** A matrix of f32 in a file, which grows by whole rows. */
class FileMatrix implements Matrix {
  rows = 0;
  readonly columns: number;
  readonly #file: number;

  constructor(path: string, columns: number) {
    this.columns = columns;
    this.#file = openSync(path, "ax+");
  }

  append(values: Float32Array): void {
    appendFileSync(this.#file, bytesOf(values));
    this.rows += values.length / this.columns;
  }

  read(start: number, count: number): Float32Array {
    const values = new Float32Array(Math.min(count, this.rows - start) * this.columns);
    const position = start * this.columns * Float32Array.BYTES_PER_ELEMENT;
    for (let done = 0; done < values.byteLength; ) {
      const length = Math.min(values.byteLength - done, 2 ** 30);
      const read = readSync(this.#file, new Uint8Array(values.buffer, done, length), 0, length, position + done);
      if (read === 0) throw new Error("A scratch file of factors was cut short. Run the command again.");
      done += read;
    }
    return values;
  }

  close(): void {
    closeSync(this.#file);
  }
}

/** Matrices in scratch files, which last until `close`. */
export class FactorStore {
  readonly #scratch = createScratch();
  readonly #matrices: FileMatrix[] = [];

  /** Reads the `id` and `features` of a folder of Parquet parts, leaving out the row whose id is `without`. */
  async read(folder: string, rank: number, without?: number): Promise<{ keys: number[]; matrix: Matrix }> {
    const matrix = new FileMatrix(join(this.#scratch.path, `${this.#matrices.length}.f32`), rank);
    this.#matrices.push(matrix);
    return { keys: await copyFactors(folder, matrix, without), matrix };
  }

  close(): void {
    for (const matrix of this.#matrices.splice(0)) matrix.close();
    this.#scratch.remove();
  }
}

async function copyFactors(folder: string, matrix: FileMatrix, without?: number): Promise<number[]> {
  const keys: number[] = [];
  const rank = matrix.columns;
  const refuse = (key: unknown, fault: string): never => {
    throw new Error(`In ${folder}, the row with id ${key} ${fault}. Train or save the model again.`);
  };
  await scanParts(folder, "id::INTEGER, features::FLOAT[]", (chunk) => {
    const lists = chunk.getColumnVector(1) as DuckDBListVector;
    const values = new Float32Array(chunk.rowCount * rank);
    let filled = 0;
    for (const [row, key] of chunk.getColumnValues(0).entries()) {
      if (key === without) continue;
      const features = lists.getItemVector(row);
      if (typeof key !== "number" || !features) return refuse(key, "is incomplete");
      if (features.itemCount !== rank) refuse(key, `has ${features.itemCount} factors, but the rank is ${rank}`);
      for (let column = 0; column < rank; column++) {
        const value = features.getItem(column);
        if (!Number.isFinite(value)) refuse(key, `has the factor ${value}`);
        values[filled++] = value as number;
      }
      keys.push(key);
    }
    matrix.append(values.subarray(0, filled));
  });
  return keys;
}
