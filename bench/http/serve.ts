// Serving, in workerd: recall, a cold query's reads, memory under load, time and cost.
// npm run bench -- serve [MODEL...] [--only recall,reads,load,time] [--keep DIR] [--queries N] [--no-cache] [--tiny]
// --no-cache leaves the Cache API out of the load, since imitating it takes most of that part's time.
// --filtered asks for each list under a filter of its own.
import { parseArgs } from "node:util";
import { ownModule } from "../../scripts/deploy/publish/bundle.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { runWorker } from "../../scripts/deploy/serve/run-worker.ts";
import { listIds, openModel } from "../../scripts/pack/open.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import { BLENDED_LISTS, FILTERED_LISTS, FIRST_LISTS, MAIN_LISTS, SEARCHES, type Subject } from "./lists.ts";
import { coldCounts, coldTime, recall, type Served, underLoad, warmTimes } from "./measures.ts";
import { DEFAULT_MODELS, defaultModelFolder, hasBlend, MODELS, type ModelName, modelFolder } from "./models.ts";

/** Dollars for a million of each. KV's one read in ten seconds is counted with R2's. */
const PRICE = { request: 0.3, cpuMillisecond: 0.02, read: 0.36 };

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: "string" },
    keep: { type: "string" },
    queries: { type: "string" },
    filtered: { type: "boolean" },
    tiny: { type: "boolean" },
    "no-cache": { type: "boolean" },
  },
});
const QUERIES = flags.tiny
  ? { recall: 5, reads: 1, load: 100, warm: 3, cold: 1 }
  : { recall: 200, reads: 20, load: 5000, warm: 60, cold: 5 };

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(2)} MB`;
const say = (label: string, text: string): void => console.log(`  ${label.padEnd(24)}${text}`);

const PARTS: Record<string, (served: Served) => Promise<void>> = {
  async recall(served) {
    // A blend has no true scores for an exact scan to give.
    for (const name of served.lists ? [] : SEARCHES)
      say(name, `recall@10 ${(await recall(served, name, QUERIES.recall)).toFixed(3)}`);
  },

  async reads(served) {
    for (const name of served.lists ?? SEARCHES) {
      const { reads, bytes, rounds, cacheCalls } = await coldCounts(served, name, QUERIES.reads);
      say(name, `cold, at most: ${reads} reads, ${megabytes(bytes)}, ${rounds} rounds, ${cacheCalls} Cache API calls`);
    }
  },

  async load(served) {
    const { queries, held, heap, different, reads } = await underLoad(
      served,
      Number(flags.queries ?? QUERIES.load),
      !flags["no-cache"],
    );
    say(`${queries} queries`, `held at most ${megabytes(held)}; V8's heap and buffers at the end ${megabytes(heap)}`);
    say("", `${different} answers differ from the one given alone; ${reads.toFixed(2)} reads of R2 a query`);
    if (different > 0) process.exitCode = 1;
  },

  async time(served) {
    await served.worker.restart();
    const warm: Awaited<ReturnType<typeof warmTimes>>[] = [];
    const { lists = MAIN_LISTS } = served;
    for (const name of lists) warm.push(await warmTimes(served, name, QUERIES.warm));
    for (const [index, name] of lists.entries()) {
      const { query, health } = warm[index];
      say(name, `warm ${query.toFixed(2)} ms, /health ${health.toFixed(2)} ms: ${(query - health).toFixed(2)} ms more`);
      say(
        "",
        `cold ${(await coldTime(served, name, QUERIES.cold)).toFixed(0)} ms, with 50 ms added to each read, six at a time`,
      );
      // A warm request's whole time stands in for the CPU time.
      const base = PRICE.request + query * PRICE.cpuMillisecond;
      const { reads } = await coldCounts(served, name, 1);
      say(
        "",
        `a million cost $${base.toFixed(2)} warm, and $${(base + reads * PRICE.read).toFixed(2)} if each reads all from R2`,
      );
    }
  },
};

/** Twenty of the thousand most rated items each, since those have the most neighbours. */
async function visitorsOf(folder: string): Promise<string[]> {
  const model = await openModel(folder);
  const pages = await Promise.all(
    Array.from({ length: 10 }, (_, page) => model.popular({ limit: 100, offset: 100 * page })),
  );
  const [items, random] = [pages.flatMap(({ results }) => results.map(({ id }) => id)), seededRandom(3)];
  return Array.from({ length: 5000 }, () =>
    Array.from({ length: 20 }, () => items[Math.floor(random() * items.length)]).join(),
  );
}

function drawing(ids: Record<Subject, string[]>): Served["draw"] {
  return (side, count) => {
    const random = seededRandom(2);
    const drawn = new Set<string>();
    while (drawn.size < Math.min(count, ids[side].length))
      drawn.add(ids[side][Math.floor(random() * ids[side].length)]);
    return [...drawn];
  };
}

function chosen(given: string[] | undefined, known: string[], usual: string[]): string[] {
  const unknown = given?.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no ${unknown}. Choose from ${known.join(", ")}.`);
  return given?.length ? given : usual;
}

const names = Object.keys({ ...DEFAULT_MODELS, ...MODELS });
const models = chosen(
  positionals,
  names,
  names.filter((name) => (name === "tiny") === Boolean(flags.tiny)),
);
const parts = chosen(flags.only?.split(","), Object.keys(PARTS), Object.keys(PARTS));
const scratch = createScratch();
for (const name of models) {
  const [home, isDefault] = [flags.keep ?? scratch.path, name in DEFAULT_MODELS];
  const folder = await (isDefault
    ? defaultModelFolder(name as keyof typeof DEFAULT_MODELS, home)
    : modelFolder(name as ModelName, home, { offers: flags.filtered }));
  const draw = drawing({
    items: await listIds(folder, "items"),
    users: await listIds(folder, "users"),
    visitors: await visitorsOf(folder),
  });
  const unfiltered = isDefault ? FIRST_LISTS : hasBlend(name as ModelName) ? BLENDED_LISTS : undefined;
  const lists = flags.filtered ? FILTERED_LISTS : unfiltered;
  const entry = ownModule("bench/http/probe-worker");
  const worker = await runWorker({
    entry,
    variables: { PUBLIC_USER_ROUTES: "true" },
    inspectorPort: 0,
    reporter: silent,
  });
  try {
    await publishModel(await worker.store(), await checkModel(folder, true, silent), silent);
    console.log(name);
    for (const part of parts) await PARTS[part]({ worker, folder, draw, lists });
  } finally {
    await worker.stop();
  }
}
scratch.remove();
