import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { publishedFiles } from "../../scripts/pack/folder.ts";
import { openModel } from "../../scripts/pack/open.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { createApp } from "../../src/http/app.ts";
import { formatPointer, objectKey, POINTER_KEY, POINTER_TTL_SECONDS } from "../../src/model/pointer.ts";
import { startWorker, type TestWorker } from "../support/worker.ts";
import { awkwardModel, ITEM, OPEN, post, problemDetail } from "./fixture.ts";

const SIMILAR = `/v1/items/${ITEM}/similar`;

let folders: string[];
let worker: TestWorker;
beforeAll(async () => {
  folders = [await awkwardModel({ paged: true, seed: 1 }), await awkwardModel({ paged: true, seed: 2 })];
});
afterEach(async () => {
  vi.restoreAllMocks();
  await worker.stop();
});

function usageOf(response: Response) {
  const timing = response.headers.get("Server-Timing")?.match(/^storage;desc="reads=(\d+) bytes=(\d+) held=(\d+)"$/);
  const [reads, bytes, held] = timing?.slice(1).map(Number) ?? [];
  return { reads, bytes, held };
}

test("a repeated query takes no reads", async () => {
  worker = await startWorker({ model: folders[0], variables: OPEN });
  const cold = usageOf(await worker.fetch(SIMILAR));
  for (const figure of Object.values(cold)) expect(figure).toBeGreaterThan(0);
  expect(usageOf(await worker.fetch(SIMILAR))).toMatchObject({ reads: 0, bytes: 0 });
  expect(usageOf(await worker.fetch("/v1/items/unknown")).held).toBeGreaterThan(0);
});

test("a public answer may be cached until the version changes", async () => {
  worker = await startWorker({ model: folders[0] });
  const first = await worker.fetch(SIMILAR);
  const etag = `W/"${(await first.json()).model}"`;
  expect([first.headers.get("ETag"), first.headers.get("Cache-Control")]).toEqual([etag, "public, max-age=60"]);

  for (const tags of [etag, etag.slice(2), `"other", ${etag}`]) {
    const again = await worker.fetch(SIMILAR, { headers: { "If-None-Match": tags } });
    expect([again.status, await again.text(), again.headers.get("ETag")]).toEqual([304, "", etag]);
    expect(again.headers.get("Cache-Control")).toBe("public, max-age=60");
  }

  const version = await worker.publish(folders[1]);
  await worker.restart();
  const changed = await worker.fetch(SIMILAR, { headers: { "If-None-Match": etag } });
  expect([changed.status, changed.headers.get("ETag")]).toEqual([200, `W/"${version}"`]);
});

test("a visitor's list and the health check are never cached", async () => {
  worker = await startWorker({ model: folders[0] });
  const headers = { "If-None-Match": `W/"${(await worker.json("/health")).model}"` };
  const responses = [
    worker.fetch("/health", { headers }),
    worker.fetch("/v1/recommendations", post({ history: [] }, headers)),
  ];
  for (const { status, headers } of await Promise.all(responses)) {
    expect([status, headers.get("Cache-Control"), headers.get("ETag")]).toEqual([200, "private, no-store", null]);
  }
});

test("with no model it says what to do, and answers as soon as there is one", async () => {
  worker = await startWorker();
  for (const path of ["/health", "/v1/model", SIMILAR]) {
    const response = await worker.fetch(path);
    expect(response.headers.get("Retry-After")).toBe("10");
    expect(await problemDetail(response, 503)).toContain("edge-als publish");
  }
  expect((await worker.fetch("/openapi.json")).status).toBe(200);
  await (await worker.namespace()).put(POINTER_KEY, '{"format":99}');
  expect(await problemDetail(worker.fetch("/health"), 503)).toContain("Upgrade");
  await (await worker.namespace()).delete(POINTER_KEY);
  await worker.publish(folders[0]);
  expect((await worker.fetch(SIMILAR)).status).toBe(200);
});

test.each(["altered", "missing"])("a page that is %s gives a 503, and is not kept", async (fault) => {
  worker = await startWorker({ model: folders[0] });
  const { card, files } = await publishedFiles(folders[0]);
  const bucket = await worker.bucket();
  const originals = new Map<string, Uint8Array>();
  for (const { name } of files.slice(0, -1)) {
    const key = objectKey(card.version, name, card.format);
    const bytes = new Uint8Array(await (await bucket.get(key))?.arrayBuffer());
    originals.set(key, bytes);
    await (fault === "missing"
      ? bucket.delete(key)
      : bucket.put(
          key,
          bytes.map((byte) => byte ^ 1),
        ));
  }
  expect(await problemDetail(worker.fetch(SIMILAR), 503)).toContain("damaged");

  for (const [key, bytes] of originals) await bucket.put(key, bytes);
  expect(await worker.json(SIMILAR)).toEqual(await (await openModel(folders[0])).similar(ITEM));
});

describe("the pointer", () => {
  /** The app on Node over Miniflare's storage, where the test can move the clock and watch KV. */
  async function appOverStorage() {
    worker = await startWorker();
    const versions = [await worker.publish(folders[1]), await worker.publish(folders[0])].reverse();
    const namespace = await worker.namespace();
    const env = { MODELS: await worker.bucket(), POINTER: { get: vi.fn((key: string) => namespace.get(key)) } };
    const app = createApp(kernelModule());
    let now = Date.now();
    vi.spyOn(Date, "now").mockImplementation(() => now);
    return {
      env,
      versions,
      get: (path: string) => app.request(path, {}, env),
      point: (version: string) => namespace.put(POINTER_KEY, formatPointer({ version })),
      wait: (seconds: number) => (now += seconds * 1000),
    };
  }

  test("is read once in its time to live, and outlasts a failure of KV", async () => {
    const { env, versions, get, point, wait } = await appOverStorage();
    const live = async () => (await (await get("/health")).json()).model;
    expect(await live()).toBe(versions[0]);
    await point(versions[1]);
    wait(POINTER_TTL_SECONDS - 1);
    expect([await live(), env.POINTER.get.mock.calls.length]).toEqual([versions[0], 1]);
    wait(1);
    expect([await live(), env.POINTER.get.mock.calls.length]).toEqual([versions[1], 2]);
    wait(POINTER_TTL_SECONDS);
    env.POINTER.get.mockRejectedValue(new Error("KV is down"));
    expect(await live()).toBe(versions[1]);
  });

  test("may move while a request waits for a page, and the answer keeps to one version", async () => {
    const { env, versions, get, point, wait } = await appOverStorage();
    const bucket = env.MODELS;
    await get("/health");
    const { files } = await publishedFiles(folders[0]);
    const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    env.MODELS = {
      async get(...args: [string]) {
        if (files.some(({ name }) => name.endsWith(".pack") && args[0].endsWith(name))) {
          reached.resolve();
          await released.promise;
        }
        return bucket.get(...args);
      },
    };
    const early = get("/v1/items/007/similar");
    await reached.promise;
    await point(versions[1]);
    wait(POINTER_TTL_SECONDS);
    const late = await get("/v1/items/007/similar");
    released.resolve();
    for (const [index, response] of [await early, late].entries()) {
      expect(await response.json()).toEqual(await (await openModel(folders[index])).similar("007"));
      expect(response.headers.get("ETag")).toBe(`W/"${versions[index]}"`);
    }
  });
});
