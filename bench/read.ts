// Times the reading of generated files, and measures its memory: `node bench/read.ts [csv] [text] [huge] [dump]`.
import { execFileSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { formatCount, formatTable, printLines } from "../scripts/commands/output.ts";
import { createScratch } from "../scripts/ingest/scratch.ts";
import { describeMachine } from "../scripts/machine.ts";
import { generateRatings, SHAPES, type Shape } from "./generate.ts";
import { writeReviews, writeTimedCsv } from "./read/files.ts";
import type { Measurement, Reader } from "./read/measure.ts";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    /** Keeps the generated files there, for the next run. */
    folder: { type: "string" },
    /** Shrinks the data, for a quick trial. */
    scale: { type: "string", default: "1" },
    runs: { type: "string", default: "3" },
  },
});

const scratch = createScratch();
const table: string[][] = [];
const notes: string[] = [];

/** With a `textLength` the file is JSON Lines, and otherwise CSV. */
function generated(shape: Shape, textLength?: number): string {
  const scale = Number(flags.scale);
  const [users, items] = [shape.users, shape.items].map((count) => Math.round(count * scale ** 0.75));
  const ratings = Math.round(shape.ratings * scale);
  const path = join(flags.folder ?? scratch.path, textLength ? `${ratings}-${textLength}.jsonl` : `${ratings}.csv`);
  if (existsSync(path)) return path;
  const rows = generateRatings({ users, items, ratings });
  if (textLength) writeReviews(rows, path, textLength);
  else writeTimedCsv(rows, path);
  return path;
}

/** The median run of each reader and file. Runs take turns, so that a change in the machine's load falls on all. */
function measure(...cases: [Reader, string][]): Measurement[] {
  const script = fileURLToPath(new URL("read/measure.ts", import.meta.url));
  const rounds = Array.from({ length: Number(flags.runs) }, () =>
    cases.map(
      (args): Measurement => JSON.parse(execFileSync(process.execPath, [script, ...args], { encoding: "utf8" })),
    ),
  );
  return cases.map(([reader, path], index) => {
    const runs = rounds.map((round) => round[index]).sort((a, b) => a.seconds - b.seconds);
    const median = { ...runs[runs.length >> 1], peakMB: Math.max(...runs.map((run) => run.peakMB)) };
    const megabytes = [statSync(path).size / 1e6, median.peakMB, median.heldMB].map((size) =>
      formatCount(Math.round(size)),
    );
    table.push([
      `${reader}, ${path.split(".").at(-1)}`,
      formatCount(median.rows),
      median.seconds.toFixed(1),
      ...megabytes,
    ]);
    return median;
  });
}

const CASES: Record<string, () => void> = {
  csv() {
    const path = generated(SHAPES.dense);
    const [ours, theirs] = measure(["edge-als", path], ["duckdb", path]);
    notes.push(`CSV: ${(ours.seconds / theirs.seconds).toFixed(2)} times DuckDB's time.`);
  },
  text() {
    const shape = { users: 60_000, items: 100_000, ratings: 2_000_000 };
    const [short, long] = measure(["edge-als", generated(shape, 250)], ["edge-als", generated(shape, 1000)]);
    notes.push(`JSON Lines: four times the text takes ${(long.peakMB / short.peakMB).toFixed(2)} times the memory.`);
  },
  huge: () => measure(["edge-als", generated({ users: 325_000, items: 17_000, ratings: 109_000_000 })]),
  dump: () => measure(["edge-als", generated({ users: 465_000, items: 2_000_000, ratings: 12_500_000 }, 1000)]),
};

for (const name of positionals.length > 0 ? positionals : ["csv", "text"]) {
  if (!Object.hasOwn(CASES, name))
    throw new Error(`No such case: ${name}. Choose from ${Object.keys(CASES).join(", ")}.`);
  CASES[name]();
}
scratch.remove();
const figures = ["Rows", "Seconds", "File MB", "Peak MB", "Held MB"].map((title) => ({
  title,
  align: "right" as const,
}));
printLines(formatTable([{ title: "Reader" }, ...figures], table), "", ...notes, JSON.stringify(describeMachine()));
