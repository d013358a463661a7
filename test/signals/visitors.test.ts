import { beforeAll, describe, expect, test } from "vitest";
import { generateRatings } from "../../bench/support/generate.ts";
import { localEngine } from "../../scripts/engines/local/engine.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { Kernel } from "../../src/kernel/kernel.ts";
import { foldIn } from "../../src/model/fold-in.ts";
import { priorMean } from "../../src/model/taste-prior.ts";
import type { List, Recommendation } from "../../src/query/answers.ts";
import type { Recommender } from "../../src/query/recommender.ts";
import { CATEGORIES, LAYOUTS, packedModel } from "../support/models.ts";
import { dot, idsOf } from "../support/plain-lists.ts";

const ratings = generateRatings({ users: 400, items: 300, ratings: 8000 });
const engine = localEngine(ratings, { reporter: silent, threads: 1 });
const catalogue = new Map(
  ratings.itemIds.map((id, item) => [
    id,
    { title: `Title ${id}`, categories: [CATEGORIES[item % 8], CATEGORIES[item % 5]], details: [] },
  ]),
);
const settings = { rank: 8, iterations: 30, lambda: 0.01, unobservedWeight: 0.2, weighting: "rating" } as const;
const contents = { ...(await engine.train(settings, { validate: false })), catalogue };
const BY = ["taste", "rating", "content"] as const;

describe.each(LAYOUTS)("$layout", ({ paged }) => {
  let model: Recommender;
  /** A user with a few ratings, and those as events. */
  let user: string;
  let history: { item: string; rating?: number }[];
  beforeAll(async () => {
    model = await openModel(await packedModel(contents, { paged }));
    user = ratings.userIds.find((_, index) => ratings.offsets[index + 1] - ratings.offsets[index] === 12);
    history = (await model.ratings(user, { limit: 100 })).results.map(({ id, rating }) => ({ item: id, rating }));
  });
  const closeTo = ({ results }: List<Recommendation>, digits: number) =>
    results.map(({ score }) => ({ score: expect.closeTo(score, digits) }));

  test.each(BY)("by %s, a user's own history gives the scores of their stored list", async (by) => {
    const posted = await model.recommendFrom(history, { by });
    expect(posted).toMatchObject({
      by,
      used: 12,
      unknown: [],
      results: closeTo(await model.recommend(user, { by }), 1),
    });
  });

  test.each(BY)("by %s, new events follow the stored history, and the latest rating counts", async (by) => {
    const [fresh] = idsOf(await model.recommend(user));
    const events = [
      { item: fresh, rating: 5 },
      { item: history[0].item, rating: 2 },
    ];
    const added = await model.recommendFrom(events, { user, by });
    expect(added).toMatchObject({
      used: 13,
      results: closeTo(await model.recommendFrom([...history, ...events], { by }), 4),
    });
    expect(idsOf(added)).not.toContain(fresh);
  });

  test.each(BY)("by %s, an explanation's parts add up to its score, and come from the history", async (by) => {
    const few = history.slice(0, 5).map(({ item }, index) => ({ item, rating: 2 + (index % 4) }));
    const visitor = await model.recommendFrom(few, { by, explain: true });
    for (const { results } of [visitor, await model.recommend(user, { by, explain: true })]) {
      expect(results).toHaveLength(10);
      for (const { score, because, rest } of results) {
        expect(because.reduce((sum, { contribution }) => sum + contribution, rest)).toBeCloseTo(score, 5);
        expect(because).toEqual(because.toSorted((a, b) => b.contribution - a.contribution));
        for (const { id, title } of because)
          expect([history.some(({ item }) => item === id), title]).toEqual([true, `Title ${id}`]);
      }
    }
    // With five items every part is named, so the rest is what the prior and the biases give, or nothing.
    const tastes = few.map(({ item }) => contents.taste.items.read(Number(item) - 1, 1));
    const { biases, userPrior, items, itemVariances, objective } = contents.rating;
    const rows = few.map(({ item }) => Number(item) - 1);
    const { vector } = foldIn(new Kernel(kernelModule()), {
      objective,
      rank: items.columns,
      values: Float32Array.from(rows, (row) => biases.mean + biases.items[row]),
      vectors: rows.map((row) => items.read(row, 1)),
      variances: Float32Array.from(rows.flatMap((row) => [...itemVariances.read(row, 1)])),
      biases: { mean: biases.mean, items: Float32Array.from(rows, (row) => biases.items[row]) },
      priorMean: priorMean(userPrior, tastes),
    });
    const ofPrior = (row: number) => biases.items[row] + dot(vector, items.read(row, 1));
    const rests = visitor.results.map(({ id, rest }) => rest - (by === "rating" ? ofPrior(Number(id) - 1) : 0));
    for (const rest of rests) expect(rest).toBeCloseTo(by === "rating" ? rests[0] : 0, 4);
  });

  test("a click gives a personal list, and unknown ids are named", async () => {
    const list = await model.recommendFrom([{ item: "?" }, { item: "5" }, { item: "__proto__" }]);
    expect(list).toMatchObject({ by: "blend", used: 1, unknown: ["?", "__proto__"] });
    expect(idsOf(list)).not.toContain("5");
    expect(idsOf(list)).not.toEqual(idsOf(await model.recommendFrom([{ item: "6" }])));
    expect(await model.recommendFrom([{ item: "?" }])).toMatchObject({ by: "popular", used: 0 });
  });

  test.each(["taste", "content"] as const)("by %s, the lowest rating pulls in nothing", async (by) => {
    const [liked, disliked] = [
      { item: "5", rating: 5 },
      { item: "6", rating: 1 },
    ];
    expect((await model.recommendFrom([disliked], { by })).by).toBe("popular");
    const { results } = await model.recommendFrom([liked, disliked], { by, explain: true });
    expect(new Set(results.flatMap(({ because }) => because.map(({ id }) => id)))).toEqual(new Set(["5"]));
  });

  test("a rating off the scale counts as its end, and one that is no number is refused", async () => {
    const from = (rating: number) => model.recommendFrom([{ item: "5", rating }]);
    expect(await from(1e300)).toEqual(await from(5));
    await expect(from(Number.NaN)).rejects.toMatchObject({ kind: "invalid" });
  });

  test("a predicted rating is the one that predict gives", async () => {
    for (const { id, predictedRating } of (await model.recommend(user)).results) {
      expect(predictedRating).toBe((await model.predict(user, id)).rating);
    }
  });
});
