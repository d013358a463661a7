// A shop's numbers of buyers, customers and events reach its owner alone.
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { openModel, train } from "../../scripts/index.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { itemList, visitorList } from "../../src/http/answer-schemas.ts";
import { modelCard } from "../../src/http/card-schema.ts";
import { liveRecommender } from "../../src/http/live-model.ts";
import { formatPointer } from "../../src/model/pointer.ts";
import { asUser, idsOf, OWNER, startLive } from "../events/support.ts";
import { folderBucket } from "../support/models.ts";
import { scratchFolder } from "../support/scratch.ts";
import { shopEvents } from "../support/shop.ts";
import { trainedShop } from "../support/trained-shop.ts";
import { startWorker } from "../support/worker.ts";
import { awkwardModel, ITEM, OPEN, post } from "./fixture.ts";

const shop = await trainedShop();
const folder = join(shop, "model");
const local = await openModel(folder);
const worker = await startLive(folder);
afterAll(() => worker.stop());

type Call = [path: string, body?: object];

const history = [{ item: "camera3" }, { item: "saga5-3" }];
const items = ["oddment40", "craze", "strap3", "saga5-4", "staple2", "oddment1"];
/** The lists whose scores the owner gets as counts, or as ratios of counts. */
const COUNTED: Call[] = [
  ["/v1/popular?"],
  ["/v1/trending?"],
  ["/v1/items/camera3/together?"],
  ["/v1/recommendations?", { history: [] }],
  ["/v1/rank?", { items }],
  ...["together", "next", "trending"].map((by): Call => [`/v1/recommendations?by=${by}&`, { history }]),
  ["/v1/rank?by=trending&", { items: items.slice(1), history }],
];
const LISTS: Call[] = [
  ...COUNTED,
  ...["taste", "content"].map((by): Call => [`/v1/items/camera3/similar?by=${by}&`]),
  ...["blend", "taste", "content", "repeat"].map((by): Call => [`/v1/recommendations?by=${by}&`, { history }]),
  ...["blend", "given"].map((by): Call => [`/v1/rank?by=${by}&`, { items, history }]),
];
const PUBLIC: Call[] = [...LISTS, ["/v1/items?q=the&"], ["/v1/items/craze?"], ["/v1/model?"]];
const OF_A_USER: Call[] = [
  ["/v1/users/c1/recommendations?"],
  ["/v1/users/c1/recommendations?", { history }],
  ["/v1/users/c1/ratings?"],
  ["/v1/rank?", { items, user: "c1" }],
];

const call = (to: Pick<typeof worker, "fetch">, [path, body]: Call, query = "", headers = {}) =>
  to.fetch(path + query, body ? post(body, headers) : { headers });
const json = async (asked: Call, query = "", headers = {}) => (await call(worker, asked, query, headers)).json();
const scoresOf = ({ results }) => results.map(({ score }) => score);

async function expectNoCounts(response: Response) {
  expect(response.status, response.url).toBe(200);
  expect(await response.text(), response.url).not.toMatch(
    /"(ratingCount|users|ratings|visits|rows|heldOut|topUsers)":/,
  );
  expect(response.headers.get("Server-Timing")).toMatch(/^storage;desc="reads=\d+"$/);
}

test("no token, a user's and a visitor's get no count from any route, and the owner's gets them", async () => {
  const visitor = await worker.json("/v1/visitors", { method: "POST" });
  const user = await asUser("c1");
  for (const headers of [{}, user, { Authorization: `Bearer ${visitor.token}` }]) {
    for (const asked of PUBLIC) await expectNoCounts(await call(worker, asked, "", headers));
  }
  for (const asked of OF_A_USER) await expectNoCounts(await call(worker, asked, "", user));
  for (const asked of [...PUBLIC, ...OF_A_USER])
    expect(JSON.stringify(await json(asked, "", OWNER))).toMatch(/"(ratingCount|users)":/);
  expect(await json(["/v1/model"], "", OWNER)).toEqual(local.card);
});

test("PUBLIC_USER_ROUTES proves nothing", async () => {
  const open = await startWorker({ model: folder, variables: OPEN });
  onTestFinished(open.stop);
  const ofUsers: Call[] = [["/v1/items/craze/top-users?"], ["/v1/users/c1/similar?"]];
  for (const asked of [...PUBLIC, ...OF_A_USER, ...ofUsers]) await expectNoCounts(await call(open, asked));
  expect(scoresOf(await open.json("/v1/users/nobody/recommendations"))[0]).toBe(1);
  expect((await open.json("/v1/items/craze/top-users?minRatings=1000")).results).toHaveLength(10);
});

test.each(COUNTED)("%s %j keeps the owner's order, with scores that follow from places alone", async (...asked) => {
  const [own, shown] = [await json(asked, "limit=5", OWNER), await json(asked, "limit=5")];
  expect([shown.by, idsOf(shown)]).toEqual([own.by, idsOf(own)]);
  expect(scoresOf(shown)).toEqual([1, 2, 3, 4, 5].map((place) => expect.closeTo(place ** -0.5, 6)));
  expect((await json(asked, "limit=2&offset=3")).results).toEqual(shown.results.slice(3));
});

test.each(COUNTED.filter(([, body]) => !body))("a boost on %s multiplies the score that is shown", async (...asked) => {
  const fourth = idsOf(await json(asked))[3];
  const { results } = await json(asked, `boost=${encodeURIComponent(`id = "${fourth}":1.5`)}`);
  expect([results[0].score, results[1].id, results[1].score]).toEqual([1, fourth, 0.75]);
});

test("reasons add up to the score, in shares too rough to be a ratio of counts", async () => {
  const asked: Call = ["/v1/recommendations?by=together&explain=true&limit=100", { history }];
  const shared = (await json(asked)).results.filter(({ because }) => because.length === 2);
  expect(shared.length).toBeGreaterThan(3);
  const digits = [0.001, 0.01, 0.1].flatMap((unit) => Array.from({ length: 10 }, (_, digit) => unit * (digit + 1)));
  const ratios = digits.flatMap((one) => digits.map((other) => one / other));
  for (const { because, rest, score } of shared) {
    const [larger, smaller] = because.map(({ contribution }) => contribution);
    expect([larger + smaller, rest]).toEqual([expect.closeTo(score, 5), expect.closeTo(0, 5)]);
    expect(ratios).toContainEqual(expect.closeTo(larger / smaller, 4));
  }
});

test.each(LISTS)("raising minRatings on %s %j finds no count", async (...asked) => {
  const usual = await json(asked, `limit=100&minRatings=${local.card.minRatings.items}`);
  expect(usual.results).not.toEqual([]);
  for (const least of [2, 7, 30, 100_000]) expect(await json(asked, `limit=100&minRatings=${least}`)).toEqual(usual);
  expect((await json(asked, "minRatings=100000", OWNER)).results).toEqual([]);
});

test.each(PUBLIC.filter(([, body]) => !body))(
  "no cache confuses the owner's %s with the public's",
  async (...asked) => {
    const { headers } = await call(worker, asked);
    expect([headers.get("Cache-Control"), headers.get("Vary")]).toEqual([
      expect.stringMatching(/^public/),
      expect.stringContaining("Authorization"),
    ]);
    const statusWith = async (tag: string) => (await call(worker, asked, "", { "If-None-Match": tag })).status;
    // A copy with counts has the bare version as its tag.
    expect([await statusWith(headers.get("ETag")), await statusWith(`W/"${local.card.version}"`)]).toEqual([304, 200]);
    const own = await call(worker, asked, "", { ...OWNER, "If-None-Match": headers.get("ETag") });
    expect([own.status, own.headers.get("Cache-Control"), own.headers.get("ETag")]).toEqual([
      200,
      "private, no-store",
      null,
    ]);
  },
);

test("the description fits both callers' answers", async () => {
  for (const headers of [{}, OWNER]) {
    modelCard.parse(await json(["/v1/model"], "", headers));
    const together = await json(["/v1/items/camera3/together?limit=100"], "", headers);
    expect(itemList.parse(together)).toEqual(together);
    const list = await json(["/v1/recommendations?by=next&explain=true&limit=100", { history }], "", headers);
    expect(visitorList.parse(list)).toEqual(list);
  }
  const card = await json(["/v1/model"]);
  expect([modelCard.parse(card), card.withheld]).toEqual([card, ["users", "ratings", "scores"]]);
});

describe("in a host's own handler", () => {
  async function open(model: string, options?: { owner: boolean }) {
    const { version } = (await openModel(model)).card;
    const storage = { MODELS: folderBucket(model), POINTER: { get: async () => formatPointer({ version }) } };
    return liveRecommender(kernelModule(), storage, undefined, options);
  }

  async function shopTimes(copies: number) {
    const out = join(await scratchFolder(), "model");
    const rows = shopEvents({ customers: 40 }).flatMap((row) =>
      Array.from({ length: copies }, (_, copy) => ({
        ...row,
        user: `${row.user}-${copy}`,
        order: `${row.order}-${copy}`,
      })),
    );
    await train(rows, { out, items: join(shop, "items.csv"), rank: 4, validate: false, threads: 1, quiet: true });
    return out;
  }

  async function numbersOf(folder: string, options?: { owner: boolean }) {
    const model = await open(folder, options);
    const lists = [
      model.popular({ minRatings: 12, limit: 100 }),
      model.trending(),
      model.together("saga5-3"),
      model.recommend("nobody"),
      model.recommendFrom(history),
      model.recommendFrom(history, { by: "next" }),
    ];
    return [
      { ...model.card, version: "" },
      { ...(await model.item("craze")), model: "" },
      (await model.searchTitles("saga5")).results,
      ...(await Promise.all(lists)).map(({ results }) =>
        results.map(({ id, title, categories, ...numbers }) => numbers),
      ),
    ];
  }

  test("a shop with more of every customer gives the public the same numbers, and the owner others", async () => {
    const shops = [await shopTimes(5), await shopTimes(7)];
    expect(await numbersOf(shops[0])).toEqual(await numbersOf(shops[1]));
    const [small, large] = await Promise.all(shops.map((model) => numbersOf(model, { owner: true })));
    for (const [place, numbers] of small.entries()) expect(numbers).not.toEqual(large[place]);
  });

  test("a ratings site's counts stay public", async () => {
    const rated = await awkwardModel({ blended: true });
    const [shown, own] = [await open(rated), await openModel(rated)];
    expect(shown.card).toEqual(own.card);
    expect(await shown.popular({ minRatings: 40 })).toEqual(await own.popular({ minRatings: 40 }));
    expect(await shown.together(ITEM, { minRatings: 0 })).toEqual(await own.together(ITEM, { minRatings: 0 }));
  });
});
