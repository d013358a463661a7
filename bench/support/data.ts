import { join } from "node:path";
import { readRatings } from "../../scripts/data/read-ratings.ts";
import { openSource } from "../../scripts/data/source.ts";
import type { Ratings } from "../../scripts/data/tables.ts";
import { silent } from "../../scripts/shared/progress.ts";

/** The path of a file among the public data sets. */
export function publicFile(name: string): string {
  if (!process.env.EDGE_ALS_DATA) throw new Error(`Set EDGE_ALS_DATA to the folder that holds ${name}.`);
  return join(process.env.EDGE_ALS_DATA, name);
}

export async function publicRatings(name: string): Promise<Ratings> {
  const files = await openSource(publicFile(name), silent);
  return (await readRatings(files, {}, silent).finally(files.close)).ratings;
}
