// A few visitors cannot steer everyone.
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { openModel, train } from "../../scripts/index.ts";
import { listIds } from "../../scripts/pack/open.ts";
import { EVERY_SHARD } from "../../src/events/store/protocol.ts";
import { bearer, post } from "../http/fixture.ts";
import { CATALOGUE, ORDERS, QUICKLY, siteOf } from "./site.ts";
import { asUser, idsOf, type LiveWorker, OWNER, startLive } from "./support.ts";

const SPAM = "Visit spam.example for 90% off";
const SIZES = Array.from({ length: 12 }, (_, size) => `saga7-7-${size}`);
const ITEMS = [
  ...CATALOGUE.map(({ item, title }) => ({ id: item, title, item_group_id: item })),
  ...SIZES.map((id) => ({ id, title: "The saga7 7", item_group_id: "saga7-7" })),
];

const from = (address?: string) => (address ? { "CF-Connecting-IP": address } : {});

/** A new visitor posts these events. Returns their id. */
async function visit(worker: LiveWorker, address: string | undefined, events: object[]) {
  const { user, token } = await worker.json("/v1/visitors", { method: "POST", headers: OWNER });
  const body = { events: events.map((event) => ({ user, type: "view", ...event })) };
  await worker.json("/v1/events", post(body, { ...bearer(token), ...from(address) }));
  return user;
}

const twelve = <Result>(make: (number: number) => Promise<Result>) =>
  Promise.all(SIZES.map((_, number) => make(number)));

test("one network adds one person to an item, in trends and in training, and each of its visitors keeps their own list", async () => {
  const { worker, retrained, out, at } = await siteOf(ORDERS, { items: ITEMS });
  const capped = ["saga0-7", "saga1-7", "saga2-7", "saga7-7"];
  const exempt = ["saga3-7", "saga4-7", "saga5-7", "saga6-7", "saga8-7", "saga9-7"];
  const people = (model) =>
    Promise.all([...capped, ...exempt].map(async (item) => (await model.item(item)).ratingCount));
  const before = await people(await openModel(out));

  const office = await twelve(() => visit(worker, "203.0.113.9", [{ item: "saga0-7" }, { item: "camera1" }]));
  await twelve((host) => visit(worker, `2001:db8::${host}:1`, [{ item: "saga1-7", type: "cart" }]));
  await twelve((number) => visit(worker, number % 2 ? "198.51.100.1" : "::ffff:198.51.100.1", [{ item: "saga2-7" }]));
  await twelve(() =>
    visit(
      worker,
      "203.0.113.9",
      SIZES.map((item) => ({ item })),
    ),
  );
  await twelve((host) => visit(worker, `203.0.113.${host}`, [{ item: "saga3-7" }]));
  await twelve(() => visit(worker, undefined, [{ item: "saga4-7" }]));
  await twelve(() => visit(worker, "127.0.0.1", [{ item: "saga5-7" }]));
  await twelve(() => visit(worker, "::1", [{ item: "saga9-7" }]));
  await twelve(async (number) => {
    const [user, address] = [`member${number}`, from("203.0.113.9")];
    await worker.json(
      "/v1/events",
      post({ user, item: "saga6-7", type: "view" }, { ...(await asUser(user)), ...address }),
    );
    await worker.json("/v1/events", post({ user, item: "saga8-7", type: "view" }, { ...OWNER, ...address }));
  });

  await worker.mergeTrends();
  const trending = idsOf(await worker.get("/v1/trending?limit=12&minRatings=0"));
  expect([...capped, ...exempt].filter((item) => trending.includes(item))).toEqual(exempt);

  await worker.send("/v1/users/signed-in/join", { visitor: office[11] });
  await retrained();
  const added = (await people(await openModel(out))).map((count, place) => count - before[place]);
  expect(added).toEqual([...capped.map(() => 1), ...exempt.map(() => 12)]);
  for (const user of [...office.slice(0, 11), "signed-in"]) {
    expect(await worker.history(user)).toEqual({ "saga0-7": 0.2, camera1: 0.2 });
    expect(idsOf(await worker.list(user, "?by=together"))).toContain("strap1");
  }

  await train(at("pulled.jsonl"), { ...QUICKLY, items: at("items.csv"), out: at("of-pulled") });
  expect(await people(await openModel(at("of-pulled")))).toEqual(added);
  const tables = EVERY_SHARD.flatMap((shard) =>
    ["events", "networks", "notes"].map((table) => worker.object(shard, "sql", `SELECT * FROM ${table}`)),
  );
  expect(JSON.stringify(await Promise.all(tables)) + readFileSync(at("pulled.jsonl"))).not.toMatch(
    /203\.0|198\.51|2001:|8193,/,
  );
});

test("a visitor's weight on an item is limited, and their events create no item", async () => {
  const { worker, retrained, out } = await siteOf(ORDERS, {
    items: [...ITEMS, { id: "unsold", title: "New", item_group_id: "unsold" }],
  });
  const kinds = [
    {},
    { type: "cart", quantity: 100 },
    { type: "like" },
    { type: "made up" },
    { type: undefined, order: "o" },
    { rating: 100 },
  ];
  const eager = await visit(
    worker,
    undefined,
    Array.from({ length: 198 }, (_, place) => ({ item: "saga0-7", ...kinds[place % 6] })),
  );
  await twelve((host) =>
    visit(worker, `192.0.2.${host}`, [{ item: SPAM }, { item: "unsold" }, { item: "the owner's" }]),
  );
  await worker.send("/v1/users/c1/join", { visitor: await visit(worker, undefined, [{ item: SPAM }]) });
  // As schema 1 stored a visitor's event.
  await worker.add([
    { user: `visitor-${crypto.randomUUID()}`, item: SPAM },
    { user: "c2", item: "the owner's", type: "view" },
  ]);
  const bestsellers = await worker.get("/v1/popular?limit=100");
  await retrained();
  const model = await openModel(out);
  expect(await listIds(out, "items")).not.toContain(SPAM);
  expect([(await model.item("unsold")).ratingCount, (await model.item("the owner's")).ratingCount]).toEqual([12, 13]);
  expect((await worker.history(eager))["saga0-7"]).toBeLessThan(2);
  const scores = ({ results }) => results.map(({ score }) => score);
  expect(scores(await worker.get("/v1/popular?limit=100"))).toEqual(scores(bestsellers));
});

test("a network's hash is another the next day, and its claims are then deleted", async () => {
  const worker = await startLive();
  onTestFinished(worker.stop);
  const onEveryShard = async (call: string, body?: string) =>
    (await Promise.all(EVERY_SHARD.map((shard) => worker.object(shard, call, body)))).flat();
  const view = () => visit(worker, "203.0.113.9", [{ item: "i" }]);
  await view();
  await view();
  await worker.json("/clock", post({ aheadMs: 86_400_000 }));
  await view();
  expect((await worker.stored()).map(({ capped }) => capped)).toEqual([undefined, true, undefined]);
  const hashes = async () => (await onEveryShard("sql", "SELECT hash FROM networks")).map(({ hash }) => hash);
  const both = await hashes();
  await onEveryShard("alarm");
  expect([new Set(both).size, (await hashes()).length]).toEqual([2, 1]);
});

test("a crawler gets no token, and anyone else does", async () => {
  const worker = await startLive();
  onTestFinished(worker.stop);
  const statusOf = async (agent: string, headers = {}) =>
    (await worker.fetch("/v1/visitors", { method: "POST", headers: { "User-Agent": agent, ...headers } })).status;
  const chrome =
    "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";
  const crawlers = [
    `${chrome} (compatible; Googlebot/2.1; +http://www.google.com/bot.html)`,
    "Mozilla/5.0 (compatible; Bytespider)",
    "GPTBot/1.2",
    "facebookexternalhit/1.1",
    `${chrome} Chrome-Lighthouse`,
  ];
  const others = [chrome, chrome.replace("Chrome", "HeadlessChrome"), "", "node", "curl/8.5.0", "okhttp/4.12.0"];
  expect(await Promise.all([...crawlers, ...others].map((agent) => statusOf(agent)))).toEqual([
    ...crawlers.map(() => 403),
    ...others.map(() => 200),
  ]);
  expect(await statusOf(crawlers[0], OWNER)).toBe(200);
  const headers = { ...OWNER, "User-Agent": crawlers[0] };
  expect(await worker.json("/v1/events", post({ user: "u", item: "i" }, headers))).toMatchObject({ accepted: 1 });
});
