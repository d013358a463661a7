import { join } from "node:path";
import type { TuningSummary } from "../../../scripts/jobs/tune/summary.ts";
import { cliJson } from "../../support/cli.ts";
import { folderWithRatings } from "../../support/files.ts";

/** A real run over two ranks, two numbers of iterations and two values of λ. */
export async function tunedRun() {
  const cwd = await folderWithRatings({ users: 100, items: 80, ratings: 1_500 });
  const grid = "--method als-wr --rank 2,4 --iterations 2,5 --lambda 0.05,0.3 --threads 1".split(" ");
  const summary: TuningSummary = await cliJson(["tune", "ratings.csv", ...grid], { cwd });
  return { folder: join(cwd, "tuning"), summary };
}
