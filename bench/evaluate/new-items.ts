// A fifth of a real shop's items lose all their events, and keep their descriptions. Does the Worker find who buys them?

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readData } from "../../scripts/data/read-data.ts";
import { openSource } from "../../scripts/data/source.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { runWorker } from "../../scripts/deploy/serve/run-worker.ts";
import { refreshModel } from "../../scripts/jobs/refresh-model.ts";
import { trainModel } from "../../scripts/jobs/train-model.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { List, Recommendation } from "../../src/query/answers.ts";
import { retailWithoutGuests } from "../support/data.ts";

const NEW_SHARE = 0.2;
const K = 20;
const SEEDS = [1, 2, 3];

interface Shop {
  events: string;
  /** Catalogues of the old items, of the new ones, and of both. */
  items: Record<"old" | "new" | "all", string>;
  /** The new items that each customer bought, for those who bought an old one too. */
  bought: Map<string, Set<string>>;
  newCount: number;
}

async function withoutNewItems(folder: string, seed: number): Promise<Shop> {
  const path = retailWithoutGuests(folder);
  const source = await openSource(path, silent);
  const { ratings, catalogue = new Map() } = await readData(source, {}, silent).finally(source.close);
  const random = seededRandom(seed);
  const added = new Set(ratings.itemIds.filter(() => random() < NEW_SHARE));
  const bought = new Map<string, Set<string>>();
  for (const [user, id] of ratings.userIds.entries()) {
    const own = Array.from(
      ratings.items.subarray(ratings.offsets[user], ratings.offsets[user + 1]),
      (item) => ratings.itemIds[item],
    );
    const fresh = own.filter((item) => added.has(item));
    if (fresh.length > 0 && fresh.length < own.length) bought.set(id, new Set(fresh));
  }
  const lines = readFileSync(path, "latin1").split("\n");
  writeFileSync(path, lines.filter((line) => !added.has(line.split(",", 2)[1])).join("\n"), "latin1");

  function writeItems(name: keyof Shop["items"]): string {
    const rows = [...catalogue].map(([item, { title }]) => ({
      item,
      title,
      category: added.has(item) ? "new" : "old",
    }));
    const kept = rows.filter(({ category }) => name === "all" || category === name);
    writeFileSync(join(folder, `${name}.jsonl`), kept.map((row) => JSON.stringify(row)).join("\n"));
    return join(folder, `${name}.jsonl`);
  }
  const items = { old: writeItems("old"), new: writeItems("new"), all: writeItems("all") };
  return { events: path, items, bought, newCount: added.size };
}

async function servedRecall(model: string, { bought }: Shop): Promise<number> {
  const worker = await runWorker({ variables: { PUBLIC_USER_ROUTES: "true" }, reporter: silent });
  try {
    await publishModel(await worker.store(), await checkModel(model, true, silent), silent);
    let sum = 0;
    for (const [user, wanted] of bought) {
      const response = await fetch(
        `${worker.url}/v1/users/${user}/recommendations?category=new&minRatings=0&limit=${K}`,
      );
      if (!response.ok) throw new Error(await response.text());
      const { results } = (await response.json()) as List<Recommendation>;
      sum += results.filter(({ id }) => wanted.has(id)).length / wanted.size;
    }
    return sum / bought.size;
  } finally {
    await worker.stop();
  }
}

export async function newItemRows(): Promise<string[][]> {
  const rows: string[][] = [];
  for (const seed of SEEDS) {
    const scratch = createScratch();
    const shop = await withoutNewItems(scratch.path, seed);
    const job = { ratings: shop.events, out: join(scratch.path, "model"), reporter: silent };
    await trainModel({ ...job, items: shop.items.all });
    const trained = await servedRecall(job.out, shop);
    await trainModel({ ...job, items: shop.items.old });
    await refreshModel({ model: job.out, items: shop.items.new, reporter: silent });
    const refreshed = await servedRecall(job.out, shop);
    const recalls = [trained, refreshed, K / shop.newCount].map((recall) => recall.toFixed(4));
    rows.push([`Draw ${seed}`, String(shop.newCount), String(shop.bought.size), ...recalls]);
    scratch.remove();
  }
  return rows;
}
