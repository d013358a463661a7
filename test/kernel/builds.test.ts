import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { generateRatings } from "../../bench/support/generate.ts";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { createTrainer } from "../../scripts/fit/als/plan.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { kernelModule, threadedModule } from "../../scripts/shared/kernel-module.ts";

const [IMPORTS, GLOBALS, CODE, DATA] = [2, 6, 10, 11];

function sectionsOf(build: string) {
  const bytes = readFileSync(new URL(`../../src/kernel/${build}.wasm`, import.meta.url));
  const sections = new Map<number, Buffer>();
  for (let at = 8; at < bytes.length; ) {
    const id = bytes[at++];
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      size |= (bytes[at] & 127) << shift;
      more = bytes[at++] > 127;
    }
    sections.set(id, bytes.subarray(at, at + size));
    at += size;
  }
  return sections;
}

test("the two plain builds have byte-identical code, and differ in their imported memory", () => {
  const [worker, threads] = [sectionsOf("kernel"), sectionsOf("kernel-threads")];
  expect(worker.get(CODE).length).toBeGreaterThan(10_000);
  expect(worker.get(CODE).equals(threads.get(CODE))).toBe(true);
  expect(worker.get(IMPORTS).equals(threads.get(IMPORTS))).toBe(false);
});

test("the kernel has no state that a new thread would reset", () => {
  const sections = sectionsOf("kernel-threads");
  expect([sections.has(DATA), sections.has(GLOBALS)]).toEqual([false, false]);
});

test("a seed gives byte-identical factors on one, two and five threads, and another seed gives others", async () => {
  const rows = ratingMatrixOf(generateRatings({ users: 3_000, items: 1_500, ratings: 60_000 }));
  const pools = [1, 2, 5].map((threads) => new Pool(threads));
  const open = { rank: 20, lambda: 0.02, unobservedWeight: 0.2, weighting: "rating", iterations: 6 };
  const stateOf = (pool, plan) => {
    const trainer = createTrainer(pool, rows, plan);
    while (trainer.iterations < plan.iterations) trainer.iterate();
    const state = Buffer.concat(trainer.state());
    trainer.release();
    return state;
  };
  // Helpers join in when they are ready, and the comparison means little without them.
  await Promise.all(pools.map((pool) => pool.started));
  for (const method of ["ials", "als-wr", "variational"]) {
    for (const nonnegative of method === "variational" ? [false] : [false, true]) {
      const plan = { ...open, method, nonnegative, seed: 7 };
      const [one, two, five] = pools.map((pool) => stateOf(pool, plan));
      expect([two.equals(one), five.equals(one)]).toEqual([true, true]);
      expect(stateOf(pools[1], { ...plan, seed: 8 }).equals(one)).toBe(false);
    }
  }
  await Promise.all(pools.map((pool) => pool.close()));
});

test("training takes the fused build unless it is told otherwise, and the two agree closely", () => {
  const rows = ratingMatrixOf(generateRatings({ users: 500, items: 300, ratings: 10_000 }));
  const plan = { method: "ials", rank: 20, lambda: 0.02, unobservedWeight: 0.2, weighting: "rating", seed: 1 };
  onTestFinished(() => vi.unstubAllEnvs());
  const [fused, plain] = ["", "plain"].map((build) => {
    vi.stubEnv("EDGE_ALS_KERNEL", build);
    expect(threadedModule()).toBe(kernelModule(build ? "kernel-threads" : "kernel-fused"));
    const trainer = createTrainer(new Pool(1), rows, plan);
    while (trainer.iterations < 5) trainer.iterate();
    return trainer.loss();
  });
  expect(fused).not.toBe(plain);
  expect(fused / plain).toBeCloseTo(1, 4);
  vi.stubEnv("EDGE_ALS_KERNEL", "fast");
  expect(() => new Pool(1)).toThrow("EDGE_ALS_KERNEL must be plain or unset, not fast.");
});
