// Times the reading of generated files, and measures its memory: `npm run bench -- read [CASE…]`.
import { execFileSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { formatCount, formatTable, printLines } from "../../scripts/commands/output.ts";
import { describeMachine } from "../../scripts/shared/machine.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { generateRatings, SHAPES, type Shape } from "../support/generate.ts";
import { median } from "../support/rounds.ts";
import { writeReviews, writeShopEvents, writeTimedCsv } from "./files.ts";
import type { Measurement, Reader } from "./measure.ts";
import { measureRefusals } from "./refusals.ts";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    /** Keeps the generated files there, for the next run. */
    folder: { type: "string" },
    /** Shrinks the data, for a quick trial. */
    scale: { type: "string", default: "1" },
    /** Another checkout, installed and built, whose `inspect` the cases `csv` and `shuffled` time too. */
    against: { type: "string" },
    runs: { type: "string", default: "3" },
  },
});

const scratch = createScratch();
const table: string[][] = [];
const notes: string[] = [];

/** CSV in that order, or JSON Lines with that many characters of review in each row. */
function generated(shape: Shape, kind: "sorted" | "shuffled" | number): string {
  const scale = Number(flags.scale);
  const [users, items] = [shape.users, shape.items].map((count) => Math.round(count * scale ** 0.75));
  const ratings = Math.round(shape.ratings * scale);
  const path = join(
    flags.folder ?? scratch.path,
    typeof kind === "number" ? `reviews-${kind}-${ratings}.jsonl` : `${kind}-${ratings}.csv`,
  );
  if (existsSync(path)) return path;
  const rows = generateRatings({ users, items, ratings });
  if (typeof kind === "number") writeReviews(rows, path, kind);
  else writeTimedCsv(rows, path, kind === "shuffled");
  return path;
}

/** The median run of each reader and file. Runs take turns, so that a change in the machine's load falls on all. */
function measure(...cases: [Reader, string][]): Measurement[] {
  const script = fileURLToPath(new URL("measure.ts", import.meta.url));
  const rounds = Array.from({ length: Number(flags.runs) }, () =>
    cases.map(
      (args): Measurement => JSON.parse(execFileSync(process.execPath, [script, ...args], { encoding: "utf8" })),
    ),
  );
  return cases.map(([reader, path], index) => {
    const runs = rounds.map((round) => round[index]).sort((a, b) => a.seconds - b.seconds);
    const middle = { ...runs[runs.length >> 1], peakMB: Math.max(...runs.map((run) => run.peakMB)) };
    const megabytes = [statSync(path).size / 1e6, middle.peakMB, middle.heldMB].map((size) =>
      formatCount(Math.round(size)),
    );
    table.push([`${reader}, ${basename(path)}`, formatCount(middle.rows), middle.seconds.toFixed(1), ...megabytes]);
    return middle;
  });
}

/** Through the command lines, which are the same in every checkout. */
function compareInspect(path: string, checkout: string): void {
  const roots = [join(import.meta.dirname, "../.."), checkout];
  const rounds = Array.from({ length: Number(flags.runs) }, () =>
    roots.map((root) => {
      const started = performance.now();
      execFileSync(process.execPath, [resolve(root, "scripts/cli.ts"), "inspect", path], { stdio: "ignore" });
      return (performance.now() - started) / 1000;
    }),
  );
  const [ours, theirs] = roots.map((_, root) => median(rounds.map((round) => round[root])));
  notes.push(
    `${basename(path)}: inspect takes ${ours.toFixed(1)} s, ${(ours / theirs).toFixed(2)} times the other checkout's time.`,
  );
}

function measureCsv(isShuffled: boolean): void {
  const path = generated(SHAPES.dense, isShuffled ? "shuffled" : "sorted");
  const [ours, theirs] = measure(["edge-als", path], ["duckdb", path]);
  if (flags.against) compareInspect(path, flags.against);
  const [whole, part] = [theirs.seconds, theirs.secondsToList].map((seconds) =>
    (ours.seconds / Number(seconds)).toFixed(2),
  );
  notes.push(
    `${basename(path)}: ${whole} times DuckDB's time, and ${part} times that before it joins the numbers to the rows.`,
  );
}

const CASES: Record<string, () => unknown> = {
  csv: () => measureCsv(false),
  shuffled: () => measureCsv(true),
  events() {
    const paths = [0.1, 1].map((share) => {
      const rows = Math.round(10_000_000 * share * Number(flags.scale));
      const path = join(flags.folder ?? scratch.path, `shop-${rows}.csv`);
      if (!existsSync(path)) writeShopEvents(rows, path);
      return path;
    });
    const [few, many] = measure(["edge-als", paths[0]], ["edge-als", paths[1]]);
    const bytes = Number(many.eventBytes).toFixed(1);
    notes.push(
      `Shop events: ${bytes} bytes each. Ten times the events take ${(many.seconds / few.seconds).toFixed(1)} times the time.`,
    );
  },
  text() {
    const shape = { users: 30_000, items: 50_000, ratings: 1_000_000 };
    const [short, long] = measure(["edge-als", generated(shape, 250)], ["edge-als", generated(shape, 1000)]);
    notes.push(`JSON Lines: four times the text takes ${(long.peakMB / short.peakMB).toFixed(2)} times the memory.`);
  },
  dump: () => measure(["edge-als", generated({ users: 465_000, items: 2_000_000, ratings: 12_700_000 }, 1000)]),
  limits: () => notes.push(measureRefusals(scratch.path), ""),
};

for (const name of positionals.length > 0 ? positionals : ["csv", "events", "text", "limits"]) {
  if (!Object.hasOwn(CASES, name))
    throw new Error(`No such case: ${name}. Choose from ${Object.keys(CASES).join(", ")}.`);
  CASES[name]();
}
scratch.remove();
const figures = ["Rows", "Seconds", "File MB", "Peak MB", "Held MB"].map((title) => ({
  title,
  align: "right" as const,
}));
if (table.length > 0) printLines(formatTable([{ title: "Reader" }, ...figures], table), "");
printLines(...notes, JSON.stringify(describeMachine()));
