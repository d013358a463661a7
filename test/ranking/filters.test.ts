import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { FILTER_LIMITS } from "../../src/ranking/rules/parse.ts";
import { LAYOUTS, packedModel } from "../support/models.ts";
import { contentsWithOffers, drawing, ITEM_LISTS, idsOf, randomFilter, wholeList } from "../support/offers.ts";
import { withSignals } from "../support/signals.ts";

const small = contentsWithOffers({ users: 60, items: 90 });
const model = await openModel(await packedModel(small.contents));
const passing = async (filter: string) => idsOf(await model.rank([...small.offers.keys()], { filter })).sort();
const refusal = (filter: string) => model.popular({ filter }).catch(({ kind, message }) => `${kind}: ${message}`);

test.each([1, 2, 3, 4, 5, 6])(
  "random filters over random catalogue %i pass what their plain twins do",
  async (seed) => {
    const { contents, offers } = contentsWithOffers({ seed, users: 30, items: [29, 61, 125, 200, 300, 480][seed - 1] });
    const [own, draw, sizes] = [await openModel(await packedModel(contents)), drawing(seed), new Set()];
    for (let round = 0; round < 150; round++) {
      const { text, passes } = randomFilter(draw);
      const expected = [...offers.values()].filter(passes).map(({ id }) => id);
      expect(idsOf(await own.rank([...offers.keys()], { filter: text })).sort(), text).toEqual(expected.sort());
      sizes.add(expected.length);
    }
    expect(sizes.size).toBeGreaterThan(20);
  },
);

describe.each(LAYOUTS)("$layout", async ({ paged }) => {
  const { contents, offers } = contentsWithOffers({ users: 300, items: 400 });
  const folder = await packedModel(await withSignals(contents), { paged });
  const [served, exact] = [await openModel(folder), await openModel(folder, { exact: true })];

  test.each(Object.entries(ITEM_LISTS))("%s: a filtered list has the matches of the whole list", async (name, ask) => {
    const draw = drawing(name.length);
    const whole = await wholeList((page) => ask(exact, page));
    for (let round = 0; round < 8; round++) {
      const { text: filter, passes } = randomFilter(draw, 2);
      const expected = whole.filter(({ id }) => passes(offers.get(id)));
      const [found, truth] = await Promise.all(
        [served, exact].map((own) => wholeList((page) => ask(own, { ...page, filter }))),
      );
      expect(idsOf({ results: found }).sort(), filter).toEqual(idsOf({ results: expected }).sort());
      // Past its usual candidates, a filtered blend scores items that the whole list only appends.
      if (!/blend|visitor/.test(name)) expect(truth, filter).toEqual(expected);
    }
  });

  test("a filter changes no score of the blend's", async () => {
    const { results } = await exact.recommend("u3", { limit: 100 });
    const filtered = await exact.recommend("u3", { filter: "in_stock = true" });
    expect(filtered.results).toEqual(results.filter(({ id }) => offers.get(id).in_stock).slice(0, 10));
  });

  test("it narrows a category, a search of titles and a history too", async () => {
    const [filter, isCheap] = ["price < 1000", ({ id }) => offers.get(id).price < 1000];
    const asks = [
      (options) => served.similar("i3", { ...options, category: ["Drama", "Horror"], minRatings: 0 }),
      (options) => served.searchTitles("amber", options),
      (options) => served.ratings("u3", options),
    ];
    for (const ask of asks) {
      const [all, cheap] = [await wholeList(ask), await wholeList((page) => ask({ ...page, filter }))];
      expect(idsOf({ results: cheap }).sort()).toEqual(idsOf({ results: all.filter(isCheap) }).sort());
      expect([cheap.length > 0, cheap.length < all.length]).toEqual([true, true]);
    }
    const history = await served.ratings("u3", { filter, limit: 100 });
    expect(history.total).toBe(history.results.length);
  });
});

test.each([
  ["'brand name' = levi's", `"Brand name" = "Levi's"`],
  ["Brand-Name == ACME", "brand_name IN [Acme,]"],
  ["in_stock=yes", "in_stock <> 0"],
  ['price<"1e3"', "price < 1000"],
  ["added = 2026-01-09", "added 2026-01-09T00:00Z TO 2026-01-09T23:59:59Z"],
  ["NOT in_stock = true AND change > 0 OR change = -3", "((NOT in_stock = true) AND change > 0) OR change = -3"],
  [" \n", "id EXISTS"],
])("%s is the same as %s", async (one, other) => {
  expect(await passing(one)).toEqual(await passing(other));
  expect(await passing(one)).not.toEqual([]);
});

test.each([
  ["price < 5 AND prise < 50", 'character 15: there is no attribute "prise". The nearest is "price".'],
  ["__proto__ = 1", 'character 1: there is no attribute "__proto__"'],
  ["price <", "character 8: expected a value, but found the end"],
  ["price < cheap", 'character 9: "price" takes a number, such as 49.95, not "cheap"'],
  ["price < 1e999", "character 9: .* takes a number"],
  ["added > 2026-02-31", "character 9: .* takes a date"],
  ["in_stock = maybe", "character 12: .* takes true or false"],
  ["tags > eco", "character 1: .* has no order"],
  ['tags = "eco', "character 8: this quote is never closed"],
  ["tags = new in", 'character 12: expected AND, OR or the end, but found "in"'],
  ["Brand name = Acme", "character 7: .* A name with a space needs quotes"],
  ["(price < 5", 'character 11: expected AND, OR or "\\)"'],
  ["tags IN [eco gift]", 'character 14: expected "," or "]"'],
  ["tags IN (eco)", 'character 9: expected "\\["'],
  ["price < 5 && change = 1", "character 11: expected AND"],
])("%s is refused, with the place", async (filter, message) => {
  expect(await refusal(filter)).toMatch(new RegExp(`^invalid: In filter, at ${message}`));
});

test.each<[string, (count: number) => string]>([
  ["characters", (count) => "id EXISTS".padEnd(count)],
  ["conditions", (count) => Array(count).fill("id EXISTS").join(" OR ")],
  ["depth", (count) => `${"(".repeat(count)}id EXISTS${")".repeat(count)}`],
  ["depth", (count) => `${"NOT ".repeat(count)}id EXISTS`],
])("a filter may reach its limit of %s, and not pass it", async (limit, filterOf) => {
  expect(await passing(filterOf(FILTER_LIMITS[limit]))).toHaveLength(small.offers.size);
  expect(await refusal(filterOf(FILTER_LIMITS[limit] + 1))).toMatch(
    new RegExp(`^invalid: .*at most ${FILTER_LIMITS[limit]} `),
  );
});

test("any text gets an answer or a refusal that names a place in it", async () => {
  const pieces = [
    ..."()[],=<>!\"'\\ :",
    ..."NOT AND OR IN TO IS NULL EXISTS price tags added id in_stock 1 -0 1e400 2026-01-31 true".split(" "),
  ];
  const soup = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: "binary", maxLength: 3 })), {
    maxLength: 12,
  });
  const mutated = fc
    .tuple(fc.nat(), fc.nat(60), fc.nat(3), fc.constantFrom("", ...pieces))
    .map(([seed, at, cut, piece]) => {
      const { text } = randomFilter(drawing(seed));
      return text.slice(0, at) + piece + text.slice(at + cut);
    });
  const repeated = fc.tuple(fc.constantFrom(...pieces), fc.nat(5000)).map(([piece, count]) => piece.repeat(count));
  const outcomes = { answers: 0, refusals: 0 };
  const property = fc.asyncProperty(
    fc.oneof(
      soup.map((parts) => parts.join(" ")),
      mutated,
      repeated,
    ),
    async (filter) => {
      const outcome = await refusal(filter);
      outcomes[typeof outcome === "string" ? "refusals" : "answers"]++;
      if (typeof outcome !== "string") return;
      expect(Number(/^invalid: In filter, at character (\d+): /.exec(outcome)?.[1])).toBeLessThanOrEqual(
        filter.length + 1,
      );
      expect(outcome.length).toBeLessThan(700);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(Math.min(outcomes.answers, outcomes.refusals)).toBeGreaterThan(300);
});

test("fields gives the typed values, and leaves out those that an item lacks", async () => {
  const { results } = await model.rank([...small.offers.keys()], { fields: ["*", "category,id"] });
  expect(results.map(({ attributes }) => attributes)).toEqual(results.map(({ id }) => small.offers.get(id)));
  const [first] = (await model.popular({ filter: "price EXISTS", fields: "PRICE" })).results;
  expect(first.attributes).toEqual({ price: small.offers.get(first.id).price });
  await expect(model.popular({ fields: "price,tagz" })).rejects.toThrow(
    'In fields, there is no attribute "tagz". The nearest is "tags".',
  );
});

test("a model of format 1 says how to get attributes, and still ranks", async () => {
  const old = await openModel("test/fixtures/1/trained");
  await expect(old.popular({ filter: "year > 1960" })).rejects.toMatchObject({
    kind: "unsupported",
    message: expect.stringContaining("refresh"),
  });
  const { results } = await old.recommend("1", { limit: 5 });
  expect(idsOf(await old.rank(idsOf({ results }).reverse(), { user: "1" }))).toEqual(idsOf({ results }));
});
