import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openModel, train } from "../../scripts/index.ts";
import { noCounts, trendsOf, withGains } from "../../src/events/store/trend-counts.ts";
import { post } from "../http/fixture.ts";
import { scratchFolder } from "../support/scratch.ts";
import { dayOf, shopEvents } from "../support/shop.ts";
import { trainedShop } from "../support/trained-shop.ts";
import { asUser, crowd, idsOf, type LiveWorker, startLive } from "./support.ts";

let worker: LiveWorker;
let model: Awaited<ReturnType<typeof openModel>>;
/** Items with too few events for any list of the model. */
let rare: string[];

beforeAll(async () => {
  const folder = join(await trainedShop(), "model");
  model = await openModel(folder);
  worker = await startLive(folder, { folder: await scratchFolder() });
  const { results } = await model.popular({ minRatings: 0, offset: model.card.counts.items - 4 });
  expect(results[0].ratingCount).toBeLessThan(model.card.minRatings.items);
  rare = idsOf({ results });
});
afterAll(() => worker.stop());

test("a crowd makes an item trend, with no stale 304, and one visitor's flood does not", async () => {
  const [liked, flooded] = rare;
  const before = await worker.fetch("/v1/trending");
  const headers = { "If-None-Match": before.headers.get("ETag") };
  expect(idsOf(await before.json())).toEqual(idsOf(await model.trending()));
  expect(before.headers.get("Cache-Control")).toBe("public, max-age=15");
  expect((await worker.fetch("/v1/trending", { headers })).status).toBe(304);

  const views = Array.from({ length: 200 }, () => ({ user: "flooder", item: flooded, type: "view" }));
  await worker.json("/v1/events", post({ events: views }, await asUser("flooder")));
  await worker.add([
    ...views,
    ...crowd(liked, 250),
    ...crowd(flooded, 250).map((event) => ({ ...event, type: "impression" })),
  ]);
  // The shards' own alarms, and the isolate's own refresh.
  const trending = () =>
    worker.fetch("/v1/trending?limit=100", { headers }).then((answer) => answer.ok && answer.json());
  await expect.poll(async () => (await trending()).results?.[0].id, { timeout: 60_000, interval: 250 }).toBe(liked);
  const now = idsOf(await trending());
  const scores = (await trending()).results.map(({ score }) => score);
  expect(scores).toEqual(scores.toSorted((a, b) => b - a));
  expect(now).not.toContain(flooded);
  // The model's events are years older, and still rank what follows.
  expect([now[1], now.length]).toEqual(["craze", 100]);
  expect(idsOf(await worker.get("/v1/trending?minRatings=5"))).not.toContain(liked);
});

test("trends feed personal lists, are kept over a restart, and count a person once", async () => {
  const [first, second] = rare.slice(2);
  await worker.add([...crowd(first, 30), ...[1, 2, 3].flatMap(() => crowd(second, 20))]);
  await worker.mergeTrends();
  const scores = async () => {
    const { results } = await worker.get("/v1/trending?limit=100");
    return [first, second].map((item) => results.find(({ id }) => id === item)?.score);
  };
  const [ofThirty, ofTwenty] = await scores();
  expect(ofTwenty / ofThirty).toBeCloseTo(2 / 3, 1);
  const placeIn = (list) => idsOf(list).concat(rare[0]).indexOf(rare[0]);
  expect(placeIn(await worker.list("c1", "?limit=100"))).toBeLessThan(
    placeIn(await model.recommend("c1", { limit: 100 })),
  );
  await worker.restart();
  expect(await scores()).toEqual([ofThirty, ofTwenty]);
});

test("with no trends to be had, the model's own are given, and no cache keeps them", async () => {
  await worker.restart();
  await worker.faults({ trends: "throws" });
  const answer = await worker.fetch("/v1/trending");
  expect([answer.headers.get("ETag"), answer.headers.get("Cache-Control")]).toEqual([null, "private, no-store"]);
  expect(await worker.get("/v1/trending")).toEqual({ ...(await model.trending()), degraded: true });
});

test("a count halves in its half-life, in whatever pieces the events come, and a silence counts as one fast half-life", () => {
  const rules = { from: 1000, halfLives: [70, 10] };
  const gains = [
    ["a", 1000, 0],
    ["a", 1005, 0],
    ["a", 1010, 0],
    ["b", 1015, 0],
    ["a", 1020, 1005],
  ];
  const whole = withGains(noCounts(rules), gains, rules);
  const inPieces = [4, 1, 3, 0, 2].reduce(
    (counts, place) => withGains(counts, [gains[place]], { ...rules, halfLives: [70, 20] }),
    noCounts(rules),
  );
  expect(trendsOf(whole, "")).toMatchObject({
    faded: [2 ** (-2 / 7), 0.25],
    items: [["a", expect.closeTo(1 + 2 ** (-1 / 7)), 1.5]],
  });
  expect(inPieces.items[0][1]).toBeCloseTo(whole.items[0][1]);
  expect(withGains(whole, [["b", 9e9, 0]], rules).faded[1]).toBe(0.125);
});

test("in training too, one click after a long silence does not outweigh all before it", async () => {
  const out = join(await scratchFolder(), "model");
  const late = { user: "late", item: "oddment99", type: "view", time: dayOf(270) };
  await train([...shopEvents({ customers: 100 }), late], { out, rank: 4, validate: false, threads: 1, quiet: true });
  expect(idsOf(await (await openModel(out)).trending({ minRatings: 0 }))[0]).toBe("craze");
});
