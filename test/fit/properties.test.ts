import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { generateRatings } from "../../bench/support/generate.ts";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { HeldOutLists } from "../../scripts/evaluate/held-out-lists.ts";
import { measureErrors } from "../../scripts/evaluate/rating.ts";
import { checkMemory, memoryNeeded } from "../../scripts/fit/als/memory.ts";
import { createTrainer } from "../../scripts/fit/als/plan.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { METHODS } from "../../scripts/fit/als/settings.ts";
import { EXACT } from "../../scripts/fit/als/trainer.ts";
import { fitWeighting } from "../../scripts/fit/als/weighting.ts";
import { weightOf } from "../../src/model/objective.ts";
import { ratingsOf } from "../support/rows.ts";

const pool = new Pool(1);
afterAll(() => pool.close());

const someRows = (values) =>
  fc
    .array(fc.tuple(fc.nat(14), fc.nat(14), values), { minLength: 1, maxLength: 120, size: "max" })
    .map((triples) => ratingMatrixOf(ratingsOf(triples)));

const somePlan = (methods, lambdas) =>
  fc.record({
    method: fc.constantFrom(...methods),
    rank: fc.integer({ min: 1, max: 40 }),
    seed: fc.nat(),
    lambda: fc.constantFrom(...lambdas),
    unobservedWeight: fc.constantFrom(0, 0.01, 1, 50),
    weighting: fc.constantFrom("rating", "log", "none"),
    nonnegative: fc.boolean(),
  });

test.each([
  ["the exact solver", EXACT],
  ["the default solver", undefined],
])("the loss never rises under %s", (_, steps) => {
  const plans = somePlan(["ials", "als-wr"], [0.01, 0.1, 3]);
  const property = fc.property(someRows(fc.integer({ min: -2, max: 5 })), plans, (rows, plan) => {
    const trainer = createTrainer(pool, rows, { ...plan, steps });
    let before = trainer.loss();
    for (let step = 0; step < 10; step++) {
      trainer.halfStep(...(step % 2 ? ["users", "items"] : ["items", "users"]));
      expect(trainer.loss()).toBeLessThanOrEqual(before * (1 + 1e-4) + 1e-6);
      before = trainer.loss();
    }
    trainer.release();
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("factors are always finite", () => {
  const values = fc.constantFrom(0, 1, 1, 1, 5, -10, 1e-6, 1e4, Number.NaN);
  const rated = someRows(values).filter((rows) => rows.values.some((value) => !Number.isNaN(value)));
  const plans = somePlan(METHODS, [0, 1e-9, 0.01, 10, 1e6]);
  const property = fc.property(rated, plans, fc.constantFrom(undefined, EXACT), (rows, plan, steps) => {
    const trainer = createTrainer(pool, rows, { ...plan, steps: plan.nonnegative ? undefined : steps });
    while (trainer.iterations < 25) trainer.iterate();
    const { users, items, biases } = trainer.vectorSet();
    trainer.release();
    for (const numbers of [
      users.read(0, users.rows),
      items.read(0, items.rows),
      biases?.users ?? [],
      biases?.items ?? [],
    ]) {
      expect(numbers.every(Number.isFinite)).toBe(true);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 600 });
});

test.each([
  ["ratings", "rating", [1, 3, 5, Number.NaN], [0, 1, 2, 1]],
  ["ratings", "rating", [-1, 0, 4], [0, 0.5, 2.5]],
  ["ratings", "rating", [4, 5], [1, 1]],
  ["ratings", "rating", [-1, 1], [0, 2]],
  ["ratings", "none", [1, 3, 5], [1, 1, 1]],
  ["binary", "rating", [0, 1, 1, 0], [0, 2, 2, 0]],
  ["binary", "rating", [1, 1], [1, 1]],
  ["counts", "log", [1, 3, 7], [0.5, 1, 1.5]],
  ["counts", "rating", [1, 3], [0.5, 1.5]],
  ["interactions", "log", [Number.NaN], [1]],
])("%s weighted by %s: %j weigh %j", (feedback, kind, values, weights) => {
  const rows = ratingMatrixOf(
    ratingsOf(
      values.map((value, item) => [0, item, value]),
      feedback,
    ),
  );
  const weighting = fitWeighting(rows, kind);
  expect(values.map((value) => weightOf(weighting, value))).toEqual(weights.map((weight) => expect.closeTo(weight, 6)));
});

test.each(METHODS)("the memory that is worked out for %s covers what it uses, and little more", async (method) => {
  const shape = { users: 60_000, items: 40_000, ratings: 400_000 };
  const rows = ratingMatrixOf(generateRatings(shape));
  const own = new Pool(2);
  const plan = {
    method,
    rank: 200,
    seed: 1,
    lambda: 0.1,
    unobservedWeight: 0.1,
    weighting: "none",
    nonnegative: false,
  };
  const trainer = createTrainer(own, rows, plan);
  trainer.iterate();
  await new HeldOutLists(rows, rows, 10, 50).scoreModel(trainer);
  measureErrors(trainer, rows, rows);
  const spare =
    memoryNeeded({ ...shape, rows: shape.ratings, threads: 2 }, method, 200) - own.kernel.memory.buffer.byteLength;
  expect(spare).toBeGreaterThan(0);
  expect(spare).toBeLessThan(100e6);
  await own.close();
});

test("what cannot fit is refused, naming the largest rank that does", () => {
  const size = { users: 5e6, items: 2e6, rows: 5e7, threads: 2 };
  const refusal = (rank) => {
    try {
      checkMemory(size, ["ials", "variational"], { rank });
    } catch (error) {
      return error.message;
    }
  };
  const [, largest] = /--rank (\d+).*--sample.*--engine spark/.exec(refusal(200));
  expect(refusal(Number(largest))).toBeUndefined();
  expect(refusal(Number(largest) + 1)).toContain(`--rank ${largest}`);
  expect(() => checkMemory({ ...size, rows: 3e8 }, ["ials"], {})).toThrow(/No rank fits/);
});
