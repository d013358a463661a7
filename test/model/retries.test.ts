import { expect, test, vi } from "vitest";
import { openModel } from "../../scripts/pack/open.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { Isolate } from "../../src/query/isolate.ts";
import { folderBucket, generatedContents, packedModel } from "../support/models.ts";

const TRANSIENT = [
  "get: We encountered an internal error. Please try again. (10001)",
  "get: Please look at https://www.cloudflarestatus.com for issues or contact customer support. (10043)",
  "get: Reduce your concurrent request rate for the same object. (10058)",
  "Network connection lost.",
];

const folder = await packedModel(generatedContents({ users: 1000, items: 3000 }), { paged: true });
const [model, bucket] = [await openModel(folder), folderBucket(folder)];
const openCold = (get) => new Isolate(kernelModule()).open(model.card.version, { bucket: { get } });
const failing = (message) => vi.fn(() => Promise.reject(new Error(message)));

test("with one read in twenty failing, at least 999 of 1,000 cold queries succeed, and none is wrong", async () => {
  const random = seededRandom(1);
  const tally = { reads: 0, errors: 0, failed: 0 };
  async function get(key, options) {
    tally.reads++;
    if (random() >= 1 / 20) return bucket.get(key, options);
    const fail = failing(TRANSIENT[tally.errors++ % TRANSIENT.length]);
    // Some fail at once, and others while their bodies are read.
    return random() < 0.5 ? fail() : { arrayBuffer: fail };
  }
  const numbers = Array.from({ length: 1000 }, (_, number) => number).values();
  async function client() {
    for (const number of numbers) {
      const ask = (from) => (number % 2 ? from.similar(`i${number}`) : from.recommend(`u${number}`));
      const answer = await openCold(get)
        .then(ask)
        .catch(() => void tally.failed++);
      if (answer) expect(answer).toEqual(await ask(model));
    }
  }
  await Promise.all(Array.from({ length: 25 }, client));
  expect(tally.failed).toBeLessThanOrEqual(1);
  expect(tally.errors).toBeGreaterThan(750);
});

test.each([
  [TRANSIENT[0], 5],
  ["get: Unauthorized (10002)", 1],
  ["Too many API requests by single worker invocation.", 1],
])("a read that keeps failing with %j is tried %i times", async (message, tries) => {
  const get = failing(message);
  await expect(openCold(get)).rejects.toMatchObject({ kind: "unavailable", cause: { message } });
  expect(get).toHaveBeenCalledTimes(tries);
});

test("in an outage, a request's retries stop at 16 and a quarter of its reads", async () => {
  const get = vi.fn(bucket.get);
  const recommender = await openCold(get);
  get.mockImplementation(failing(TRANSIENT[1]));
  const answers = await Promise.allSettled(Array.from({ length: 200 }, (_, item) => recommender.item(`i${item}`)));
  expect(new Set(answers.map(({ reason }) => reason.kind))).toEqual(new Set(["unavailable"]));
  const reads = new Set(get.mock.calls.map((call) => JSON.stringify(call))).size;
  expect(reads).toBeGreaterThan(50);
  expect(get.mock.calls.length - reads).toBe(Math.floor(16 + reads / 4));
});
