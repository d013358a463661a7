import { beforeAll, describe, expect, test } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { LIMITS } from "../../src/query/limits.ts";
import type { Recommender } from "../../src/query/recommender.ts";
import { generatedContents, LAYOUTS, packedModel } from "../support/models.ts";
import { cosine, idsOf, plainRows } from "../support/plain-lists.ts";

const contents = generatedContents();
const TITLES = {
  i390: "Große Œuvre",
  i391: "千と千尋の神隠し",
  i392: "Don't Look 🙂",
  i393: "Amber (1999)",
  i394: "?!",
};
for (const [id, title] of Object.entries(TITLES)) contents.catalogue.get(id).title = title;
const { users, items } = plainRows(contents);
const sumOf = (ratings: Map<string, number>) => [...ratings.values()].reduce((sum, value) => sum + value, 0);

describe.each(LAYOUTS)("$layout", ({ paged }) => {
  let model: Recommender;
  beforeAll(async () => {
    model = await openModel(await packedModel(contents, { paged }));
  });

  test("results carry the title, categories, count and mean", async () => {
    for (const { score, ...facts } of (await model.similar("i1")).results) {
      const { id, rated, categories } = items.find(({ id }) => id === facts.id);
      const meanRating = expect.closeTo(sumOf(rated) / rated.size, 5);
      expect(facts).toEqual({
        id,
        title: contents.catalogue.get(id).title,
        categories,
        ratingCount: rated.size,
        meanRating,
      });
      expect(await model.item(id)).toMatchObject({ ...facts, vectors: ["taste", "rating", "content"] });
    }
  });

  test("a user's history is whole, and best first", async () => {
    const { id, rated } = users.find(({ rated }) => rated.size > 20);
    const pages = [await model.ratings(id), await model.ratings(id, { offset: 10, limit: 100 })];
    const results = pages.flatMap((page) => page.results);
    expect(new Map(results.map(({ id, rating }) => [id, rating]))).toEqual(rated);
    expect(results.map(({ rating }) => rating)).toEqual([...rated.values()].sort((a, b) => b - a));
    expect(pages[0].total).toBe(rated.size);
  });

  test("the best rated are ranked by a mean that is shrunk toward the global one", async () => {
    const count = contents.histories.items.length;
    const [mean, prior] = [items.reduce((sum, { rated }) => sum + sumOf(rated), 0) / count, count / 400];
    const shrunk = items.map(({ rated }) => (sumOf(rated) + prior * mean) / (rated.size + prior)).sort((a, b) => b - a);
    const { results } = await model.popular({ sort: "mean", minRatings: 0 });
    expect(results.map(({ score }) => score)).toEqual(shrunk.slice(0, 10).map((score) => expect.closeTo(score, 5)));
  });

  test.each([
    ["CAFE elan 42", ["i42"]],
    ["él caf 42", ["i42"]],
    ["grosse oeuvre", ["i390"]],
    ["神隠し", ["i391"]],
    ["dont", ["i392"]],
    ["🙂", ["i392"]],
    ["?!", ["i394"]],
    ["402", ["new2"]],
    ["mber", []],
    [" ", []],
  ])("a search for %j finds %j", async (query, ids) => {
    expect(idsOf(await model.searchTitles(query))).toEqual(ids);
  });

  test("a search lists the title itself, then the rest by popularity, page by page", async () => {
    const pages = [await model.searchTitles("amber"), await model.searchTitles("amber", { offset: 10, limit: 100 })];
    const [first, ...rest] = pages.flatMap(({ results }) => results);
    const counts = items
      .filter(({ id }) => id !== "i393" && contents.catalogue.get(id).title.includes("Amber"))
      .map(({ rated }) => rated.size);
    expect([first.id, rest.map(({ ratingCount }) => ratingCount)]).toEqual(["i393", counts.sort((a, b) => b - a)]);
  });

  test("an item with no ratings can be asked about, and be found", async () => {
    expect(await model.item("new0")).toMatchObject({
      ratingCount: 0,
      vectors: ["taste", "content"],
      details: { year: "2000" },
    });
    // "Amber Amber 400" has the words and the categories of these.
    expect(await model.similar("new0", { limit: 1 })).toMatchObject({
      by: "content",
      results: [{ title: expect.stringMatching(/^Amber Amber/) }],
    });
    expect(idsOf(await model.similar("i16", { by: "content", limit: 100 }))).toContain("new0");
    expect((await model.topUsers("new0")).results).toHaveLength(10);
    await expect(model.topUsers("new0", { by: "rating" })).rejects.toThrow(/has no ratings.*by=taste/);
  });

  test.each([
    { features: "dense", filled: 1 },
    { features: "sparse", filled: 0.05 },
  ])("neighbours by $features features have a plain cosine's scores", async ({ filled }) => {
    const random = seededRandom(1);
    const names = Array.from({ length: 300 }, (_, column) => `tag ${column}`);
    const rows = contents.itemIds.map(() => Float32Array.from(names, () => (random() < filled ? random() : 0)));
    const columns = rows.map((row) => [...row.keys()].filter((column) => row[column] > 0));
    let end = 0;
    const features = {
      itemIds: contents.itemIds,
      names,
      offsets: Uint32Array.from([[], ...columns], (row) => (end += row.length)),
      columns: Uint32Array.from(columns.flat()),
      values: Float32Array.from(rows.flatMap((row) => [...row.filter((value) => value > 0)])),
    };
    const tagged = await openModel(await packedModel({ ...contents, features }, { paged }));
    const plain = rows
      .map((row, item) => ({ id: `i${item}`, score: cosine(row, rows[3]) }))
      .sort((a, b) => b.score - a.score);
    const expected = plain.slice(1, 11).map(({ id, score }) => ({ id, score: expect.closeTo(score, 5) }));
    expect((await tagged.similar("i3", { by: "content" })).results).toMatchObject(expected);
  });

  test.each<[string, number, (size: number) => Promise<unknown>]>([
    ["limit", LIMITS.limit, (limit) => model.similar("i1", { limit })],
    ["offset", LIMITS.offset, (offset) => model.recommend("u1", { offset })],
    ["exclude", LIMITS.exclude, (size) => model.popular({ exclude: new Array(size).fill("i1") })],
    ["category", LIMITS.category, (size) => model.popular({ category: new Array(size).fill("Drama") })],
    ["history", LIMITS.history, (size) => model.recommendFrom(new Array(size).fill({ item: "i1" }))],
    ["pairs", LIMITS.pairs, (size) => model.predictMany(new Array(size).fill({ user: "u1", item: "i1" }))],
    ["search", LIMITS.query, (size) => model.searchTitles("🙂".repeat(size))],
  ])("%s may be %i, and no more", async (name, most, ask) => {
    await ask(most);
    await expect(ask(most + 1)).rejects.toMatchObject({
      kind: "invalid",
      message: expect.stringMatching(`${name}.* ${most}`),
    });
  });

  test("a question that needs what an import lacks says how to add it", async () => {
    const { userIds, itemIds, feedback, taste } = contents;
    const imported = {
      userIds,
      itemIds,
      feedback,
      taste: { ...taste, objective: undefined },
      source: "spark-import",
    } as const;
    const bare = await openModel(await packedModel(imported, { paged }));
    expect((await bare.recommend("u1")).results).toHaveLength(10);
    const remedies = {
      "--ratings": [
        () => bare.popular(),
        () => bare.ratings("u1"),
        () => bare.topUsers("i1", { includeSeen: false }),
        () => bare.similar("i1", { minRatings: 1 }),
      ],
      "--items": [() => bare.searchTitles("a"), () => bare.similar("i1", { category: ["Drama"] })],
      "--features": [() => bare.similar("i1", { by: "content" })],
      "--implicit": [() => bare.predict("u1", "i1")],
      "--lambda": [() => bare.recommendFrom([{ item: "i1" }])],
    };
    for (const [flag, questions] of Object.entries(remedies)) {
      for (const ask of questions)
        await expect(ask()).rejects.toMatchObject({ kind: "unsupported", message: expect.stringContaining(flag) });
    }
  });
});
