import { decode } from "hono/jwt";
import { request } from "undici";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { withLocalOwner, workerVariables } from "../../scripts/deploy/serve/variables.ts";
import { LOCAL_OWNER } from "../../src/http/bindings.ts";
import {
  awkwardModel,
  bearer,
  ITEM,
  inSeconds,
  OPEN,
  post,
  problemDetail,
  SECRETS,
  signed,
  USER,
} from "../http/fixture.ts";
import { startWorker } from "../support/worker.ts";
import { asUser, idsOf, type LiveWorker, OWNER, STORE_ROUTES, startLive } from "./support.ts";

const CALLERS = {
  nobody: async () => ({}),
  "a wrong token": async () => bearer("wrong"),
  "an expired token": async (sub) => bearer(await signed({ sub, exp: inSeconds(-1), visitor: true })),
  "another user": () => asUser("another"),
  "the user": asUser,
  "the visitor": async (sub) => bearer(await signed({ sub, exp: inSeconds(600), visitor: true })),
  "the owner": async () => OWNER,
};

const VISITORS = { VISITOR_EVENTS: "true" };
const all = (statuses: string) => Object.keys(CALLERS).map(() => statuses);
const WITH_SECRETS = [
  "401 401 401 200 401 401",
  "401 401 401 401 401 401",
  "401 401 401 401 401 401",
  "403 403 403 403 403 403",
  "200 403 403 403 200 200",
  "200 403 403 200 200 200",
  "200 200 200 200 200 200",
];

// A row for each caller, and in it a status for each route.
test.each([
  ["both secrets", { ...SECRETS, ...VISITORS }, WITH_SECRETS],
  ["both secrets and PUBLIC_USER_ROUTES", { ...SECRETS, ...OPEN, ...VISITORS }, WITH_SECRETS],
  ["PUBLIC_USER_ROUTES alone", { ...OPEN, ...VISITORS }, all("403 403 403 403 403 403")],
  ["nothing set", {}, all("403 403 403 403 403 403")],
  [
    "API_TOKEN alone",
    { API_TOKEN: SECRETS.API_TOKEN, ...VISITORS },
    [...all("401 401 401 403 401 401").slice(1), "200 200 200 403 200 200"],
  ],
  [
    "visitors switched off",
    SECRETS,
    [
      ...all("401 401 401 403 401 401").slice(4),
      "403 403 403 403 403 403",
      "200 403 403 403 200 200",
      "403 403 403 403 200 200",
      "200 200 200 403 200 200",
    ],
  ],
  [
    "serve on loopback",
    { ...OPEN, [LOCAL_OWNER]: "true", ...VISITORS },
    ["200 200 200 200 200 200", ...all("200 200 200 401 200 200").slice(1)],
  ],
])("the access table with %s", async (_, variables, expected) => {
  const worker = await startWorker({ variables, events: {} });
  const rows = Object.values(CALLERS).map(async (headersOf, caller) => {
    const [user, statuses] = [`user-${caller}`, []];
    for (const route of Object.values(STORE_ROUTES))
      statuses.push((await worker.fetch(...route(user, await headersOf(user)))).status);
    return statuses.join(" ");
  });
  expect(await Promise.all(rows).finally(worker.stop)).toEqual(expected);
});

test("with no store, the routes are not there, and say how to get them", async () => {
  const worker = await startWorker({ variables: { ...SECRETS, ...VISITORS, EVENTS: "a variable of the host's" } });
  const details = Object.values(STORE_ROUTES).map((route) => problemDetail(worker.fetch(...route(USER, OWNER)), 404));
  for (const detail of await Promise.all(details).finally(worker.stop)) expect(detail).toContain("init --events");
});

describe("with a store", () => {
  let worker: LiveWorker;
  beforeAll(async () => {
    worker = await startLive(await awkwardModel(), { variables: { CORS_ORIGINS: "https://shop.example" } });
  });
  afterAll(() => worker.stop());

  const from = (address: string, headers = {}) => ({
    method: "POST",
    headers: { "CF-Connecting-IP": address, ...headers },
  });
  const hoursAway = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();

  test.each([
    [{ type: "purchase" }, /a purchase/],
    [{ type: "Order Completed" }, /a purchase/],
    [{ quantity: 2 }, /a purchase/],
    [{ type: "refund" }, /a return/],
    [{ type: "cart", quantity: -1 }, /a return/],
    [{ rating: 1e9 }, /above 100/],
    [{ time: hoursAway(2) }, /an hour/],
    [{ time: hoursAway(-2) }, /an hour/],
    [{ user: "another" }, /only their events/],
  ])("a user's token may not post %j, and nothing of its batch is stored", async (claim, cause) => {
    const events = [
      { user: "browser", item: ITEM },
      { user: "browser", item: ITEM, ...claim },
    ];
    expect(await problemDetail(worker.fetch("/v1/events", post({ events }, await asUser("browser"))), 403)).toMatch(
      cause,
    );
    expect(await worker.history("browser")).toEqual({});
  });

  test("a user's token has a limit of rate, and the owner has none", async () => {
    const events = (user: string, length: number) =>
      Array.from({ length }, () => ({ user, item: ITEM, time: hoursAway(-0.5) }));
    const send = async (user: string, length: number) =>
      worker.fetch("/v1/events", post({ events: events(user, length) }, await asUser(user)));
    await problemDetail(send("eager", 201), 413);
    expect((await send("eager", 200)).status).toBe(200);
    const refused = await send("eager", 1);
    expect(refused.headers.get("Retry-After")).toBe("60");
    await problemDetail(refused, 429);
    expect((await send("calm", 1)).status).toBe(200);
    expect((await worker.add(events("eager", 1000))).accepted).toBe(1000);
  });

  test("a visitor gets a random id and a year's token, which posts, lists and renews", async () => {
    const [{ user, token }, other] = await Promise.all(
      [1, 2].map(() => worker.json("/v1/visitors", from("192.0.2.1"))),
    );
    expect(user).not.toBe(other.user);
    expect(decode(token).payload.exp).toBeGreaterThan(inSeconds(364 * 86_400));
    const renewed = await worker.json("/v1/visitors", from("192.0.2.1", bearer(token)));
    expect(renewed.user).toBe(user);
    await worker.json("/v1/events", post({ user, item: ITEM, rating: 5 }, bearer(renewed.token)));
    const list = await worker.json(`/v1/users/${user}/recommendations`, { headers: bearer(token) });
    expect(list.results).toEqual(
      (await worker.send("/v1/recommendations", { history: [{ item: ITEM, rating: 5 }] })).results,
    );
  });

  test("one address, or one IPv6 network, gets only so many visitors, and may still renew", async () => {
    const made = await Promise.all(
      Array.from({ length: 60 }, (_, host) => worker.json("/v1/visitors", from(`2001:db8::${host}`))),
    );
    await problemDetail(worker.fetch("/v1/visitors", from("2001:0db8:0:0:1:2:3:4")), 429);
    for (const init of [
      from("2001:db8:0:1::1"),
      from("2001:db8::1", bearer(made[0].token)),
      from("2001:db8::1", OWNER),
    ]) {
      expect((await worker.fetch("/v1/visitors", init)).status).toBe(200);
    }
  });

  test("a page may erase its user, who then has no predictions of their own", async () => {
    const headers = { Origin: "https://shop.example", "Access-Control-Request-Method": "DELETE" };
    const preflight = await worker.fetch(`/v1/users/${USER}`, { method: "OPTIONS", headers });
    expect(preflight.headers.get("Access-Control-Allow-Methods")).toContain("DELETE");
    const predict = (user: string) => worker.get(`/v1/predict?user=${user}&item=${ITEM}`);
    expect((await predict(USER)).cold).toBe(false);
    await worker.json(`/v1/users/-?id=${USER}`, { method: "DELETE", headers: await asUser(USER) });
    expect(await predict(USER)).toEqual({ ...(await predict("nobody")), user: USER });
  });

  test("a user is hidden whichever spelling of their id the model has", async () => {
    const users = async () =>
      (
        await Promise.all(
          [0, 100, 200, 300].map((offset) =>
            worker.get(`/v1/items/${ITEM}/top-users?minRatings=0&limit=100&offset=${offset}`),
          ),
        )
      ).flatMap(idsOf);
    expect(await users()).toContain("é");
    await worker.erase("é".normalize("NFD"));
    expect(await users()).not.toContain("é");
  });
});

test("`serve` with no secret takes a caller under another name, or behind any proxy, for the public", async () => {
  const variables = withLocalOwner(workerVariables("127.0.0.1", VISITORS));
  const worker = await startWorker({ model: await awkwardModel(), variables, events: {} });
  onTestFinished(worker.stop);
  const paths = [
    "/v1/events",
    `/v1/items/${ITEM}/top-users`,
    `/v1/predict?user=${USER}&item=${ITEM}`,
    ...["ratings", "recommendations", "similar", "erasure"].map((route) => `/v1/users/${USER}/${route}`),
  ];
  const statusOf = async (path: string, headers: object, method = "GET") => {
    const { statusCode, body } = await request(worker.url + path, { method, headers });
    await body.dump();
    return statusCode;
  };
  const statusesOf = async (headers: object) => [
    ...new Set([
      ...(await Promise.all(paths.map((path) => statusOf(path, headers)))),
      await statusOf("/v1/visitors", headers, "POST"),
    ]),
  ];
  expect([await statusesOf({}), await statusesOf({ Host: "localhost:8787" })]).toEqual([[200], [200]]);
  const names =
    "Forwarded X-Forwarded-For X-Forwarded-Host X-Forwarded-Proto X-Real-IP Via CF-Connecting-IP CF-Ray True-Client-IP X-Client-IP X-Original-Host Tailscale-User-Login";
  for (const headers of [
    { Host: "shop.example" },
    { Host: "localhost.example" },
    ...names.split(" ").map((name) => ({ [name]: "127.0.0.1" })),
  ]) {
    expect([headers, await statusesOf(headers), await statusOf("/v1/popular", headers)]).toEqual([headers, [403], 200]);
  }
});
