import { readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { generateRatings } from "../../../bench/support/generate.ts";
import { readRatings } from "../../../scripts/data/read-ratings.ts";
import type { Ratings } from "../../../scripts/data/tables.ts";
import type { Engine, Trained } from "../../../scripts/engines/engine.ts";
import { sparkEngine } from "../../../scripts/engines/spark/engine.ts";
import { ListMetrics } from "../../../scripts/evaluate/list-metrics.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING } from "../../../scripts/evaluate/protocol.ts";
import { openModel } from "../../../scripts/pack/open.ts";
import { silent } from "../../../scripts/shared/progress.ts";
import { outside, scratchFolder } from "../../support/environment.ts";
import { packedModel } from "../../support/models.ts";
import { SPARK_TIMEOUT, sparkEnvironment } from "./support.ts";

const SETTINGS = { rank: 4, iterations: 2 };
const RELEVANT = 5;
const FOR_FEW_ROWS = [
  "adaptive.enabled=false",
  "codegen.wholeStage=false",
  "codegen.factoryMode=NO_CODEGEN",
  "shuffle.partitions=1",
];

const generated = generateRatings({ users: 120, items: 80, ratings: 2000 });
const rows = generated.userIds.flatMap((user, index) =>
  Array.from(generated.items.subarray(generated.offsets[index], generated.offsets[index + 1]), (item, place) => ({
    user: `u${user}`,
    item: generated.itemIds[item],
    rating: generated.values[generated.offsets[index] + place],
  })),
);
const held = [
  ...rows.filter((_, index) => index % 6 === 5),
  { user: "newcomer", item: "1", rating: RELEVANT },
  { user: "u1", item: "999", rating: RELEVANT },
];

/** With shelved rows, repeated pairs, numbers as people write them, and a row with no id. */
function trainingText() {
  const lines = rows.flatMap(({ user, item, rating }, index) =>
    index % 6 === 5 ? [] : [`${user};${item};${index % 5 === 0 ? 0 : rating};100`],
  );
  const odd = [
    "007;1;4;9",
    "007;1;2;5",
    "7;1.0;3,5;1",
    "7;2;1;1",
    "7;2;4/5;1",
    "7;3;5;1",
    "7;3;0;2",
    ";4;4;1",
    '"é";4;0;1',
  ];
  return ["reader;book_id;rating;timestamp", ...lines, ...odd].join("\n");
}

function pairsOf(
  { userIds, itemIds }: Trained | Ratings,
  { offsets, items, values }: Pick<Ratings, "offsets" | "items" | "values">,
) {
  return userIds.flatMap((user, index) =>
    Array.from(items.subarray(offsets[index], offsets[index + 1]), (item, place) => [
      user,
      itemIds[item],
      values[offsets[index] + place],
    ]),
  );
}

describe.skipIf(!outside.python)("one Spark session", () => {
  let folder: string;
  let engine: Engine;
  let trained: Trained;
  let scoredLists: number[][];

  beforeAll(async () => {
    for (const [name, value] of Object.entries(sparkEnvironment)) vi.stubEnv(name, value);
    folder = await scratchFolder();
    await writeFile(join(folder, "ratings.csv"), trainingText());
    // In a form that Spark cannot read by itself.
    await writeFile(join(folder, "test [1].json.gz"), gzipSync(JSON.stringify(held)));
    // Only Spark can open this location.
    engine = sparkEngine(`${pathToFileURL(folder)}/rat*.csv`, {
      master: "local[2]",
      sparkArg: FOR_FEW_ROWS.flatMap((setting) => ["--conf", `spark.sql.${setting}`]),
      sparkFolder: join(folder, "shared"),
      reporter: silent,
    });
    const holdout = { by: "file", path: join(folder, "test [1].json.gz") } as const;
    const scored = vi.spyOn(ListMetrics.prototype, "add");
    trained = await engine.train(SETTINGS, { validate: true, holdout });
    scoredLists = scored.mock.calls.map(([list]) => list);
  }, SPARK_TIMEOUT);
  afterAll(() => engine.close());

  test("reads ids, zeros and duplicates as the local reader does", async () => {
    const source = { name: "ratings", ratings: [{ name: "ratings", path: join(folder, "ratings.csv") }] };
    const { ratings, reading } = await readRatings(source, {}, silent);
    expect(reading).toMatchObject({ zero: "unrated", duplicates: 3, skipped: 1 });
    expect(pairsOf(trained, trained.histories)).toEqual(pairsOf(ratings, ratings));
  });

  test("scores a test file on the very lists and ratings that the packed model gives", async () => {
    const model = await openModel(await packedModel(trained));
    let squares = 0;
    for (const { user, item, rating } of held) squares += ((await model.predict(user, item)).rating - rating) ** 2;
    expect(trained.scores?.rating?.rmse).toBeCloseTo(Math.sqrt(squares / held.length), 4);

    const relevant = held.filter(({ rating }) => rating >= model.card.meanRating);
    const users = [...new Set(relevant.map(({ user }) => user))];
    const gain = (hits: boolean[]) => hits.reduce((sum, hit, place) => sum + Number(hit) / Math.log2(place + 2), 0);
    let ndcg = 0;
    const served = [];
    for (const user of users) {
      const wanted = relevant.filter((row) => row.user === user).map(({ item }) => item);
      const { results } = await model.recommend(user);
      served.push(results.map(({ id }) => id).join());
      ndcg += gain(results.map(({ id }) => wanted.includes(id))) / gain(wanted.slice(0, 10).map(() => true));
    }
    // The bestsellers' lists are scored after the model's.
    const scored = scoredLists.slice(0, users.length).map((list) => list.map((item) => trained.itemIds[item]).join());
    expect(scored.sort()).toEqual(served.sort());
    expect(trained.scores?.ranking).toMatchObject({
      users: users.length,
      ndcg: expect.closeTo(ndcg / users.length, 4),
    });
    expect(trained.scores?.rows).toMatchObject({ test: held.length, cold: 2 });
  });

  test.each(["taste", "rating"] as const)("records the objective that Spark solved %s under", async (by) => {
    const model = await openModel(await packedModel(trained));
    const own = pairsOf(trained, trained.histories).filter(([user]) => user === "u3");
    const history = own.map(([, item, rating]) => (Number.isNaN(rating) ? { item } : { item, rating }));
    const { results } = await model.recommend("u3", { by });
    const visitor = await model.recommendFrom(history, { by });
    expect(visitor.results).toMatchObject(results.map(({ id, score }) => ({ id, score: expect.closeTo(score, 3) })));
  });

  test("tells why Spark failed, and goes on to score a trial", async () => {
    const singular = engine.train({ method: "als-wr", rank: 40, iterations: 1, lambda: 0 }, { validate: false });
    await expect(singular).rejects.toThrow(/Spark failed: .*SingularMatrix.*\nRaise --lambda/);

    const group = {
      settings: { method: "als-wr", rank: 2, lambda: 1 },
      iterations: [1],
      metric: "rmse",
      checkpoints: "",
    };
    const holdouts = { test: DEFAULT_HOLDOUT, validation: DEFAULT_HOLDOUT };
    const scores = [];
    for await (const { score } of engine.trials(group, holdouts, DEFAULT_SCORING)) scores.push(score);
    expect(scores).toHaveLength(1);
    expect(scores[0]).toBeGreaterThan(0.5);
    expect(scores[0]).toBeLessThan(1.2);
  });

  test("is given the pairs of a file whose shape only the local reader knows", async () => {
    const path = join(folder, "nested.jsonl");
    const lines = [...Map.groupBy(held, ({ user }) => user)].map(([user, rows]) => ({
      user,
      items: rows.map(({ item, rating }) => ({ item, rating })),
    }));
    await writeFile(path, lines.map((line) => JSON.stringify(line)).join("\n"));
    const [{ scores }] = await engine.evaluate(
      { method: "als-wr", rank: 2, iterations: 1, lambda: 1 },
      { by: "file", path },
      DEFAULT_SCORING,
    );
    expect(scores.rows).toMatchObject({ test: held.length, cold: 2 });
    expect(scores.rating?.baselines).toEqual(trained.scores?.rating?.baselines);
  });

  test("leaves nothing in the shared folder", async () => {
    expect(await readdir(join(folder, "shared"))).toHaveLength(1);
    await engine.close();
    expect(await readdir(join(folder, "shared"))).toEqual([]);
  });
});
