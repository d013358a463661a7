// Generated data, the models and the tuning run made from it, and the store after each was published.
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { generateRatings } from "../../../bench/support/generate.ts";
import { listVersions } from "../../../scripts/deploy/publish/versions.ts";
import { packModel } from "../../../scripts/pack/pack.ts";
import { readContents } from "../../../scripts/pack/unpack.ts";
import { silent } from "../../../scripts/shared/progress.ts";
import { WITH_TOKEN } from "../../events/support.ts";
import { cliJson } from "../../support/cli.ts";
import { historyOf } from "../../support/rows.ts";
import { dayOf, writeRows } from "../../support/shop.ts";
import { withSignals } from "../../support/signals.ts";
import { startWorker, type TestWorker } from "../../support/worker.ts";
import { type Answer, type Expected, FORMATS, ownersRequestOf, writeExpected } from "../fixture.ts";

const TUNE = "tune ratings.csv --items items.csv --method als-wr --rank 2,3 --iterations 3".split(" ");
const TRAIN =
  "train ratings.csv --items items.csv --private-columns cost --features tags.csv --rank 4 --out trained".split(" ");
const TRAIN_SHOP = "train orders.csv --items items.csv --rank 4 --out shop".split(" ");
/** A new item and a hidden one, and then other details. */
const REFRESHES = [
  "--model trained --items next.csv --only-listed --out refreshed",
  "--model refreshed --items years.csv",
];
const MODELS = ["shop", "tuning/best", "refreshed", "paged", "trained"];

const history = [{ item: "1", rating: 5 }, { item: "2", rating: 1 }, { item: "3" }, { item: "none" }];
const visits = [
  { item: "4", type: "view", time: dayOf(2) },
  { item: "5", type: "purchase", time: dayOf(1), order: "a", quantity: 2 },
  { item: "6", type: "purchase", time: dayOf(1), order: "a" },
];
const rules = {
  filter: "year > 1955 AND (in_stock = true OR category = 'Shelf 1') AND added < 2020-03-01 AND title != x",
  boost: [{ filter: "year > 1980", weight: 2 }],
  pin: ["9"],
  maxPer: ["in_stock:2"],
  fields: ["*"],
};
/** Each model is asked those that it can answer. */
const QUESTIONS: Omit<Answer, "answer">[] = [
  ...["blend", "together", "next", "trending", "repeat"].flatMap((by) => [
    { path: `/v1/users/1/recommendations?limit=2&explain=true&by=${by}` },
    { path: "/v1/users/2/recommendations", body: { history: visits, by, limit: 3, includeSeen: true } },
  ]),
  { path: "/v1/items/1/together?limit=3&category=Odd" },
  { path: "/v1/trending?limit=3" },
  ...["taste", "rating", "content"].flatMap((by) => [
    { path: `/v1/items/1/similar?limit=3&by=${by}` },
    { path: `/v1/users/1/recommendations?limit=2&explain=true&by=${by}` },
    { path: "/v1/recommendations", body: { history, by, limit: 3 } },
  ]),
  { path: "/v1/items/new/similar?limit=3" },
  { path: "/v1/items/new/top-users?limit=3" },
  { path: "/v1/users/1/recommendations?by=blend&category=Shelf 3&minRatings=0&includeSeen=true" },
  { path: "/v1/items/1/similar?limit=2&offset=1&category=Odd&exclude=3&minRatings=0" },
  { path: "/v1/items/1/top-users?limit=3&includeSeen=false" },
  { path: "/v1/items/1/top-users?limit=3&metric=cosine" },
  { path: "/v1/users/1/similar?limit=3" },
  { path: "/v1/users/1/ratings?limit=3" },
  { path: "/v1/users/2/recommendations", body: { history, limit: 3 } },
  { path: "/v1/predict", body: { pairs: ["1", "nobody"].map((user) => ({ user, item: "2" })) } },
  { path: "/v1/recommendations", body: { history, limit: 3, ...rules } },
  { path: `/v1/items/1/similar?limit=3&filter=${encodeURIComponent("year IN [1952, 1990]")}&minRatings=0` },
  { path: "/v1/rank", body: { items: ["7", "none", "8", "9"], user: "1", fields: ["year"] } },
  { path: "/v1/popular?limit=3&sort=mean" },
  { path: "/v1/items?q=cafe+2&limit=3" },
  { path: "/v1/items/1" },
  { path: "/v1/model" },
];

async function writeData(folder: string) {
  const ratings = generateRatings({ users: 90, items: 48, ratings: 1080 });
  const rows = ratings.userIds.flatMap((user, number) => {
    const { items, values } = historyOf(ratings, number);
    return items.map((item, row) => {
      const day = Math.floor(number / 3) + row;
      return { user, item: ratings.itemIds[item], rating: values[row], time: dayOf(day), order: `${user}-${day >> 1}` };
    });
  });
  writeRows(
    join(folder, "ratings.csv"),
    rows.map(({ order, ...row }) => row),
  );
  writeRows(
    join(folder, "orders.csv"),
    rows.slice(0, 300).map(({ rating, ...row }) => ({ ...row, type: rating > 3 ? "purchase" : "view" })),
  );
  const ids = [...ratings.itemIds, "new"];
  const header = "item,title,genres,year,in_stock,added,cost";
  const items = ids.map(
    (id, n) =>
      `${id},Generated Café ${id},${n % 2 ? "Even" : "Odd"}|Shelf ${n % 5},${1950 + n},${n % 3 > 0},2020-0${1 + (n % 3)}-15,£${n}.50`,
  );
  const tags = ids.flatMap((id, n) => [3, 4, 7].map((cycle) => `${id},tag ${cycle}-${n % cycle},${(n + cycle) / 64}`));
  await writeFile(join(folder, "items.csv"), [header, ...items, ""].join("\n"));
  await writeFile(
    join(folder, "next.csv"),
    [header, ...items.toSpliced(4, 1, "later,Generated Café 2,Shelf 3,2030,,,"), ""].join("\n"),
  );
  await writeFile(join(folder, "years.csv"), "item,year\n1,1949\n");
  await writeFile(join(folder, "tags.csv"), ["item,tag,relevance", ...tags, ""].join("\n"));
}

/** The parts of the format that `train` would not write for so few rows: clustered pages, and Spark's objectives. */
async function writePaged(folder: string) {
  const { taste, rating, ...contents } = await readContents(join(folder, "trained"));
  if (taste?.objective?.method !== "ials" || !rating) throw new Error("The trained model lacks a set of vectors.");
  taste.objective = { ...taste.objective, method: "spark-implicit", alpha: 2 };
  rating.objective = { method: "als-wr-residual", lambda: 0.1, userDamping: 5 };
  await packModel(
    await withSignals({
      ...contents,
      taste,
      rating: { ...rating, itemVariances: undefined, userPrior: undefined },
      source: "spark",
    }),
    join(folder, "paged"),
    { reporter: silent, sizes: { wholeBytes: 0, searchBytes: 20_000, bucketBytes: 2000 } },
  );
}

async function answersOf(worker: TestWorker, model: string) {
  await worker.publish(model);
  await worker.restart();
  const answers: Answer[] = [];
  for (const question of QUESTIONS) {
    if ((await worker.fetch(question.path, ownersRequestOf(question))).status === 409) continue;
    answers.push({ ...question, answer: await worker.json(question.path, ownersRequestOf(question)) });
  }
  return answers;
}

async function copyStorage(worker: TestWorker, folder: string) {
  async function save(path: string, bytes = new ArrayBuffer(0)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), new Uint8Array(bytes));
  }
  const [bucket, namespace] = [await worker.bucket(), await worker.namespace()];
  for (const { key } of (await bucket.list()).objects) {
    await save(`bucket/${key}`, await (await bucket.get(key))?.arrayBuffer());
  }
  for (const { name } of (await namespace.list()).keys) {
    await save(`namespace/${name}`, await namespace.get(name, "arrayBuffer"));
  }
}

export async function freezeModels(folder: string) {
  await writeData(folder);
  await cliJson(TRAIN, { cwd: folder });
  await cliJson(TRAIN_SHOP, { cwd: folder });
  for (const flags of REFRESHES) await cliJson(["refresh", ...flags.split(" ")], { cwd: folder });
  await writePaged(folder);
  const { trials } = await cliJson(TUNE, { cwd: folder });
  const worker = await startWorker({ variables: WITH_TOKEN });
  try {
    const models: Expected["models"] = {};
    for (const model of MODELS) models[model] = await answersOf(worker, join(folder, model));
    await copyStorage(worker, folder);
    const expected: Expected = {
      formats: FORMATS,
      models,
      published: { live: MODELS[4], replaced: MODELS[3], versions: await listVersions(await worker.store()) },
      tuning: { call: TUNE, trials: trials.map(({ settings, score }) => ({ settings, score })) },
    };
    await writeExpected(folder, expected);
  } finally {
    await worker.stop();
  }
}
