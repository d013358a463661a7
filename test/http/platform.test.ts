// What Cloudflare would hold a request to, counted in workerd.
import { once } from "node:events";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { generatedContents, packedModel } from "../support/models.ts";
import { startWorker } from "../support/worker.ts";

const SIMILAR = "/v1/items/i1/similar";
const folder = await packedModel(generatedContents({ users: 300, items: 6000 }), { paged: true });
const model = await openModel(folder);
const expected = await model.similar("i1");
const entry = fileURLToPath(new URL("./counting-worker.ts", import.meta.url));
const worker = await startWorker({ model: folder, entry });
afterAll(() => worker.stop());

const counts = () => worker.json("/counts");

async function coldStart() {
  await worker.restart();
  await worker.miniflare.purgeCache("edge-als");
}
beforeEach(coldStart);

test("fifty equal requests to a cold isolate make at most twice the reads of one", async () => {
  await worker.json(SIMILAR);
  const alone = (await counts()).reads.length;
  await coldStart();
  const answers = await Promise.all(Array.from({ length: 50 }, () => worker.json(SIMILAR)));
  expect(answers).toEqual(Array(50).fill(expected));
  expect(alone).toBeGreaterThan(15);
  expect((await counts()).reads.length).toBeLessThanOrEqual(2 * alone);
});

test.each([1, 2, 3, 8])(
  "a request that is cancelled at its read number %i harms none that wait for it",
  async (read) => {
    const cancel = new AbortController();
    const first = worker.fetch(SIMILAR, { signal: cancel.signal }).catch(() => {});
    await vi.waitUntil(async () => (await counts()).reads.length >= read, { timeout: 60_000, interval: 1 });
    const others = Array.from({ length: 10 }, () => worker.json(SIMILAR));
    cancel.abort();
    await first;
    expect(await Promise.all(others)).toEqual(Array(10).fill(expected));
    const { reads } = await counts();
    expect(reads.length).toBeLessThanOrEqual(2 * new Set(reads).size);
  },
);

test("a transient error of R2 does not reach the caller", async () => {
  await worker.json("/fail-every/9");
  expect(await worker.json(SIMILAR)).toEqual(expected);
  const { reads } = await counts();
  expect(reads.length).toBeGreaterThan(new Set(reads).size);
});

test.each(["recommender", "wrapped-context", "own-request"])(
  "a host that asks twice (%s) and fetches ten times makes at most 50 calls",
  async (way) => {
    const backend = createServer((_, response) => response.end("ok"));
    await once(backend.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => backend.close().closeAllConnections());
    const lists = await worker.json(`/page/${way}?backend=http://127.0.0.1:${backend.address().port}`);
    expect(lists[1]).toEqual(await model.similar("i2", { minRatings: 0, limit: 100 }));
    const { reads, calls } = await counts();
    expect(reads.length).toBeGreaterThan(50);
    expect(calls).toBeGreaterThan(30);
    expect(calls).toBeLessThanOrEqual(50);
  },
);

test.each([
  ["a Worker", (id) => `/v1/items/${id}/similar?minRatings=0&limit=100`],
  ["a Durable Object, whose state outlasts a request", (id) => `/from-object/${id}`],
])("in %s, each request has Cache API calls of its own", async (_, pathOf) => {
  await worker.json(pathOf("i1"));
  const { calls } = await counts();
  await worker.json(pathOf("i2"));
  expect((await counts()).calls).toBe(2 * calls);
});

test("the Cache API keeps no page for more than a day", async () => {
  await worker.json(SIMILAR);
  expect(new Set((await counts()).cacheControls)).toEqual(new Set(["max-age=86400, immutable"]));
});
