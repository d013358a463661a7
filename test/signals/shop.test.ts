// Each signal and the blend, through a trained model of the generated shop.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openModel, train } from "../../scripts/index.ts";
import { scratchFolder } from "../support/scratch.ts";
import { dayOf, shopEvents } from "../support/shop.ts";
import { trainedShop } from "../support/trained-shop.ts";

const events = shopEvents();
const model = await openModel(join(await trainedShop(), "model"));
const idsOf = ({ results }) => results.map(({ id }) => id);
const clicks = (...items: string[]) => items.map((item) => ({ item }));
const eventsOf = (user: string) => events.filter((event) => event.user === user).map(({ user, ...event }) => event);
const SIGNALS = ["blend", "together", "next", "trending", "repeat"];

async function trained(rows: object[], options = {}) {
  const out = join(await scratchFolder(), "model");
  await train(rows, { out, rank: 8, threads: 1, quiet: true, ...options });
  return openModel(out);
}

describe("each signal finds its habit", () => {
  test("together: what is in the same orders, and never the item itself", async () => {
    for (let kind = 0; kind < 20; kind++) {
      const ids = idsOf(await model.together(`camera${kind}`, { limit: 100 }));
      expect([ids[0], ids.includes(`camera${kind}`)]).toEqual([`strap${kind}`, false]);
    }
    expect(idsOf(await model.recommendFrom(clicks("strap4"), { by: "together" }))[0]).toBe("camera4");
  });

  test("next: what follows the latest item", async () => {
    const first = async (...items: string[]) => idsOf(await model.recommendFrom(clicks(...items), { by: "next" }))[0];
    expect(await first("saga1-2", "saga5-3")).toBe("saga5-4");
    expect(await first("saga5-3", "saga1-2")).toBe("saga1-3");
  });

  test("trending: what sold in the last days of the data, however long ago those were", async () => {
    expect(idsOf(await model.trending())[0]).toBe("craze");
    const lateBuyers = (item: string) =>
      events.filter((event) => event.item === item && event.time > dayOf(190)).length;
    const [trending, popular] = [await model.trending(), await model.popular()].map((list) =>
      idsOf(list).reduce((sum, item) => sum + lateBuyers(item), 0),
    );
    expect(trending).toBeGreaterThan(popular);
    expect(await model.recommendFrom([], { by: "trending" })).toMatchObject(await model.trending());
  });

  test("repeat: the person's own items, by how often and how lately", async () => {
    const history = clicks("staple1", "camera2", "staple1", "strap3", "staple1", "craze");
    expect(idsOf(await model.recommendFrom(history, { by: "repeat" }))).toEqual([
      "staple1",
      "craze",
      "strap3",
      "camera2",
    ]);
  });

  test("a mistyped date does not become the model's now", async () => {
    const typo = { ...events[0], order: "typo", time: "2091-01-01T00:00:00Z" };
    expect(idsOf(await (await trained([...events, typo], { validate: false })).trending())[0]).toBe("craze");
  });
});

describe("the blend", () => {
  test("is the default, and beats each of its signals and every simple rule", async () => {
    expect(model.card).toMatchObject({ format: 2, blend: { weights: "learned" }, by: ["taste", "content"] });
    expect(await model.recommend("c1")).toMatchObject({ by: "blend" });
    for (const { ndcg, signals, baselines } of [model.card.scores.replay, model.card.scores.replayWithRepeats]) {
      const { blend, ...others } = { ...signals, ...baselines };
      expect(blend.ndcg).toBe(ndcg);
      expect(ndcg).toBeGreaterThan(1.2 * Math.max(...Object.values(others).map((other) => other.ndcg)));
    }
  });

  test("lists the person's own items only when asked to, and then knows which they come back to", async () => {
    const areStaples: number[] = [];
    for (let customer = 0; customer < 30; customer++) {
      const own = eventsOf(`c${customer}`).map(({ item }) => item);
      const unseen = idsOf(await model.recommend(`c${customer}`, { limit: 100 }));
      expect(unseen.filter((id) => own.includes(id))).toEqual([]);
      const ids = idsOf(await model.recommend(`c${customer}`, { includeSeen: true, limit: 3 }));
      areStaples.push(...ids.filter((id) => own.includes(id)).map((id) => Number(id.startsWith("staple"))));
    }
    expect(areStaples.filter(Boolean).length).toBeGreaterThan(Math.max(25, areStaples.length / 2));
  });

  test("gives a stored user nearly the list that their events give a visitor", async () => {
    let shared = 0;
    for (let customer = 0; customer < 20; customer++) {
      const stored = idsOf(await model.recommend(`c${customer}`));
      shared += idsOf(await model.recommendFrom(eventsOf(`c${customer}`))).filter((id) => stored.includes(id)).length;
    }
    expect(shared / 20).toBeGreaterThan(9.5);
  });

  test("puts a user's new events after their stored ones", async () => {
    const added = clicks("saga5-2", "saga5-3");
    const ids = idsOf(await model.recommendFrom(added, { user: "c1" }));
    expect(ids).toEqual(idsOf(await model.recommendFrom([...eventsOf("c1"), ...added])));
    expect([ids, idsOf(await model.recommend("c1"))].map((list) => list.includes("saga5-4"))).toEqual([true, false]);
  });

  test("gives the bestsellers to someone with no history", async () => {
    const lists = [await model.recommend("nobody"), await model.recommendFrom(clicks("no such item"))];
    const bestsellers = idsOf(await model.popular());
    expect(lists.map((list) => [list.by, idsOf(list)])).toEqual(lists.map(() => ["popular", bestsellers]));
  });

  test("has pages that do not overlap, down to the last item", async () => {
    const pages = await Promise.all([0, 100, 200, 300].map((offset) => model.recommend("c2", { offset, limit: 100 })));
    const results = pages.flatMap((page) => page.results);
    const unseen = model.card.counts.items - new Set(eventsOf("c2").map(({ item }) => item)).size;
    expect([results.length, new Set(idsOf({ results })).size]).toEqual([unseen, unseen]);
    expect(results).toEqual(results.toSorted((a, b) => b.score - a.score));
    expect((await model.recommend("c2", { offset: 7, limit: 5 })).results).toEqual(results.slice(7, 12));
  });

  test("with fixed weights still follows the series", async () => {
    const fixed = await trained(events, { validate: false });
    expect(fixed.card).toMatchObject({ blend: { weights: "fixed" }, signals: expect.arrayContaining(SIGNALS) });
    const list = await fixed.recommendFrom(clicks("saga5-2", "saga5-3"), { limit: 2 });
    expect([list.by, idsOf(list)]).toEqual(["blend", expect.arrayContaining(["saga5-4"])]);
  });
});

describe.each(SIGNALS)("by=%s", (by) => {
  test("obeys category, exclude and minRatings", async () => {
    const ask = (options) => model.recommend("c3", { by, limit: 100, ...options });
    const [first] = idsOf(await ask({ category: ["SAGA"] }));
    const { results } = await ask({ category: ["SAGA"], exclude: [first], minRatings: 9 });
    expect(results).not.toEqual([]);
    expect(results.filter(({ id, ratingCount }) => id === first || !/^saga/.test(id) || ratingCount < 9)).toEqual([]);
  });

  test("has reasons from the person's own items, which add up to the score", async () => {
    const own = eventsOf("c4").map(({ item }) => item);
    const { results } = await model.recommend("c4", { by, explain: true });
    expect(idsOf({ results })).toEqual(idsOf(await model.recommend("c4", { by })));
    for (const { score, because, rest } of results) {
      expect(because.reduce((sum, { contribution }) => sum + contribution, rest) / score).toBeCloseTo(1, 4);
      expect(own).toEqual(expect.arrayContaining(because.map(({ id }) => id)));
      expect(because.length > 0 || by === "blend").toBe(by !== "trending");
    }
  });
});

test("a blended result names the signal and the item that led to it", async () => {
  const { results } = await model.recommendFrom(clicks("saga5-2", "saga5-3"), { explain: true });
  const [volume, craze] = ["saga5-4", "craze"].map((item) => results.find(({ id }) => id === item));
  expect(volume.because[0]).toMatchObject({ id: "saga5-3", title: "The saga5v3", signal: "next" });
  expect([volume, craze].map(({ signals }) => Object.keys(signals)[0])).toEqual(["next", "trending"]);
  expect(Object.values(volume.signals).reduce((sum, part) => sum + part)).toBeCloseTo(volume.score, 5);
});

describe("a posted history", () => {
  const [a, b] = clicks("saga1-2", "saga5-3");
  const listOf = async (history: object[], options = {}) => (await model.recommendFrom(history, options)).results;

  test("goes by its times, and else by its order", async () => {
    const timed = [
      { ...b, time: dayOf(2) },
      { ...a, time: dayOf(1) },
    ];
    expect(await listOf(timed)).toEqual(await listOf([a, b]));
    expect(await listOf(timed)).not.toEqual(await listOf([b, a]));
  });

  test.each([{ time: dayOf(1) }, { order: "o1" }])("has no order within the visit %o", async (visit) => {
    const history = [a, b].map((event) => ({ ...event, ...visit }));
    expect(await listOf(history)).toEqual(await listOf(history.toReversed()));
    expect(await listOf(history)).not.toEqual(await listOf([a, b]));
  });

  test("weighs a purchase above a view, and an impression not at all", async () => {
    const visit = (...types: string[]) => [a, b].map((event, line) => ({ ...event, order: "o", type: types[line] }));
    expect((await listOf(visit("purchase", "view"), { by: "next" }))[0].id).toBe("saga1-3");
    expect((await listOf(visit("view", "purchase"), { by: "next" }))[0].id).toBe("saga5-4");
    expect(await listOf([a, { ...b, type: "view_item_list" }])).toEqual(await listOf([a]));
  });

  test.each([{ type: "refund" }, { quantity: -1 }])("forgets an item that was sent back with %o", async (back) => {
    const history = [a, { item: "camera4", type: "purchase" }, { item: "camera4", ...back }];
    expect(idsOf({ results: await listOf(history.slice(0, 2), { by: "together" }) })[0]).toBe("strap4");
    expect(idsOf({ results: await listOf(history, { by: "together" }) })[0]).not.toBe("strap4");
    for (const options of [{ by: "repeat" }, { includeSeen: true, limit: 100 }]) {
      expect(idsOf({ results: await listOf(history, options) })).not.toContain("camera4");
    }
  });
});

describe("other kinds of data", () => {
  test("a disliked item leads to nothing, and nothing leads to it", async () => {
    const rated = events.map(({ user, item, time }, row) => ({
      user,
      item,
      time,
      rating: item === "strap4" ? 1 : 2 + (row % 4),
    }));
    const ratings = await trained(rated, { validate: false });
    expect(idsOf(await ratings.together("camera4", { limit: 100 }))).not.toContain("strap4");
    const withRating = (rating: number) => ratings.recommendFrom([{ item: "camera5", rating }], { by: "together" });
    expect([idsOf(await withRating(5))[0], (await withRating(1)).by]).toEqual(["strap5", "popular"]);
  });

  test("with no times there is no next and no trend, and the order of a history changes nothing", async () => {
    const timeless = await trained(
      events.map(({ user, item }) => ({ user, item })),
      { validate: false },
    );
    expect(timeless.card.signals).toEqual(["blend", "taste", "together", "repeat"]);
    await expect(timeless.trending()).rejects.toThrow("times");
    await expect(timeless.recommend("c1", { by: "next" })).rejects.toThrow("--ordered");
    const history = clicks("saga1-2", "camera4", "saga5-3");
    expect(idsOf(await timeless.recommendFrom(history))).toEqual(
      idsOf(await timeless.recommendFrom(history.toReversed())),
    );
  });

  test("with too little to learn from, lists go by taste, and the card says why", async () => {
    const small = await trained(shopEvents({ customers: 25 }));
    expect(small.card.blend).toMatchObject({ weights: "fixed", note: expect.stringContaining("too little data") });
    expect([(await small.recommend("c1")).by, (await small.recommend("c1", { by: "blend" })).by]).toEqual([
      "taste",
      "blend",
    ]);
  });

  test("a named method has no blend", async () => {
    const plain = await trained(events, { method: "ials", validate: false });
    expect([plain.card.signals, (await plain.recommend("c1")).by]).toEqual([undefined, "taste"]);
    await expect(plain.together("camera1")).rejects.toMatchObject({ kind: "unsupported" });
  });
});
