// Our side of a training contest, in a process of its own.
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { AlsWrTrainer } from "../../scripts/fit/als/als-wr.ts";
import { IalsTrainer } from "../../scripts/fit/als/ials.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { peakBytes } from "../support/peak-memory.ts";
import { loadRows, saveFactors } from "./arrays.ts";

export interface Training {
  data: string;
  rank: number;
  iterations: number;
  threads: number;
  lambda: number;
  /** Given for `ials`, and not for `als-wr`. */
  unobservedWeight?: number;
  /** Where to leave the factors. */
  out?: string;
}

const { data, rank, iterations, threads, lambda, unobservedWeight, out }: Training = JSON.parse(process.argv[2]);
const pool = new Pool(threads);
const rows = loadRows(join(data, "train"));
const settings = { rank, seed: 1, lambda, nonnegative: false };
const trainer =
  unobservedWeight === undefined
    ? new AlsWrTrainer(pool, rows, settings)
    : new IalsTrainer(pool, rows, { ...settings, unobservedWeight, weighting: "none" });
// Lets the threads start, as they do while a real file is read. No contender's start-up is timed.
await setTimeout(300);

const started = performance.now();
for (let iteration = 0; iteration < iterations; iteration++) trainer.iterate();
console.log(JSON.stringify({ seconds: (performance.now() - started) / 1000, peakBytes: peakBytes() }));
if (out) saveFactors(trainer.vectorSet(), out);
await pool.close();
