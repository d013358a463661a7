// Boosts, pins, quotas, and ranking the caller's own items.
import { describe, expect, test } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { LIMITS } from "../../src/query/limits.ts";
import { generatedContents, LAYOUTS, packedModel } from "../support/models.ts";
import { contentsWithOffers, drawing, ITEM_LISTS, idsOf, randomFilter, wholeList } from "../support/offers.ts";
import { withSignals } from "../support/signals.ts";

const { contents, offers } = contentsWithOffers({ users: 300, items: 400 });
const blended = await withSignals({ ...contents, hidden: new Set(["i11"]) });
const folders = { small: await packedModel(blended), paged: await packedModel(blended, { paged: true }) };
const model = await openModel(folders.small);

function randomRules(draw: ReturnType<typeof drawing>) {
  const some = <Value>(most: number, make: () => Value) => Array.from({ length: draw.below(most + 1) }, make);
  const twins = {
    filter: draw.random() < 0.6 ? randomFilter(draw, 1) : undefined,
    boosts: some(2, () => ({ ...randomFilter(draw, 1), weight: draw.pick([0.1, 0.9, 1.2, 30]) })),
    quotas: some(2, () => ({
      name: draw.pick(["Brand name", "category", "tags", "change", "in_stock"]),
      most: 1 + draw.below(4),
    })),
  };
  const options = {
    filter: twins.filter?.text,
    boost: twins.boosts.map(({ text, weight }) => ({ filter: text, weight })),
    maxPer: twins.quotas.map(({ name, most }) => `${name}:${most}`),
    pin: draw.random() < 0.5 ? some(9, () => `i${draw.below(60)}`) : [],
  };
  return { twins, options };
}

/** The plain twin of the stages, over a whole unruled list. */
function byRules(whole: { id: string; score: number }[], { filter, boosts, quotas }, pinned: string[]) {
  const boosted = ({ id, score }) =>
    boosts.reduce((own, { passes, weight }) => (passes(offers.get(id)) ? own * weight ** Math.sign(own) : own), score);
  const others = whole.filter(({ id }) => !pinned.includes(id) && filter?.passes(offers.get(id)) !== false);
  const kept = [...pinned];
  const valuesOf = (id: string, name: string) => [offers.get(id)[name] ?? []].flat();
  for (const { id } of others.toSorted((a, b) => boosted(b) - boosted(a))) {
    const sharing = (name: string, value: unknown) =>
      kept.filter((other) => valuesOf(other, name).includes(value)).length;
    if (quotas.every(({ name, most }) => valuesOf(id, name).every((value) => sharing(name, value) < most)))
      kept.push(id);
  }
  return kept;
}

test.each(["similar", "similar by rating", "best rated", "a user's by taste", "a user's by rating"])(
  "%s: random rules give the list of their plain twin",
  async (name) => {
    const [ask, draw] = [ITEM_LISTS[name], drawing(name.length)];
    const whole = await wholeList((page) => ask(model, page));
    const allowed = new Set(idsOf({ results: await wholeList((page) => ask(model, { ...page, minRatings: 0 })) }));
    for (let round = 0; round < 25; round++) {
      const { twins, options } = randomRules(draw);
      const pinned = [...new Set(options.pin)].filter(
        (id) => allowed.has(id) && twins.filter?.passes(offers.get(id)) !== false,
      );
      const list = await ask(model, { ...options, limit: 40 });
      const expected = byRules(whole, twins, pinned).slice(0, 40);
      // Equal means may come in either order once they are boosted.
      if (name === "best rated") expect(idsOf(list).slice(0, pinned.length)).toEqual(pinned);
      else expect(idsOf(list), JSON.stringify(options)).toEqual(expected);
      const scores = list.results.map(({ score }) => score);
      expect(scores).toEqual(scores.toSorted((a, b) => b - a));
      expect(list.results.filter((result) => result.pinned)).toHaveLength(pinned.length);
    }
  },
);

describe.each(LAYOUTS)("$layout", async ({ layout }) => {
  const own = await openModel(folders[layout]);
  const given = [...offers.keys()].filter((_, place) => place % 3 === 0).concat("unknown");
  const lists = { ...ITEM_LISTS, "given items": (from, options) => from.rank(given, { ...options, user: "u3" }) };

  test.each(Object.entries(lists))("%s: under any rules, short pages make up a long one", async (name, ask) => {
    const draw = drawing(name.length);
    for (let round = 0; round < 12; round++) {
      const options = { ...randomRules(draw).options, minRatings: draw.pick([undefined, 0]) };
      options.filter ??= "id EXISTS";
      const page = async (offset: number, limit: number) => (await ask(own, { ...options, offset, limit })).results;
      expect([...(await page(0, 6)), ...(await page(6, 6))], JSON.stringify(options)).toEqual(await page(0, 12));
      const [start, cut] = [draw.below(40), 1 + draw.below(49)];
      expect([...(await page(start, cut)), ...(await page(start + cut, 50 - cut))]).toEqual(await page(start, 50));
    }
  });
});

test("a quota fills its list from beyond any one pool", async () => {
  const large = generatedContents({ users: 50, items: 5000, rank: 4 });
  const plain = await openModel(await packedModel(await withSignals(large)));
  const best = new Set(idsOf({ results: await wholeList((page) => plain.similar("i3", { ...page, minRatings: 0 })) }));
  let others = 0;
  for (const [id, item] of large.catalogue)
    item.details = [["maker", best.has(id) || ++others % 400 ? "Giant" : `Maker ${id}`]];
  const own = await openModel(await packedModel(await withSignals(large)));
  const options = { minRatings: 0, maxPer: "maker:2", fields: "maker" };
  for (const { results } of [await own.similar("i3", options), await own.recommend("u3", options)]) {
    expect([results.length, results.filter(({ attributes }) => attributes.maker === "Giant").length]).toEqual([10, 2]);
    expect(results.map(({ score }) => score)).toEqual(results.map(({ score }) => score).sort((a, b) => b - a));
  }
});

test("a pin may have no events, but is never hidden, excluded, seen, of another category or the item itself", async () => {
  const [seen] = idsOf(await model.ratings("u3"));
  const pinsOf = ({ results }) => idsOf({ results: results.filter(({ pinned }) => pinned) });
  expect(
    pinsOf(await model.recommend("u3", { pin: ["i11", seen, "none", "new0", "new1", "new0"], exclude: ["new1"] })),
  ).toEqual(["new0"]);
  for (const ask of [ITEM_LISTS.similar, ITEM_LISTS.together])
    expect(pinsOf(await ask(model, { pin: ["i3", "i4"] }))).toEqual(["i4"]);
  const [drama, other] = [true, false].map(
    (is) => [...offers.values()].find(({ category }) => category?.includes("Drama") === is).id,
  );
  expect(pinsOf(await model.popular({ pin: [other, drama], category: ["drama"] }))).toEqual([drama]);
});

test.each(["blend", "taste", "rating", "together"])(
  "by %s, reasons show what each rule added, and still add up",
  async (by) => {
    const plain = await wholeList((page) => model.recommend("u3", { ...page, by }));
    const boost = [
      { filter: "in_stock = true", weight: 3 },
      { filter: "change > 0", weight: 0.98 },
    ];
    const { results } = await model.recommend("u3", { by, boost, pin: ["new0"], explain: true, limit: 20 });
    const sum = (parts: number[]) => parts.reduce((total, part) => total + part, 0);
    expect(results[0]).toMatchObject({
      id: "new0",
      because: [],
      rules: [{ rule: "pin", contribution: results[1].score }],
    });
    expect(results.some(({ rules }) => rules?.length === 2)).toBe(true);
    for (const { id, score, because, rest, signals, rules = [] } of results) {
      expect(sum(because.map(({ contribution }) => contribution)) + rest).toBeCloseTo(score, 4);
      if (signals) expect(sum(Object.values(signals))).toBeCloseTo(score, 4);
      const before = plain.find((result) => result.id === id)?.score ?? 0;
      expect(before + sum(rules.map(({ contribution }) => contribution))).toBeCloseTo(score, 4);
    }
  },
);

test.each([
  [{ boost: [{ filter: "price < 5", weight: 0 }] }, "boost[0].weight must be a number from"],
  [{ boost: [{ filter: "pric < 5", weight: 2 }] }, "In boost[0].filter, at character 1"],
  [{ boost: Array(LIMITS.boost + 1).fill({ filter: "id EXISTS", weight: 2 }) }, "boost may have at most"],
  [{ pin: Array(LIMITS.pin + 1).fill("i1") }, "pin may have at most"],
  [{ maxPer: "tags" }, "as in brand:2"],
  [{ maxPer: "tags:0" }, "as in brand:2"],
  [{ maxPer: "tag:1" }, 'The nearest is "tags"'],
])("wrong rules are refused: %#", async (options, message) => {
  await expect(model.popular(options)).rejects.toMatchObject({
    kind: "invalid",
    message: expect.stringContaining(message),
  });
});

test("a list of users takes no rule", async () => {
  await expect(model.topUsers("i1", { filter: "price < 5" })).rejects.toThrow("filter applies to lists of items");
});

describe("rank", () => {
  test.each(["blend", "taste", "rating", "content", "together", "next", "trending"])(
    "by %s, it orders items as the user's list does",
    async (by) => {
      const options = { by, includeSeen: true };
      const { results } = await model.recommend("u3", { ...options, limit: 30 });
      const ranked = await model.rank(idsOf({ results }).sort(), { ...options, user: "u3" });
      const scoreOf = (id: string) => results.find((result) => result.id === id).score;
      expect(ranked.by).toBe(by);
      expect(idsOf(ranked).map(scoreOf)).toEqual(results.map(({ score }) => expect.closeTo(score, 3)));
    },
  );

  test("it keeps seen, thinly rated and new items, lists each once, and puts unknown ones last", async () => {
    const [seen] = idsOf(await model.ratings("u3"));
    const known = [seen, "i399", "new0", "i7", "i1"];
    for (const person of [
      { user: "u3" },
      { history: [{ item: "i2" }] },
      { user: "nobody" },
      { user: "u3", by: "repeat" },
      {},
    ]) {
      const ranked = await model.rank(["z", ...known, "i11", "a", "i1"], { ...person, explain: true });
      expect(idsOf(ranked).slice(0, 5).sort()).toEqual(known.toSorted());
      expect([idsOf(ranked).slice(5), ranked.unknown]).toEqual([
        ["z", "a"],
        ["z", "a"],
      ]);
      const scores = ranked.results.map(({ score }) => score);
      expect(scores).toEqual(scores.toSorted((a, b) => b - a));
    }
    expect(idsOf(await model.rank([seen, "i399"], { user: "u3", includeSeen: false }))).toEqual(["i399"]);
    expect((await model.rank([])).results).toEqual([]);
  });

  test("an unknown item passes only what an item with no values would", async () => {
    expect(idsOf(await model.rank(["z"], { filter: "in_stock = true" }))).toEqual([]);
    expect(idsOf(await model.rank(["z"], { filter: "NOT in_stock = false" }))).toEqual(["z"]);
  });

  test("it takes its limit of items, and no more", async () => {
    const items = Array.from({ length: LIMITS.items + 1 }, (_, item) => `i${item + 12}`);
    expect((await model.rank(items.slice(1), { user: "u3" })).results).toHaveLength(LIMITS.items);
    await expect(model.rank(items)).rejects.toThrow(`at most ${LIMITS.items}`);
  });

  test("a variant's id ranks, pins and filters its product, and comes back as it was given", async () => {
    const shop = generatedContents({ users: 30, items: 40 });
    shop.catalogue.get("i0").aliases = ["small", "large"];
    const own = await openModel(await packedModel(shop));
    expect(idsOf(await own.rank(["i39", "large", "small"], { pin: ["small"] }))).toEqual(["large", "small", "i39"]);
    expect(idsOf(await own.popular({ filter: "id IN [large, I1]", minRatings: 0 }))).toEqual(["i0"]);
  });
});
