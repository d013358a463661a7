import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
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

/** Writes the shop's orders into a folder, less the lines whose last column but one, the customer, is empty. */
export function retailWithoutGuests(folder: string): string {
  const lines = gunzipSync(readFileSync(publicFile("online-retail/online-retail.csv.gz")))
    .toString("latin1")
    .split("\n");
  const path = join(folder, "online-retail.csv");
  writeFileSync(path, `${lines.filter((line) => line.split(",").at(-2)).join("\n")}\n`, "latin1");
  return path;
}
