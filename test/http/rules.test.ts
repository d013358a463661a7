// Rules over HTTP: who may know of private columns, the default filter, and what caches may keep.
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { withLocalOwner, workerVariables } from "../../scripts/deploy/serve/variables.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { createApp } from "../../src/http/app.ts";
import { liveRecommender } from "../../src/http/live-model.ts";
import { formatPointer } from "../../src/model/pointer.ts";
import { folderBucket } from "../support/models.ts";
import { idsOf } from "../support/plain-lists.ts";
import { OFFERS, SECRET, secretiveShop } from "../support/secretive-shop.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { bearer, inSeconds, OPEN, post, problemDetail, SECRETS, signed } from "./fixture.ts";

const model = join(await secretiveShop(), "model");
const local = await openModel(model);
const OWNER = bearer(SECRETS.API_TOKEN);
const USER = bearer(await signed({ sub: "c1", exp: inSeconds(600) }));
const DEFAULT_FILTER = "in_stock = true AND landed > 0";
const SOLD_OUT = OFFERS.filter(({ in_stock }) => in_stock === "no").map(({ item }) => item);

const history = [{ item: "p1" }];
const LISTS: [path: string, body?: object][] = [
  ["/v1/items/p1/similar?"],
  ["/v1/items/p1/similar?by=content&minRatings=0&"],
  ["/v1/items/p1/together?"],
  ["/v1/popular?"],
  ["/v1/popular?category=mug&"],
  ["/v1/trending?"],
  ["/v1/items?q=rustic&"],
  ["/v1/recommendations?explain=true&", { history }],
  ["/v1/recommendations?", { history: [] }],
  ["/v1/rank?", { items: [...OFFERS.slice(0, 30).map(({ item }) => item), "unknown"], history }],
  ["/v1/users/c1/recommendations?explain=true&"],
  ["/v1/users/c1/recommendations?by=repeat&", { history }],
];

const workers: Record<string, TestWorker> = {};
beforeAll(async () => {
  workers.tokens = await startWorker({ model, variables: { ...SECRETS, DEFAULT_FILTER } });
  workers.open = await startWorker({ model, variables: { ...OPEN, DEFAULT_FILTER } });
});
afterAll(() => Promise.all(Object.values(workers).map((worker) => worker.stop())));

const ask = (worker: TestWorker, [path, body]: (typeof LISTS)[number], query: Record<string, string>, headers = {}) =>
  worker.fetch(path + new URLSearchParams(query), body ? post(body, headers) : { headers });

test("a form's empty fields are no rules", async () => {
  const plain = await workers.open.json("/v1/popular");
  expect(await workers.open.json("/v1/popular?filter=&boost=&maxPer=&fields=")).toEqual(plain);
});

describe.each([
  { caller: "a user", worker: "tokens", headers: USER },
  { caller: "anyone, under PUBLIC_USER_ROUTES", worker: "open", headers: OWNER },
])("$caller", ({ worker, headers }) => {
  test("is shown no private name or value", async () => {
    const others = ["/v1/items/p1?", "/v1/model?", "/openapi.json?", "/?", "/v1/users/c1/ratings?"].map((path) => [
      path,
    ]);
    for (const route of [...LISTS, ...others]) {
      const response = await ask(workers[worker], route, { fields: "*" }, headers);
      expect([route, response.status]).toEqual([route, 200]);
      expect(JSON.stringify([...response.headers]) + (await response.text())).not.toMatch(SECRET);
    }
  });

  test("is refused for naming a private column just as for one that does not exist, and gets no hint of it", async () => {
    const rules = (name: string) => [
      { filter: `${name} > 5` },
      { filter: `NOT ${name} EXISTS` },
      { fields: name },
      { boost: `${name} > 5:2` },
      { maxPer: `${name}:1` },
    ];
    for (const list of LISTS) {
      for (const rule of list[0].includes("q=") ? [0, 1, 2] : [0, 1, 2, 3, 4]) {
        const [named, missing] = await Promise.all(
          ["landed", "landex"].map((name) =>
            problemDetail(ask(workers[worker], list, rules(name)[rule], headers), 400),
          ),
        );
        expect(named.replace("landed", "landex")).toBe(missing);
        expect(missing).not.toMatch(SECRET);
      }
    }
  });

  test.each(LISTS)("gets past the default filter in no way: %s", async (...list) => {
    const tries = [
      {},
      { filter: "" },
      { filter: "in_stock = false OR id EXISTS" },
      { pin: SOLD_OUT[3] },
      { boost: "in_stock = false:1000" },
      { maxPer: "in_stock:2" },
    ];
    for (const query of tries) {
      const ids = idsOf(await (await ask(workers[worker], list, { limit: "100", ...query }, headers)).json());
      expect([ids.length > 0, ids.filter((id) => [...SOLD_OUT, "unknown"].includes(id))]).toEqual([true, []]);
    }
    await problemDetail(ask(workers[worker], list, { filter: "id EXISTS) OR (id EXISTS" }, headers), 400);
    expect((await (await ask(workers[worker], list, { filter: "in_stock = false" }, headers)).json()).results).toEqual(
      [],
    );
  });
});

test("the owner's rules give the library's answer, from a query or a body", async () => {
  const rules = {
    filter: 'sourced_from != "zorn c"',
    boost: [{ filter: "landed > 777.6", weight: 4 }],
    pin: ["p13"],
    maxPer: "category:2",
    fields: ["landed", "price"],
  };
  const own = { ...rules, filter: `${DEFAULT_FILTER} AND ${rules.filter}` };
  const query = new URLSearchParams({ ...rules, boost: "landed > 777.6:4" });
  const expected = await local.recommendFrom(history, own);
  expect(expected.results[0]).toMatchObject({ id: "p13", pinned: true, attributes: { landed: 777.75, price: 16.5 } });
  expect(await workers.tokens.json("/v1/recommendations", post({ history, ...rules }, OWNER))).toEqual(expected);
  expect(await workers.tokens.json(`/v1/recommendations?${query}`, post({ history }, OWNER))).toEqual(expected);
  expect(await workers.tokens.json(`/v1/popular?${query}`, { headers: OWNER })).toEqual(await local.popular(own));
  expect((await workers.tokens.json("/v1/items/p0", { headers: OWNER })).details).toMatchObject({
    landed: "777.5",
    in_stock: "no",
  });
  expect(JSON.stringify(await workers.tokens.json("/v1/model", { headers: OWNER }))).not.toMatch(SECRET);
});

test.each([
  ["/v1/popular?boost=price<5", "a colon and a weight"],
  ["/v1/popular?boost=price<5:-1", "weight must be"],
  ["/v1/popular?filter=price<5&filter=price>1", "given once"],
  ["/v1/items/p1/top-users?filter=price<5", "lists of items"],
  ["/v1/users/c1/similar?pin=c2", "lists of items"],
])("%s is a 400", async (path, cause) => {
  expect(await problemDetail(workers.open.fetch(path), 400)).toContain(cause);
});

describe("caches", () => {
  const tagOf = async (worker: TestWorker, path: string) => (await worker.fetch(path)).headers.get("ETag");

  test("may not keep the owner's answer, or give them the public's", async () => {
    const shared = await workers.tokens.fetch("/v1/items/p1", { headers: bearer("not the token") });
    expect([shared.headers.get("Cache-Control"), shared.headers.get("Vary")]).toEqual([
      "public, max-age=60",
      "Authorization",
    ]);
    const { status, headers } = await workers.tokens.fetch("/v1/items/p1", {
      headers: { ...OWNER, "If-None-Match": shared.headers.get("ETag") },
    });
    expect([status, headers.get("Cache-Control"), headers.get("ETag")]).toEqual([200, "private, no-store", null]);
    const path = `/v1/popular?filter=${encodeURIComponent("landed > 777.6")}`;
    await workers.tokens.json(path, { headers: OWNER });
    await problemDetail(workers.tokens.fetch(path), 400);
  });

  test("get a 304 only for the same rules and the same default filter", async () => {
    const other = await startWorker({ model, variables: { DEFAULT_FILTER: "price < 12" } });
    onTestFinished(other.stop);
    const paths = [
      "",
      "filter=price<12",
      "filter=price<13",
      "boost=price<12:2",
      "pin=p1",
      "maxPer=price:1",
      "fields=price",
    ].map((query) => `/v1/popular?${query}`);
    const tags = await Promise.all(
      [workers.tokens, other].flatMap((worker) => paths.map((path) => tagOf(worker, path))),
    );
    expect(new Set(tags).size).toBe(tags.length);
    const statuses = await Promise.all(
      tags.map(async (tag) => (await other.fetch(paths[1], { headers: { "If-None-Match": tag } })).status),
    );
    expect(statuses).toEqual(tags.map((_, place) => (place === paths.length + 1 ? 304 : 200)));
  });
});

test("a default filter that does not fit the model gives 503s, which name its attribute to the owner alone", async () => {
  const worker = await startWorker({ model, variables: { ...SECRETS, DEFAULT_FILTER: "markdown > 0.2" } });
  onTestFinished(worker.stop);
  for (const list of LISTS) {
    const detail = await problemDetail(ask(worker, list, {}, USER), 503);
    expect(detail).toMatch(/DEFAULT_FILTER.* lacks/);
    expect(detail).not.toMatch(/markdown|landed|sourced/);
  }
  expect(await problemDetail(worker.fetch("/v1/popular", { headers: OWNER }), 503)).toContain(
    'no attribute "markdown"',
  );
  for (const path of ["/v1/items/p1", "/v1/items/p1/top-users", "/v1/users/c1/ratings"])
    await worker.json(path, { headers: OWNER });
});

describe("outside workerd", () => {
  const storage = {
    MODELS: folderBucket(model),
    POINTER: { get: async () => formatPointer({ version: local.card.version }) },
  };

  test.each([
    ["127.0.0.1", {}, "127.0.0.1:8787", true],
    ["::1", {}, "[::1]:8787", true],
    ["127.0.0.1", {}, "rebound.example", false],
    ["127.0.0.1", { USER_TOKEN_SECRET: "secret", PUBLIC_USER_ROUTES: "true" }, "127.0.0.1:8787", false],
    ["0.0.0.0", { EDGE_ALS_LOCAL_OWNER: "true" }, "127.0.0.1:8787", false],
  ])("under `serve` on %s with %j, a caller of %s is the owner: %s", async (host, environment, asked, isOwner) => {
    const env = { ...storage, ...withLocalOwner(workerVariables(host, environment)) };
    const { details } = await (await createApp(kernelModule()).request(`http://${asked}/v1/items/p1`, {}, env)).json();
    expect(["landed" in details, details.in_stock]).toEqual([isOwner, "yes"]);
  });

  test("a host's own handler gets the default filter, and private columns only if it asks", async () => {
    const open = (options?: object) =>
      liveRecommender(kernelModule(), { ...storage, DEFAULT_FILTER }, undefined, options);
    expect(idsOf(await (await open()).popular())).toEqual(idsOf(await local.popular({ filter: DEFAULT_FILTER })));
    expect(JSON.stringify(await (await open()).item("p1"))).not.toMatch(SECRET);
    expect(await (await open({ owner: true })).item("p1")).toEqual(await local.item("p1"));
  });
});
