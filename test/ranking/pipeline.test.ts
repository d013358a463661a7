import { expect, test, vi } from "vitest";
import { rank } from "../../src/ranking/pipeline.ts";
import { ExclusionSet } from "../../src/search/exclusion-set.ts";

/** Keys from 0, best first, each with as many ratings as its key. */
const candidatesOf = (length: number) =>
  Array.from({ length }, (_, key) => ({ key, check: 0, count: key, order: key, score: length - key }));
const source = (name: string, pool) => ({ name, candidates: vi.fn(() => pool) });
const request = { excluded: new ExclusionSet(new Uint32Array()), offset: 0, limit: 3 };
const keysOf = ({ results }) => results.map(({ key }) => key);

test("the first source that has a pool answers, and those after it are not asked", async () => {
  const sources = [source("a", undefined), source("b", { candidates: candidatesOf(5) }), source("c", undefined)];
  const page = await rank({ ...request, sources, offset: 1 });
  expect([page.by, keysOf(page)]).toEqual(["b", [1, 2, 3]]);
  expect(sources[1].candidates).toHaveBeenCalledWith(expect.objectContaining({ depth: 4 }));
  expect(sources[2].candidates).not.toHaveBeenCalled();
});

test("a source that ignores the filter is held to it, before the page is cut", async () => {
  const sources = [source("a", { candidates: candidatesOf(10) })];
  const excluded = new ExclusionSet(Uint32Array.of(3, 5));
  expect(keysOf(await rank({ ...request, sources, excluded, minRatings: 2, offset: 1 }))).toEqual([4, 6, 7]);
});

test("estimates are rescored near the page alone, and each candidate is on one page", async () => {
  // The true scores swap every pair of neighbours.
  const rescore = vi.fn(async (some) => some.map((one) => ({ ...one, score: one.score + (one.key % 2) * 1.5 })));
  const sources = [source("a", { candidates: candidatesOf(200), rescore })];
  expect(keysOf(await rank({ ...request, sources, limit: 4 }))).toEqual([1, 0, 3, 2]);
  expect(rescore.mock.calls.flat(2).length).toBeLessThan(14);

  const listed = [];
  for (let offset = 0; offset < 200; offset += 7) {
    listed.push(...keysOf(await rank({ ...request, sources, offset, limit: 7 })));
  }
  expect(listed.toSorted((a, b) => a - b)).toEqual(candidatesOf(200).map(({ key }) => key));
});
