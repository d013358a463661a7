import { expect, onTestFinished, test, vi } from "vitest";
import { cacheOf, keepFirst } from "../../src/model/cache.ts";
import { defaultMinRatings } from "../../src/model/min-ratings.ts";
import { ReadClaims } from "../../src/model/read-claims.ts";
import { ReadLimiter } from "../../src/model/read-limiter.ts";

test("the cache lets the least recently used go, and refuses what could never fit", () => {
  const cache = cacheOf<string[]>(10);
  const [first, , again] = ["a", "b", "a"].map((key) => keepFirst(cache, key, [key], 4));
  expect(again).toBe(first);
  keepFirst(cache, "c", ["c"], 4);
  expect(keepFirst(cache, "d", ["d"], 11)).toEqual(["d"]);
  const kept = ["a", "b", "c", "d"].map((key) => cache.get(key)?.[0]);
  expect([cache.calculatedSize, ...kept]).toEqual([8, "a", undefined, "c", undefined]);
});

test("the limiter holds a read back until there is room, or until a cancelled request's loan lapses", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const limiter = new ReadLimiter(() => 10);
  const giveBack = await limiter.borrow(8);
  const passed: number[] = [];
  for (const bytes of [4, 20]) limiter.borrow(bytes).then(() => passed.push(bytes));
  await vi.advanceTimersByTimeAsync(100);
  expect(passed).toEqual([]);
  giveBack();
  await vi.advanceTimersByTimeAsync(100);
  expect([passed, limiter.held]).toEqual([[4], 4]);
  await vi.advanceTimersByTimeAsync(3000);
  expect([passed, limiter.held]).toEqual([[4, 20], 20]);
});

test("one waiter takes over a read that never ends, and none waits for more than two such reads", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const claims = new ReadClaims<string>();
  const read = vi.fn(() => new Promise(() => {}));
  for (let request = 0; request < 10; request++) claims.join()("page", () => undefined, read);
  for (const [milliseconds, reads] of [
    [990, 1],
    [20, 2],
    [980, 2],
    [20, 10],
  ]) {
    await vi.advanceTimersByTimeAsync(milliseconds);
    expect(read).toHaveBeenCalledTimes(reads);
  }
});

test("a read that fails gives its error to its own request alone, and is kept alive for the others", async () => {
  const [claims, waitUntil] = [new ReadClaims<string>(), vi.fn()];
  const unknown = () => undefined;
  const outcomes = await Promise.allSettled([
    claims.join({ waitUntil })("page", unknown, () => Promise.reject("down")),
    claims.join()("page", unknown, async () => "value"),
  ]);
  expect(outcomes).toMatchObject([{ reason: "down" }, { value: "value" }]);
  await expect(waitUntil.mock.calls[0][0]).resolves.toBeUndefined();
});

test.each([
  [{ 5: 200, 1: 1000 }, 5],
  [{ 9: 199, 3: 1, 1: 1000 }, 3],
  [{ 9: 20, 2: 1, 0: 50 }, 2],
  [{ 0: 300 }, 0],
])("with rows by their ratings %j, minRatings is %i", (rows, expected) => {
  const counts = Object.entries(rows).flatMap(([count, length]) => new Array(length).fill(Number(count)));
  expect(defaultMinRatings(Uint32Array.from(counts))).toBe(expected);
});
