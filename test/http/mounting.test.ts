import { fileURLToPath } from "node:url";
import { Hono } from "hono";
import { hc } from "hono/client";
import { afterAll, beforeAll, expect, test } from "vitest";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { createApp } from "../../src/http/app.ts";
import { MAX_BODY_BYTES } from "../../src/http/limits.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { awkwardModel, bearer, ITEM, problemDetail, SECRETS, USER } from "./fixture.ts";

const MOUNT = "/shops/north/recs";

let worker: TestWorker;
beforeAll(async () => {
  const entry = fileURLToPath(new URL("./host-worker.ts", import.meta.url));
  const variables = { ...SECRETS, CORS_ORIGINS: "*", EXPLORER: "false" };
  worker = await startWorker({ model: await awkwardModel(), entry, variables });
});
afterAll(() => worker.stop());

test("access and errors are the app's own under the mount", async () => {
  await problemDetail(worker.fetch(`${MOUNT}/v1/users/${USER}/ratings`), 401);
  await problemDetail(worker.fetch(`${MOUNT}/v1/popular?limit=0`), 400);
  await problemDetail(worker.fetch(`${MOUNT}/v1/items/unknown`), 404);
  await problemDetail(worker.fetch(`${MOUNT}/v1/popular`, { method: "PUT" }), 405);
  const typo = await worker.fetch(`${MOUNT}/v1/typo`);
  expect(await problemDetail(typo, 404)).toContain(`${MOUNT}/openapi.json`);
});

test("the description names the mount as its server", async () => {
  for (const mount of [MOUNT, ""]) {
    const { servers, paths } = await worker.json(`${mount}/openapi.json`);
    expect(servers).toEqual([{ url: mount || "/" }]);
    expect(paths).toHaveProperty(["/v1/popular"]);
  }
});

test("the host's routes, errors and headers stay its own", async () => {
  const body = "x".repeat(MAX_BODY_BYTES + 1);
  for (const [path, init, status, text] of [
    ["/", {}, 200, "the host's home"],
    ["/v1/orders", { method: "POST", body }, 200, `${body.length} bytes`],
    ["/fails", {}, 418, "the host's fault"],
    ["/missing", {}, 404, "the host's 404"],
  ] as const) {
    const response = await worker.fetch(path, init);
    expect([response.status, await response.text()]).toEqual([status, text]);
    expect([...response.headers.keys()].filter((name) => /^(cache|access)-control/.test(name))).toEqual([]);
  }
});

test("the host's own handler gets the recommender, and shares the app's cache", async () => {
  const own = await worker.json("/books/007");
  const response = await worker.fetch(`${MOUNT}/v1/items/007/similar?limit=3`);
  expect(await response.json()).toEqual(own);
  expect(response.headers.get("Server-Timing")).toContain("reads=0");
});

test("the explorer is at the mount, unless it is switched off", async () => {
  const host = new Hono().route("/recs", createApp(kernelModule()));
  const page = await host.request("/recs", {}, {});
  expect([page.status, page.headers.get("Content-Type")]).toEqual([200, expect.stringContaining("text/html")]);
  expect(await (await worker.fetch(MOUNT)).text()).toBe("the host's 404");
  await problemDetail(createApp(kernelModule()).request("/", {}, { EXPLORER: false }), 404);
});

test("Hono's client calls it", async () => {
  const client = hc<ReturnType<typeof createApp>>(worker.url + MOUNT, { headers: bearer(SECRETS.API_TOKEN) });
  const similar = await client.v1.items[":id"].similar.$get({
    param: { id: "-" },
    query: { id: "a/b", limit: 2, exclude: [ITEM] },
  });
  expect(await similar.json()).toEqual(await worker.json(`/v1/items/a%2Fb/similar?limit=2&exclude=${ITEM}`));
  const batch = await client.v1.predict.$post({ json: { pairs: [{ user: USER, item: ITEM }] } });
  expect(await batch.json()).toMatchObject({ results: [{ user: USER, cold: false }] });
});

test("a host without the bindings is told which to add", async () => {
  expect(await problemDetail(createApp(kernelModule()).request("/health", {}, {}), 503)).toContain("MODELS");
});
