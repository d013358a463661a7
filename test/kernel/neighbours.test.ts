import { afterAll, describe, expect, test } from "vitest";
import { activityOf } from "../../scripts/data/events/timelines.ts";
import { ratingsFromRows } from "../../scripts/data/read-rows.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { fitCountedSignals, localCounter } from "../../scripts/fit/counted-signals.ts";
import { countNeighbours } from "../../scripts/fit/neighbours/count.ts";
import { type GroupSequence, SequenceBuilder, type Walk } from "../../scripts/fit/neighbours/sequence.ts";
import { neighboursOf } from "../../scripts/fit/neighbours/table.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { seededRandom } from "../../scripts/shared/random.ts";
import { positionOfVote, strengthOfVote } from "../../src/model/neighbour-lists.ts";

const [pool, alone] = [new Pool(2), new Pool(1)];
afterAll(() => Promise.all([pool.close(), alone.close()]));

/** Every pair's score, as `Walk` defines it. */
function twin({ items, weights, groups }: GroupSequence, { over, reach, longest, scales }: Walk) {
  const scores = Array.from(scales, () => new Map<number, number>());
  const direction = { own: 0, later: 1, earlier: -1 }[over];
  for (const [a, item] of items.entries()) {
    const met = [...items.keys()].filter((b) => Math.sign(groups[b] - groups[a]) === direction);
    if (over === "earlier") met.reverse();
    if (Math.abs(groups[met[0]] - groups[a]) > reach) continue;
    for (const b of met.slice(0, longest)) {
      const distance = 1 + Math.abs(groups[b] - groups[met[0]]);
      if (distance > reach || items[b] === item) continue;
      const score = (weights[a] * weights[b] * scales[item] * scales[items[b]]) / distance;
      scores[item].set(items[b], (scores[item].get(items[b]) ?? 0) + score);
    }
  }
  return scores;
}

describe.each([
  { over: "own", reach: 1, longest: 200, keep: 100, eligible: 40 },
  { over: "own", reach: 1, longest: 3, keep: 5, eligible: 8 },
  { over: "later", reach: 3, longest: 7, keep: 100, eligible: 40 },
  { over: "earlier", reach: 3, longest: 100, keep: 6, eligible: 20 },
])("a walk over $over groups that keeps $keep", (given) => {
  const random = seededRandom(3);
  const builder = new SequenceBuilder(1000);
  for (let group = 0; group < 150; group++) {
    builder.startGroup(random() < 0.2 ? 4 : 1);
    for (let size = 6 * random(); size > 0; size--) builder.add(Math.floor(39 * random() ** 2), 0.1 + random());
  }
  const [sequence, walk] = [builder.finish(), { ...given, scales: new Float32Array(40).map(() => 0.5 + random()) }];

  test("gives the twin's best neighbours, with the eligible first, to within half a step of a byte", () => {
    const table = countNeighbours(pool, sequence, walk);
    expect(table.votes.length).toBeGreaterThan(150);
    for (const [item, scores] of twin(sequence, walk).entries()) {
      const isThin = (other: number) => Number(other >= walk.eligible);
      const best = [...scores].sort((a, b) => isThin(a[0]) - isThin(b[0]) || b[1] - a[1]).slice(0, walk.keep);
      const { votes, scale } = neighboursOf(table, item);
      expect(Array.from(votes, positionOfVote)).toEqual(best.map(([other]) => other));
      for (const [place, [, score]] of best.entries()) {
        expect(Math.abs(strengthOfVote(votes[place]) - Math.max(score ** 0.75 / scale, 1))).toBeLessThan(0.501);
      }
    }
  });

  test("is the same on any number of threads", () => {
    expect(countNeighbours(alone, sequence, walk)).toEqual(countNeighbours(pool, sequence, walk));
  });
});

test.each([
  ["a history", (event: number) => ({ time: 1e9 + event })],
  ["a history with no times", () => ({})],
  ["a basket", (event: number) => ({ time: 1e9 + (event >> 13), order: `o${event >> 13}` })],
])("%s of thousands of items costs a bounded number of steps for each event", async (_, rest) => {
  const rows = Array.from({ length: 20_000 }, (_, event) => ({ user: "robot", item: `i${event}`, ...rest(event) }));
  const data = await ratingsFromRows(rows, {}, silent);
  const counter = localCounter(pool);
  const steps: number[] = [];
  const neighbours = (sequence: GroupSequence, walks: Walk[]) => {
    steps.push(...walks.map(({ longest }) => (longest * sequence.items.length) / rows.length));
    return counter.neighbours(sequence, walks);
  };
  const counted = await fitCountedSignals(
    { pool, counter: { ...counter, neighbours } },
    activityOf(data),
    data.ratings,
  );
  expect(Math.max(...steps)).toBeLessThanOrEqual(200);
  expect(counted.neighbours.together?.votes).toHaveLength(100 * rows.length);
});
