// Runs `train` with its defaults on 109 million generated ratings, and on a tenth of them before and after.
// --catalogue takes 25 million instead, and gives the tenth a tenth of the items too.
import { join } from "node:path";
import { parseArgs } from "node:util";
import { formatCount, formatTable, printLines } from "../../scripts/commands/output.ts";
import { describeMachine } from "../../scripts/shared/machine.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { type ProcessUsage, timeCommand } from "../support/command.ts";
import { generateRatings, type Shape, writeCsv } from "../support/generate.ts";

const { values: flags } = parseArgs({
  options: { scale: { type: "string", default: "1" }, catalogue: { type: "boolean" } },
});
/** The shapes of MovieLens 25M and of the Anime Recommendation Database 2020. */
const WHOLE: Shape = flags.catalogue
  ? { users: 160_000, items: 60_000, ratings: 25_000_000 }
  : { users: 325_000, items: 17_000, ratings: 109_000_000 };
const scratch = createScratch();

function generated(share: number): [rows: number, file: string] {
  const [users, ratings] = [WHOLE.users, WHOLE.ratings].map((count) => Math.round(count * share));
  const file = join(scratch.path, `${ratings}.csv`);
  const items = flags.catalogue ? Math.round(WHOLE.items * share) : WHOLE.items;
  writeCsv(generateRatings({ users, items, ratings }), file);
  return [ratings, file];
}

const [tenth, whole] = [0.1, 1].map((share) => generated(share * Number(flags.scale)));
const runs: [number, ProcessUsage][] = [];
for (const [rows, file] of [tenth, whole, tenth]) {
  runs.push([rows, await timeCommand(["train", file, "--out", join(scratch.path, "model")], "inherit")]);
}
scratch.remove();

const growth = (name: keyof ProcessUsage): string => {
  const [before, large, after] = runs.map(([, usage]) => usage[name]);
  return `${((2 * large) / (before + after)).toFixed(1)}×`;
};
const rows = runs.map(([count, { seconds, cpuSeconds, peakBytes }]) =>
  [count, seconds, cpuSeconds, peakBytes / 1e6].map((value) => formatCount(Math.round(value))),
);
printLines(
  formatTable(
    ["Rows", "Seconds", "CPU seconds", "Peak MB"].map((title) => ({ title, align: "right" })),
    [...rows, ["growth", growth("seconds"), growth("cpuSeconds"), growth("peakBytes")]],
  ),
  JSON.stringify(describeMachine()),
);
