// Where other recommenders' queries have failed their users.
import { describe, expect, test } from "vitest";
import { localEngine } from "../../scripts/engines/local/engine.ts";
import type { Settings } from "../../scripts/fit/als/settings.ts";
import { matrixOf } from "../../scripts/fit/parts.ts";
import type { ModelContents } from "../../scripts/pack/contents.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { generatedContents, LAYOUTS, packedModel } from "../support/models.ts";
import { idsOf } from "../support/plain-lists.ts";
import { ratingsOf } from "../support/rows.ts";

type Triples = Parameters<typeof ratingsOf>[0];

describe.each(LAYOUTS)("$layout", ({ paged }) => {
  const open = async (contents: ModelContents) => openModel(await packedModel(contents, { paged }));

  async function trained(triples: Triples, settings: Settings = {}, ids: Partial<ModelContents> = {}) {
    const engine = localEngine(ratingsOf(triples), { reporter: silent, threads: 1 });
    try {
      return await open({ ...(await engine.train(settings, { validate: false })), ...ids });
    } finally {
      await engine.close();
    }
  }
  const THREE_ITEMS: Triples = [
    [0, 0, 5],
    [0, 1, 4],
    [1, 2, 5],
  ];

  test("ten users with one item each get finite answers", async () => {
    const model = await trained(
      Array.from({ length: 10 }, (_, own) => [own, own, 1 + (own % 5)]),
      { rank: 15 },
    );
    const lists = await Promise.all([
      model.similar("1"),
      model.recommend("1"),
      model.topUsers("1"),
      model.similarUsers("1"),
    ]);
    expect(lists.map(({ results }) => results.filter(({ score }) => Number.isFinite(score)).length)).toEqual([
      9, 9, 10, 9,
    ]);
  });

  test("a zero vector has cosine 0, and its user gets the bestsellers", async () => {
    const contents = generatedContents();
    const zeros = (rows: number, size: number) => matrixOf(new Float32Array(rows * 8).fill(size), 8);
    // 1e-30 has no square in f32.
    const model = await open({
      ...contents,
      taste: { ...contents.taste, users: zeros(300, 0), items: zeros(400, 1e-30) },
    });
    for (const list of [await model.similar("i1"), await model.similarUsers("u1"), await model.topUsers("i1")]) {
      expect(list.results.map(({ score }) => score)).toEqual(new Array(10).fill(0));
    }
    const seen = idsOf(await model.ratings("u1", { limit: 100 }));
    const list = await model.recommend("u1");
    expect([list.by, idsOf(list)]).toEqual(["popular", idsOf(await model.popular({ exclude: seen }))]);
  });

  test("an unknown user or item gets the biases, marked cold", async () => {
    const contents = generatedContents();
    const model = await open(contents);
    const { users, items } = contents.rating.biases;
    const { results } = await model.predictMany([
      { user: "?", item: "i3" },
      { user: "u2", item: "?" },
      { user: "?", item: "new0" },
    ]);
    expect(results.map(({ cold, rating }) => [cold, rating])).toEqual(
      [3 + items[3], 3 + users[2], 3].map((rating) => [true, expect.closeTo(rating, 5)]),
    );
    expect((await model.predict("u2", "i3")).cold).toBe(false);
    expect((await model.recommend("?")).by).toBe("popular");
    expect([(await model.ratings("?")).total, idsOf(await model.similarUsers("?"))]).toEqual([0, []]);
  });

  test("ids that differ past a double's precision are two users", async () => {
    const userIds = ["1205640308657491975", "1205640308657491976"];
    const model = await trained(THREE_ITEMS, {}, { userIds });
    expect(await Promise.all(userIds.map(async (id) => idsOf(await model.ratings(id))))).toEqual([["0", "1"], ["2"]]);
  });

  test("predictions stay within the scale", async () => {
    const contents = generatedContents();
    const users = matrixOf(
      contents.rating.users.read(0, 300).map((value) => 1000 * value),
      8,
    );
    const model = await open({ ...contents, rating: { ...contents.rating, users } });
    const { results } = await model.predictMany(contents.itemIds.slice(0, 100).map((item) => ({ user: "u1", item })));
    const ratings = results.map(({ rating }) => rating);
    expect([Math.min(...ratings), Math.max(...ratings)]).toEqual([1, 5]);
    const [best] = (await model.recommend("u1", { by: "rating" })).results;
    expect([best.predictedRating, best.score > 5]).toEqual([5, true]);
  });

  test("thinly rated rows stay out of lists, unless minRatings lets them in", async () => {
    const model = await open(generatedContents({ items: 1000 }));
    const fewest = async (minRatings?: number) =>
      Math.min(...(await model.similar("i1", { limit: 100, minRatings })).results.map((item) => item.ratingCount));
    expect([model.card.minRatings.items, await fewest(), await fewest(1)]).toEqual([5, 5, 1]);
  });

  test("an item's neighbours start with the one that shares its user, and a short list is not padded", async () => {
    const model = await trained(THREE_ITEMS, { rank: 50 });
    expect(idsOf(await model.similar("0"))).toEqual(["1", "2"]);
    expect(idsOf(await model.recommend("0"))).toEqual(["2"]);
    expect(idsOf(await model.recommend("0", { includeSeen: true })).sort()).toEqual(["0", "1", "2"]);
  });

  test("any exclude list leaves exactly limit results while candidates last", async () => {
    const contents = generatedContents();
    const model = await open(contents);
    for (const [excluded, left] of [
      [0, 10],
      [389, 10],
      [390, 9],
      [399, 0],
    ]) {
      const exclude = [...contents.itemIds.slice(1, 1 + excluded), "i0", "i0", "unknown"];
      expect((await model.similar("i0", { exclude, minRatings: 1 })).results).toHaveLength(left);
    }
  });

  test("a user who has seen every item gets an empty list", async () => {
    const model = await trained([...THREE_ITEMS, [0, 2, 3]]);
    expect((await model.recommend("0", { explain: true })).results).toEqual([]);
  });

  test.each([[[4, 5]], [[3, 3]]])("ratings that are only %j work", async (levels) => {
    const triples: Triples = Array.from({ length: 60 }, (_, row) => [row % 12, row % 7, levels[row % 2]]);
    const model = await trained(triples);
    const { rating } = await model.predict("0", "0");
    expect(rating >= levels[0] && rating <= levels[1]).toBe(true);
    const visitor = await model.recommendFrom([{ item: "0", rating: levels[0] }]);
    expect([visitor.by, visitor.results.length]).toEqual(["blend", 6]);
    expect((await model.popular({ sort: "mean" })).results).toHaveLength(7);
  });
});
