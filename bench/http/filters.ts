// Filtered lists beside unfiltered ones: recall against an exact scan, a cold query's reads, and a warm one's time.
// npm run bench -- filters [MODEL...] [--keep DIR] [--queries N] [--min-ratings N] [--no-time] [--tiny]
import { parseArgs } from "node:util";
import { formatTable, printLines } from "../../scripts/commands/output.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { type RunningWorker, runWorker } from "../../scripts/deploy/serve/run-worker.ts";
import { listIds, openModel } from "../../scripts/pack/open.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { FilterOptions, ItemResult, List } from "../../src/query/answers.ts";
import { Isolate } from "../../src/query/isolate.ts";
import type { Recommender } from "../../src/query/recommender.ts";
import { folderBucket } from "../support/folder-bucket.ts";
import { FILTERS, type MeasuredFilter, type Offer } from "../support/generate-offers.ts";
import { median } from "../support/rounds.ts";
import { hitsAmong, timed } from "./measures.ts";
import { type Counts, Meter } from "./meter.ts";
import { hasBlend, type ModelName, modelFolder } from "./models.ts";

const USUAL_MODELS: ModelName[] = ["gowalla-blend", "gowalla-200", "430k-blend", "430k-rated"];

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    keep: { type: "string" },
    queries: { type: "string" },
    "min-ratings": { type: "string" },
    "no-time": { type: "boolean" },
    tiny: { type: "boolean" },
  },
});
const queries = Number(flags.queries ?? (flags.tiny ? 3 : 100));
const [COLD_QUERIES, WARM_QUERIES] = [Math.min(queries, 20), Math.min(queries, 20)];
const minRatings = flags["min-ratings"] === undefined ? undefined : Number(flags["min-ratings"]);

interface FilteredList {
  about: "items" | "users";
  path(id: string): string;
  ask(model: Recommender, id: string, options: FilterOptions): Promise<List<ItemResult>>;
}

const personal = (by: "taste" | "blend"): FilteredList => ({
  about: "users",
  path: (id) => `/v1/users/${id}/recommendations?by=${by}&`,
  ask: (model, id, options) => model.recommend(id, { ...options, by }),
});

const FILTERED_LISTS: Record<string, FilteredList> = {
  similar: {
    about: "items",
    path: (id) => `/v1/items/${id}/similar?`,
    ask: (model, id, options) => model.similar(id, options),
  },
  taste: personal("taste"),
  blend: personal("blend"),
  popular: { about: "items", path: () => "/v1/popular?", ask: (model, _, options) => model.popular(options) },
};

/** Throws if a result fails the filter, or if a list is shorter than the exact one. */
async function recall(folder: string, list: FilteredList, ids: string[], filter?: MeasuredFilter): Promise<number> {
  const [served, exact] = [await openModel(folder), await openModel(folder, { exact: true })];
  const options = { filter: filter?.text, minRatings };
  let [found, wanted] = [0, 0];
  for (const id of ids) {
    const [{ results }, truth] = [await list.ask(served, id, options), (await list.ask(exact, id, options)).results];
    for (const result of results) {
      const offer = Object.entries((await served.item(result.id)).details).map(([name, text]) => [name, Number(text)]);
      if (filter?.passes(Object.fromEntries(offer) as Offer) === false)
        throw new Error(`${result.id} fails ${filter.text}.`);
    }
    if (results.length !== truth.length) throw new Error(`The list of ${id} under ${filter?.text} is not full.`);
    // A blend's scores are shares of its own candidates, so only its ids can be compared.
    found +=
      list === FILTERED_LISTS.blend
        ? results.filter((result) => truth.some(({ id }) => id === result.id)).length
        : hitsAmong(results, truth);
    wanted += truth.length;
  }
  return found / wanted;
}

async function cold(folder: string, version: string, ask: (model: Recommender) => Promise<unknown>): Promise<Counts> {
  const meter = new Meter(0);
  await ask(await new Isolate(kernelModule()).open(version, { bucket: meter.bucket(folderBucket(folder)) }));
  return meter.counts;
}

let novelty = 0;

/** Over the median time of the unfiltered list, in turns: that with the filter, and with one that the isolate has not met. */
async function warmRatios(worker: RunningWorker, list: FilteredList, ids: string[], filter: string): Promise<number[]> {
  const get = (id: string, text: string): Promise<number> => {
    const query = new URLSearchParams({
      filter: text,
      ...(minRatings !== undefined && { minRatings: String(minRatings) }),
    });
    return timed(async () => {
      const response = await fetch(worker.url + list.path(id) + query);
      if (!response.ok) throw new Error(await response.text());
      await response.text();
    });
  };
  // The limit falls by less than the step between two values, so the same items pass.
  const novel = (): string => filter.replace(/\d+/, (limit) => String(Number(limit) - ++novelty * 1e-9));
  const texts = [(): string => "", (): string => filter, novel];
  const times = texts.map((): number[] => []);
  for (const id of ids) {
    for (const [kind, text] of texts.entries()) {
      await get(id, text());
      for (let repeat = 0; repeat < 5; repeat++) times[kind].push(await get(id, text()));
    }
  }
  return times.slice(1).map((own) => median(own) / median(times[0]));
}

async function rowsOf(name: ModelName, folder: string, worker?: RunningWorker): Promise<string[][]> {
  const { version } = (await openModel(folder)).card;
  const rows: string[][] = [];
  for (const [listName, list] of Object.entries(FILTERED_LISTS)) {
    if (listName === "blend" && !hasBlend(name)) continue;
    const [all, random] = [await listIds(folder, list.about), seededRandom(2)];
    const ids = Array.from({ length: queries }, () => all[Math.floor(random() * all.length)]);
    for (const filter of [undefined, ...FILTERS]) {
      let [added, bytes] = [Number.NEGATIVE_INFINITY, 0];
      for (const id of ids.slice(0, COLD_QUERIES)) {
        const plain = await cold(folder, version, (model) => list.ask(model, id, { minRatings }));
        const own = await cold(folder, version, (model) => list.ask(model, id, { filter: filter?.text, minRatings }));
        [added, bytes] = [Math.max(added, own.reads - plain.reads), Math.max(bytes, own.bytes)];
      }
      const ratios = worker && filter && (await warmRatios(worker, list, ids.slice(0, WARM_QUERIES), filter.text));
      const found = await recall(folder, list, listName === "popular" ? ids.slice(0, 1) : ids, filter);
      const figures = [
        found.toFixed(3),
        String(added),
        (bytes / 1e6).toFixed(1),
        ...(ratios?.map((ratio) => ratio.toFixed(2)) ?? ["", ""]),
      ];
      rows.push([listName, filter?.text.slice(0, 24) ?? "none", `${100 * (filter?.share ?? 1)}%`, ...figures]);
    }
  }
  return rows;
}

const scratch = createScratch();
for (const name of (positionals.length > 0 ? positionals : flags.tiny ? ["tiny"] : USUAL_MODELS) as ModelName[]) {
  const folder = await modelFolder(name, flags.keep ?? scratch.path, { offers: true });
  const worker = flags["no-time"]
    ? undefined
    : await runWorker({ variables: { PUBLIC_USER_ROUTES: "true" }, reporter: silent });
  try {
    if (worker) await publishModel(await worker.store(), await checkModel(folder, true, silent), silent);
    const titles = [
      name,
      "Filter",
      "Passes",
      "Recall@10",
      "Most reads added",
      "Most MB",
      "Warm time over unfiltered",
      "With a new filter",
    ];
    printLines(
      formatTable(
        titles.map((title) => ({ title })),
        await rowsOf(name, folder, worker),
      ),
      "",
    );
  } finally {
    await worker?.stop();
  }
}
scratch.remove();
