import { afterAll, describe, expect, test } from "vitest";
import { ratingMatrixOf } from "../../scripts/data/rating-matrix.ts";
import { AlsWrTrainer } from "../../scripts/fit/als/als-wr.ts";
import { IalsTrainer } from "../../scripts/fit/als/ials.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { EXACT, type Trainer } from "../../scripts/fit/als/trainer.ts";
import { VariationalTrainer } from "../../scripts/fit/als/variational.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { gramMatrix } from "../../src/kernel/gram.ts";
import { foldIn } from "../../src/model/fold-in.ts";
import { weightOf } from "../../src/model/objective.ts";
import { historyOf, ratingsOf, vectorsOf } from "../support/rows.ts";
import * as twin from "./twins.ts";

const RANKS = [1, 2, 3, 4, 5, 7, 8, 10, 12, 16, 17, 31, 33, 44, 52, 64];
/** Around every multiple of 4, the limit of the dual, and a Gram matrix's batch. */
const LENGTHS = [1, 2, 3, 4, 5, 7, 8, 9, 11, 12, 13, 16, 17, 32, 33, 47, 48, 49, 97, 130];
const ITEMS = 130;

const random = seededRandom(5);
const rows = ratingMatrixOf(
  ratingsOf(
    LENGTHS.flatMap((length, user) =>
      Array.from({ length }, (_, j) => [user, (user * 17 + j * 7) % ITEMS, 1 + Math.floor(random() * 5)]),
    ),
  ),
);
const pool = new Pool(2);
afterAll(() => pool.close());

const alsWr = { seed: 1, lambda: 0.05, nonnegative: false };
const ials = { seed: 1, lambda: 0.01, unobservedWeight: 0.2, weighting: "rating", nonnegative: false };

/** Solves the users once, after `before` whole iterations, and returns each user's system under the twin's rules. */
function solveUsers(trainer: Trainer, before = 2) {
  while (trainer.iterations < before) trainer.iterate();
  trainer.halfStep("items", "users");
  const starts = vectorsOf(trainer.vectorSet().users);
  trainer.halfStep("users", "items");
  const set = trainer.vectorSet();
  trainer.release();
  const { objective } = set;
  const items = vectorsOf(set.items);
  return vectorsOf(set.users).map((solution, user) => {
    const history = historyOf(rows, user);
    const neighbours = history.items.map((item) => items[item]);
    const weights = () => history.values.map((value) => weightOf(objective.weighting, value));
    const system =
      objective.method === "ials"
        ? twin.ialsSystem(neighbours, weights(), items, objective.lambda, objective.unobservedWeight)
        : twin.alsWrSystem(neighbours, history.values, objective.lambda);
    return { solution, system, start: starts[user], history, set };
  });
}

/** How far a vector is from the Karush-Kuhn-Tucker conditions, beside the size of the right-hand side. */
function nonnegativeGap(system: twin.System, x: twin.Vector) {
  expect(Math.min(...x)).toBeGreaterThanOrEqual(0);
  const pull = twin.residual(system, x).map((value, d) => (x[d] > 0 ? value : Math.max(value, 0)));
  return Math.hypot(...pull) / (Math.hypot(...twin.residual(system, new Float64Array(x.length))) || 1);
}

const METHODS = [
  ["als-wr", (settings) => new AlsWrTrainer(pool, rows, { ...alsWr, ...settings })],
  ["ials", (settings) => new IalsTrainer(pool, rows, { ...ials, ...settings })],
];

describe.each(RANKS)("at rank %i", (rank) => {
  describe.each(METHODS)("%s", (_, create) => {
    test.each([
      ["the exact solver", EXACT],
      ["enough conjugate gradient", 200],
    ])("%s matches the twin", (_, steps) => {
      for (const { solution, system } of solveUsers(create({ rank, steps }))) {
        expect(twin.relativeError(solution, twin.solveExactly(system))).toBeLessThan(steps ? 1e-3 : 1e-4);
      }
    });

    test.each([EXACT, 500])("non-negative vectors are optimal (steps %i)", (steps) => {
      for (const { solution, system } of solveUsers(create({ rank, steps, nonnegative: true }))) {
        expect(nonnegativeGap(system, solution)).toBeLessThan(steps ? 5e-3 : 1e-4);
      }
    });

    test.each([false, true])("a visitor gets their stored vector (non-negative %s)", (nonnegative) => {
      for (const { solution, system, history, set } of solveUsers(create({ rank, steps: EXACT, nonnegative }))) {
        const visitor = foldIn(pool.kernel, {
          objective: set.objective,
          rank,
          values: Float32Array.from(history.values),
          vectors: system.neighbours.map((y) => Float32Array.from(y)),
          gram: { matrix: gramMatrix(pool.kernel, set.items.read(0, ITEMS), rank), rows: ITEMS },
        });
        expect(twin.relativeError(visitor.vector, solution)).toBeLessThan(2e-3);
        const target = set.items.read(3, 1);
        const parts = visitor.contributions(target).reduce((sum, part) => sum + part, 0);
        expect(parts).toBeCloseTo(twin.dot(visitor.vector, target), 2);
      }
    });
  });

  test("conjugate gradient takes the twin's steps, one fewer on long rows, and short rows are exact", () => {
    const trainer = new AlsWrTrainer(pool, rows, { ...alsWr, rank, steps: 3 });
    const short = pool.functions.dualLimit(trainer.width);
    for (const { solution, system, start } of solveUsers(trainer, 0)) {
      const isShort = system.neighbours.length <= short;
      const steps = system.neighbours.length >= 2 * trainer.width ? 2 : 3;
      const expected = isShort ? twin.solveExactly(system) : twin.conjugateGradient(system, start, steps);
      expect(twin.relativeError(solution, expected)).toBeLessThan(1e-3);
    }
  });

  test("turning into the eigenbasis changes no product, and leaves the Gram matrix diagonal", () => {
    const trainer = new IalsTrainer(pool, rows, { ...ials, rank });
    trainer.halfStep("items", "users");
    const before = vectorsOf(trainer.vectorSet().items);
    trainer.halfStep("users", "items");
    const after = vectorsOf(trainer.vectorSet().items);
    trainer.release();
    const products = (vectors) => vectors.flatMap((a) => vectors.map((b) => twin.dot(a, b)));
    expect(twin.relativeError(products(after), products(before))).toBeLessThan(1e-5);
    const gram = twin.gram(after, rank);
    const diagonal = gram.flatMap((row, i) => [...row.map((cell, j) => (i === j ? cell : 0))]);
    expect(
      twin.relativeError(
        gram.flatMap((row) => [...row]),
        diagonal,
      ),
    ).toBeLessThan(1e-5);
  });

  test("variational solves its system, then learns its prior and noise by the formulas", () => {
    const trainer = new VariationalTrainer(pool, rows, { rank, seed: 1, steps: EXACT });
    while (trainer.iterations < 4) trainer.iterate();
    trainer.halfStep("items", "users");
    const { objective } = trainer.vectorSet();
    trainer.halfStep("users", "items");
    const set = trainer.vectorSet();
    trainer.release();
    const [items, variances] = [vectorsOf(set.items), vectorsOf(set.itemVariances)];
    const prior = new Float64Array(rank + 1);
    let error = 0;
    vectorsOf(set.users).forEach((factors, user) => {
      const history = historyOf(rows, user);
      const neighbours = history.items.map((item) => Float64Array.of(...items[item], 1));
      const targets = history.items.map((item, j) => history.values[j] - set.biases.mean - set.biases.items[item]);
      const sumW = prior.map((_, d) => history.items.reduce((sum, item) => sum + (variances[item][d] ?? 0), 0));
      const diagonal = sumW.map((w, d) => objective.noise / objective.prior[d] + w);
      const x = twin.solveExactly({ neighbours, weights: targets.map(() => 1), targets, diagonal });
      expect(twin.relativeError([...factors, set.biases.users[user]], x)).toBeLessThan(1e-4);
      error += neighbours.reduce((sum, y, j) => sum + (targets[j] - twin.dot(x, y)) ** 2, 0);
      x.forEach((mean, d) => {
        const squares = neighbours.reduce((sum, y) => sum + y[d] ** 2, 0);
        const variance = objective.noise / (diagonal[d] + squares);
        prior[d] += (mean ** 2 + variance) / LENGTHS.length;
        error += mean ** 2 * sumW[d] + variance * (squares + sumW[d]);
      });
      const visitor = foldIn(pool.kernel, {
        objective,
        rank,
        values: Float32Array.from(history.values),
        vectors: history.items.map((item) => Float32Array.from(items[item])),
        variances: Float32Array.from(history.items.flatMap((item) => [...variances[item]])),
        biases: { mean: set.biases.mean, items: Float32Array.from(history.items, (item) => set.biases.items[item]) },
      });
      expect(twin.relativeError([...visitor.vector, visitor.bias], x)).toBeLessThan(1e-4);
    });
    expect(twin.relativeError(set.objective.prior, prior)).toBeLessThan(1e-4);
    // The rest is the variance of the items' biases, which a model does not keep. Each is under noise / its ratings.
    const rest = set.objective.noise * rows.items.length - error;
    expect(rest).toBeGreaterThan(0);
    expect(rest).toBeLessThan(ITEMS * objective.noise * 1.5);
  });

  test.each([1, 47, 48, 49, 130])("the Gram matrix of %i vectors matches the twin", (count) => {
    const vectors = Array.from({ length: count }, () => Float64Array.from({ length: rank }, () => random() - 0.5));
    const gram = gramMatrix(pool.kernel, Float32Array.from(vectors.flatMap((y) => [...y])), rank);
    expect(
      twin.relativeError(
        gram,
        twin.gram(vectors, rank).flatMap((row) => [...row]),
      ),
    ).toBeLessThan(1e-6);
  });
});

test("the losses are their formulas", () => {
  for (const [, create] of METHODS) {
    const trainer = create({ rank: 6 });
    trainer.iterate();
    const { objective, ...set } = trainer.vectorSet();
    const [users, items] = [vectorsOf(set.users), vectorsOf(set.items)];
    const alpha = objective.unobservedWeight ?? 0;
    let loss = 0;
    users.forEach((x, user) => {
      const history = historyOf(rows, user);
      items.forEach((y, item) => {
        const [score, penalty] = [twin.dot(x, y), objective.lambda * (twin.dot(x, x) + twin.dot(y, y))];
        const value = history.values[history.items.indexOf(item)];
        loss += alpha * (score ** 2 + penalty);
        if (value === undefined) return;
        loss += penalty + (alpha ? weightOf(objective.weighting, value) * (score - 1) ** 2 : (score - value) ** 2);
      });
    });
    expect(trainer.loss() / loss).toBeCloseTo(1, 4);
    trainer.release();
  }
});

test("rows that are fetched ahead, or too long for the cache, are solved like any other", () => {
  const items = 9_000;
  const triples = [items, 3, 40, 1, 2_100, 70].flatMap((length, user) =>
    Array.from({ length }, (_, j) => [user, (user * 17 + j * 7) % items, 1 + ((user + j) % 5)]),
  );
  const many = ratingMatrixOf(ratingsOf(triples));
  const trainer = new AlsWrTrainer(pool, many, { ...alsWr, rank: 68, steps: 200 });
  trainer.halfStep("users", "items");
  const set = trainer.vectorSet();
  trainer.release();
  const vectors = vectorsOf(set.items);
  vectorsOf(set.users).forEach((solution, user) => {
    const history = historyOf(many, user);
    const neighbours = history.items.map((item) => vectors[item]);
    const system = twin.alsWrSystem(neighbours, history.values, alsWr.lambda);
    expect(twin.relativeError(solution, twin.solveExactly(system))).toBeLessThan(1e-3);
  });
});
