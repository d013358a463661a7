import { afterAll, expect, test } from "vitest";
import { fitWeights } from "../../scripts/evaluate/blend/fit-weights.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { kernelModule } from "../../scripts/shared/kernel-module.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import {
  blendRows,
  FEATURE_COUNT,
  featuresOf,
  HIDDEN_UNITS,
  LINEAR_WEIGHTS,
  OUTPUT_WEIGHTS,
  WEIGHT_COUNT,
} from "../../src/kernel/blend.ts";
import { Kernel } from "../../src/kernel/kernel.ts";
import { CHANNEL_COUNT, withTally } from "../../src/kernel/tally.ts";
import { voteFor } from "../../src/model/neighbour-lists.ts";

const kernel = new Kernel(kernelModule());
const [pool, alone] = [new Pool(2), new Pool(1)];
afterAll(() => Promise.all([pool.close(), alone.close()]));

const random = seededRandom(7);
const drawn = (length: number, draw = random) => Array.from({ length }, () => Math.fround(draw()));
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const rowsOf = (values: ArrayLike<number>, width: number) =>
  Array.from({ length: values.length / width }, (_, row) => Array.from(values).slice(row * width, (row + 1) * width));
const nearly = (values: number[], digits: number) => values.map((value) => expect.closeTo(value, digits));
const weights = drawn(WEIGHT_COUNT, () => 0.3 * (random() - 0.5));

function plainScore(features: number[], weights: number[]) {
  const units = Array.from({ length: HIDDEN_UNITS }, (_, unit) =>
    Math.max(sum(features.map((value, feature) => value * weights[feature * HIDDEN_UNITS + unit])), 0),
  );
  const linear = features.map((value, feature) => value * weights[LINEAR_WEIGHTS + feature]);
  return sum([...linear, ...units.map((value, unit) => value * weights[OUTPUT_WEIGHTS + unit])]);
}

test("votes add up by item and channel, and the shortlist is the rows with the largest shares of the squares", () => {
  const lists = Array.from({ length: 30 }, (_, list) => {
    const items = drawn(list % 7 ? 40 : 0, () => Math.floor(300 * random()));
    const strengths = items.map(() => 1 + Math.floor(255 * random()));
    const values = list % 3 ? undefined : drawn(items.length);
    const votes = items.map((item, vote) => voteFor(item, strengths[vote]));
    return { items, strengths, votes, values, channel: list % 17, weights: drawn(1 + (list % 4), () => random() / 99) };
  });
  const expected = new Map<number, number[]>();
  for (const [list, { items, strengths, values = strengths, channel, weights }] of lists.entries()) {
    for (const [vote, item] of items.entries()) {
      if (item >= 200 && list >= 2 && !expected.has(item)) continue;
      const row = expected.get(item) ?? new Array(CHANNEL_COUNT).fill(0);
      for (const [lane, weight] of weights.entries()) row[channel + lane] += weight * values[vote];
      expected.set(item, row);
    }
  }
  const rows = [...expected.values()];
  const squares = rows[0].map((_, channel) => sum(rows.slice(5).map((row) => row[channel] ** 2)));
  const share = (row: number) => sum(rows[row].map((value, channel) => value && value ** 2 / squares[channel]));
  const best = [...rows.keys()].slice(5).sort((a, b) => share(b) - share(a));
  withTally(kernel, lists, { limit: 200, unlimited: 2 }, ({ items, sums, shortlist }) => {
    expect([...items]).toEqual([...expected.keys()]);
    expect([...sums]).toEqual(nearly(rows.flat(), 4));
    expect(shortlist(5, rows.length, 25)).toEqual(best.slice(0, 25));
  });
});

test("features and scores are those of the plain formulas", () => {
  const sums = Float32Array.from(drawn(9 * CHANNEL_COUNT, () => (random() < 0.3 ? 0 : 50 * random() ** 6)));
  const rows = { sums, scales: Float32Array.from(drawn(CHANNEL_COUNT)), shared: Float32Array.of(2, 1.5, 0, 1) };
  const features = rowsOf(sums, CHANNEL_COUNT).map((values) => {
    const relative = values.map((value, channel) => Math.min(value * rows.scales[channel], 4));
    const logarithms = [...relative.map((x) => x + 0.02), ...values.map((value) => 1 + 10 * value)].map(Math.log);
    return [...relative, ...logarithms, ...rows.shared];
  });
  expect([...featuresOf(kernel, rows)]).toEqual(nearly(features.flat(), 3));
  const scores = features.map((row) => plainScore(row, weights));
  expect([...blendRows(kernel, rows, weights)]).toEqual(nearly(scores, 3));
});

test("the gradient is the slope of the softmax loss", () => {
  const offsets = [0, 3, 8];
  const features = drawn(8 * FEATURE_COUNT, () => random() - 0.5);
  const targets = [0, 1, 0, 0.5, 0, 0, 0.5, 0];
  const standsFor = [1, 1, 4, 1, 4, 1, 1, 4];
  const rows = rowsOf(features, FEATURE_COUNT);
  function loss(weights: number[]) {
    const scores = rows.map((row) => plainScore(row, weights));
    const odds = scores.map((score, row) => standsFor[row] * Math.exp(score));
    const totals = [0, 1].map((visit) => Math.log(sum(odds.slice(offsets[visit], offsets[visit + 1]))));
    return sum(totals) - sum(scores.map((score, row) => score * targets[row]));
  }
  const slopes = weights.map((weight, index) => (loss(weights.with(index, weight + 1e-7)) - loss(weights)) / 1e-7);

  const shared = pool.kernel;
  const given = [features, targets, standsFor, weights].map((values) => shared.put(Float32Array.from(values)));
  const [scratch, gradient] = [pool.allocateScratch(5 * (HIDDEN_UNITS + 1)), shared.zeros(WEIGHT_COUNT)];
  const blocks = pool.putBlocks(Uint32Array.of(0, 2));
  pool.run("blendGradientBlock", scratch, blocks, shared.put(Uint32Array.from(offsets)), ...given, gradient);
  expect([...shared.floats(gradient, WEIGHT_COUNT)]).toEqual(nearly(slopes, 3));
});

test("learning finds a rule that no linear model holds, and the same weights on any number of threads", () => {
  // The last feature but one says whether a high or a low first feature is chosen.
  const examples = Array.from({ length: 400 }, (_, visit) => {
    const values = drawn(6);
    const chosen = values.indexOf(visit % 2 ? Math.max(...values) : Math.min(...values));
    const rows = values.map((value) => [value, ...new Array(FEATURE_COUNT - 3).fill(0), visit % 2, 1]);
    const targets = values.map((_, row) => Number(row === chosen));
    return { rows, chosen, features: Float32Array.from(rows.flat()), targets, standsFor: values.map(() => 1) };
  });
  const learned = fitWeights(pool, examples.slice(100), 1);
  const hits = examples.slice(0, 100).filter(({ rows, chosen }) => {
    const scores = rows.map((row) => plainScore(row, learned));
    return scores[chosen] === Math.max(...scores);
  });
  expect(hits.length).toBeGreaterThan(90);
  expect(fitWeights(alone, examples.slice(100), 1)).toEqual(learned);
});
