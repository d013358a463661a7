// A site as it runs: a trained model, the Worker with its store, and `retrain`.
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { retrain } from "../../scripts/deploy/events/retrain.ts";
import { train } from "../../scripts/index.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { scratchFolder } from "../support/scratch.ts";
import { dayOf, shopEvents, writeRows } from "../support/shop.ts";
import { startLive, WITH_TOKEN } from "./support.ts";

export const EVENTS = shopEvents({ customers: 200 });
export const [PAST, FUTURE] = [
  EVENTS.filter(({ time }) => time < dayOf(150)),
  EVENTS.filter(({ time }) => time >= dayOf(150)),
];
export const CATALOGUE = [...new Set(EVENTS.map(({ item }) => item))].map((item, place) => ({
  item,
  title: `The ${item.replace("-", " ")}`,
  categories: item.replace(/[^a-z]/g, ""),
  cost: place,
}));

/** A Worker whose model `make` has written, and `retrain` against it. */
export async function site(make: (files: { out: string; items: string; ratings: string }) => Promise<unknown>) {
  const folder = await scratchFolder();
  const at = (name: string) => join(folder, name);
  const files = {
    out: at("model"),
    items: writeRows(at("items.csv"), CATALOGUE),
    ratings: writeRows(at("past.csv"), PAST),
  };
  await make(files);
  const worker = await startLive(files.out, { folder: at("events") });
  onTestFinished(worker.stop);
  async function again(options = {}) {
    const access = {
      url: worker.url,
      token: WITH_TOKEN.API_TOKEN,
      onStore: async (work) => work(await worker.store(), {}),
    };
    const usual = { pulled: at("pulled.jsonl"), out: files.out, settings: {}, reading: {}, validate: true, threads: 1 };
    return retrain({ ...access, ...usual, allowsLosses: true, reporter: silent, ...options });
  }
  return { ...files, at, worker, again };
}

export const ORDERS = PAST.filter(({ type }) => type === "purchase").map(({ type, ...line }) => line);

export const QUICKLY = { rank: 8, validate: false, threads: 1, quiet: true };

/** A site trained on these rows. `retrained` trains on them or on a newer export, whatever the comparison says. */
export async function siteOf(rows: object[], { items = undefined as object[] | undefined } = {}) {
  const made = await site((files) =>
    train(writeRows(files.ratings, rows), {
      ...QUICKLY,
      out: files.out,
      items: items && writeRows(files.items, items),
    }),
  );
  async function retrained(newer = rows) {
    await made.again({ ratings: writeRows(made.ratings, newer), validate: false, force: true });
    await made.worker.reread();
  }
  return { ...made, retrained };
}
