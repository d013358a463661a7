import { Hono } from "hono";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { answerWith } from "../../src/http/answer.ts";
import { createApp } from "../../src/http/app.ts";
import { handleError } from "../../src/http/problems.ts";
import { STORE_ROUTES } from "../events/support.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import {
  awkwardModel,
  bearer,
  ITEM,
  inSeconds,
  OPEN,
  OTHER_USER,
  post,
  problemDetail,
  SECRETS,
  signed,
  USER,
} from "./fixture.ts";

const history = { history: [{ item: ITEM, rating: 5 }] };

/** Every route: who may call it, and a good request about `USER`. */
const RULES: Record<string, [access: "anyone" | "owner" | "user", path: string, body?: object]> = {
  "GET /": ["anyone", "/"],
  "GET /edge-als.js": ["anyone", "/edge-als.js"],
  "GET /health": ["anyone", "/health"],
  "GET /openapi.json": ["anyone", "/openapi.json"],
  "GET /v1/model": ["anyone", "/v1/model"],
  "GET /v1/popular": ["anyone", "/v1/popular?limit=100"],
  "GET /v1/items": ["anyone", "/v1/items?q=awkward"],
  "GET /v1/items/:id": ["anyone", `/v1/items/${ITEM}`],
  "GET /v1/items/:id/similar": ["anyone", `/v1/items/${ITEM}/similar?limit=100`],
  "GET /v1/items/:id/together": ["anyone", `/v1/items/${ITEM}/together?limit=100`],
  "GET /v1/trending": ["anyone", "/v1/trending?limit=100"],
  "POST /v1/recommendations": ["anyone", "/v1/recommendations?explain=true", history],
  "POST /v1/rank": ["anyone", "/v1/rank?explain=true", { items: [ITEM, "007"], ...history }],
  "GET /v1/items/:id/top-users": ["owner", `/v1/items/${ITEM}/top-users`],
  "GET /v1/users/:id/similar": ["owner", `/v1/users/${USER}/similar`],
  "GET /v1/users/:id/recommendations": ["user", `/v1/users/${USER}/recommendations`],
  "POST /v1/users/:id/recommendations": ["user", `/v1/users/${USER}/recommendations`, history],
  "GET /v1/users/:id/ratings": ["user", `/v1/users/${USER}/ratings`],
  "GET /v1/predict": ["user", `/v1/predict?user=${USER}&item=${ITEM}`],
  "POST /v1/predict": ["user", "/v1/predict", { pairs: [{ user: USER, item: ITEM }] }],
};

const routes = Object.entries(RULES).map(([route, [access, path, body]]) => ({ route, access, path, body }));
const privateRoutes = [
  ...routes.filter(({ access }) => access !== "anyone"),
  { route: "POST /v1/rank with a user", access: "user", path: "/v1/rank", body: { items: [ITEM], user: USER } },
];

const claims = { sub: USER, exp: inSeconds(600) };
const base64 = (value: object) => Buffer.from(JSON.stringify(value)).toString("base64url");
const own = await signed(claims);
const others = await signed({ ...claims, sub: OTHER_USER });

const BAD_TOKENS = {
  wrong: "not the token",
  "a prefix of the right one": SECRETS.API_TOKEN.slice(0, -1),
  "the signing secret": SECRETS.USER_TOKEN_SECRET,
  expired: await signed({ ...claims, exp: inSeconds(-1) }),
  "expired in 1970": await signed({ ...claims, exp: 0 }),
  "with a word for exp": await signed({ ...claims, exp: "never" }),
  "without exp": await signed({ sub: USER }),
  "without sub": await signed({ exp: claims.exp }),
  "not valid yet": await signed({ ...claims, nbf: inSeconds(300) }),
  unsigned: `${base64({ alg: "none", typ: "JWT" })}.${base64(claims)}.`,
  "with its signature cut off": own.slice(0, own.lastIndexOf(".") + 1),
  "with an altered sub": others.replace(/\..*\./, `.${base64(claims)}.`),
  "signed with another secret": await signed(claims, "another secret"),
  "signed with HS512": await signed(claims, SECRETS.USER_TOKEN_SECRET, 512),
};

let model: string;
let worker: TestWorker;
beforeAll(async () => {
  model = await awkwardModel({ blended: true });
  worker = await startWorker({ model, variables: SECRETS });
});
afterAll(() => worker.stop());

const call = ({ path, body }: { path: string; body?: object }, headers = {}, on = worker) =>
  on.fetch(path, body ? post(body, headers) : { headers });

test("every route of the app has an access rule", () => {
  // `ALL` marks the refusals of other methods and paths, which the next test holds to refusing.
  const served = createApp(kernelModule()).routes.filter(({ method }) => method !== "ALL");
  expect(new Set(served.map(({ method, path }) => `${method} ${path}`))).toEqual(
    new Set(Object.keys({ ...RULES, ...STORE_ROUTES })),
  );
});

test("no route takes every method", async () => {
  for (const { method, path } of createApp(kernelModule()).routes) {
    if (method === "ALL") expect([404, 405], path).toContain((await worker.fetch(path, { method: "PUT" })).status);
  }
});

test("a route that was given no rule answers nobody", async () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const answer = answerWith(kernelModule());
  const app = new Hono().onError(handleError).get("/new", (c) => answer(c, (recommender) => recommender.card));
  await problemDetail(app.request("/new"), 500);
  expect(String(log.mock.calls[0])).toContain("no access rule");
});

describe.each(privateRoutes)("$route", (route) => {
  test("refuses no token and every bad one", async () => {
    const bare = await call(route);
    expect(bare.headers.get("WWW-Authenticate")).toBe("Bearer");
    await problemDetail(bare, 401);
    for (const [kind, token] of Object.entries(BAD_TOKENS)) {
      const response = await call(route, bearer(token));
      expect(response.status, kind).toBe(401);
      expect(await problemDetail(response, 401)).not.toContain(token);
    }
  });

  test("refuses another user's token", async () => {
    await problemDetail(call(route, bearer(others)), 403);
  });

  test(`${route.access === "user" ? "takes" : "refuses"} the user's own token`, async () => {
    expect((await call(route, bearer(own))).status).toBe(route.access === "user" ? 200 : 403);
  });

  test("takes the API token, and keeps the answer out of caches", async () => {
    const { status, headers } = await call(route, { ...bearer(SECRETS.API_TOKEN), "If-None-Match": "*" });
    expect([status, headers.get("Cache-Control"), headers.get("ETag")]).toEqual([200, "private, no-store", null]);
  });
});

test.each(routes.filter(({ access }) => access === "anyone"))("$route is open and names no user", async (route) => {
  const response = await call(route, bearer("ignored"));
  expect(response.status).toBe(200);
  expect(response.headers.get("Cache-Control")).toBeTruthy();
  expect(await response.text()).not.toMatch(/"(another )?reader"|"user-/);
});

test("a user token cannot reach another user by a side door", async () => {
  const pairs = [USER, OTHER_USER].map((user) => ({ user, item: ITEM }));
  await problemDetail(call({ path: "/v1/predict", body: { pairs } }, bearer(own)), 403);
  await problemDetail(call({ path: `/v1/users/-/ratings?id=${OTHER_USER}` }, bearer(own)), 403);
  await problemDetail(call({ path: `/v1/predict?user=${USER}&user=${OTHER_USER}&item=${ITEM}` }, bearer(own)), 400);
  const ownRatings = await worker.json(`/v1/users/${USER}/ratings`, { headers: bearer(own) });
  expect(await worker.json(`/v1/users/${USER}/ratings?id=${OTHER_USER}`, { headers: bearer(own) })).toEqual(ownRatings);
});

test("a visitor cannot borrow a stored history", async () => {
  expect(await worker.json(`/v1/recommendations?user=${USER}&id=${USER}`, post(history))).toMatchObject({ used: 1 });
  await problemDetail(worker.fetch("/v1/recommendations", post({ ...history, user: USER })), 400);
});

test("the token is checked before the request is, and on HEAD too", async () => {
  await problemDetail(worker.fetch("/v1/items/unknown/top-users?limit=0"), 401);
  expect((await worker.fetch(`/v1/users/${USER}/ratings`, { method: "HEAD" })).status).toBe(401);
});

test("a token from a signer whose clock is ahead is good", async () => {
  const token = await signed({ ...claims, iat: inSeconds(30) });
  expect((await call({ path: `/v1/users/${USER}/ratings` }, bearer(token))).status).toBe(200);
});

test.each([
  ["nothing is set", {}, [403, 403]],
  ["the secrets are empty", { API_TOKEN: "", USER_TOKEN_SECRET: "", PUBLIC_USER_ROUTES: "false" }, [403, 403]],
  ["the owner opened them", OPEN, [200, 200]],
  ["a secret was added to open routes", { ...OPEN, API_TOKEN: `${SECRETS.API_TOKEN}\n` }, [401, 200]],
  ["only user tokens are set up", { USER_TOKEN_SECRET: SECRETS.USER_TOKEN_SECRET }, [401, 401]],
])("private routes, without and with the API token, when %s", async (_, variables, statuses) => {
  const other = await startWorker({ model, variables });
  try {
    for (const route of privateRoutes) {
      const responses = [await call(route, {}, other), await call(route, bearer(SECRETS.API_TOKEN), other)];
      expect(responses.map(({ status }) => status)).toEqual(statuses);
      expect(responses[0].headers.get("Cache-Control")).toContain("no-store");
    }
  } finally {
    await other.stop();
  }
});
