import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { TuningSummary } from "../../../scripts/jobs/tune/summary.ts";
import { cliJson } from "../../support/cli.ts";
import { folderWithRatings } from "../../support/files.ts";
import { shared } from "../../support/shared.ts";

/** A real run over two ranks, two numbers of iterations and two values of λ. */
export async function tunedRun() {
  const folder = await shared("tuned", async () => {
    const cwd = await folderWithRatings({ users: 100, items: 80, ratings: 1_500 });
    const grid = "--method als-wr --rank 2,4 --iterations 2,5 --lambda 0.05,0.3 --threads 1".split(" ");
    await writeFile(
      join(cwd, "printed.json"),
      JSON.stringify(await cliJson(["tune", "ratings.csv", ...grid], { cwd })),
    );
    return cwd;
  });
  const summary: TuningSummary = JSON.parse(await readFile(join(folder, "printed.json"), "utf8"));
  return { folder: join(folder, "tuning"), summary };
}
