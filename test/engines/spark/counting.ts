import { expect } from "vitest";
import { type Activity, activityOf } from "../../../scripts/data/events/timelines.ts";
import { ratingsFromRows } from "../../../scripts/data/read-rows.ts";
import { Pool } from "../../../scripts/fit/als/pool.ts";
import { type CountedSignals, type Counter, localCounter } from "../../../scripts/fit/counted-signals.ts";
import { type NeighbourTable, neighboursOf } from "../../../scripts/fit/neighbours/table.ts";
import { silent } from "../../../scripts/shared/progress.ts";
import { seededRandom } from "../../../scripts/shared/random.ts";
import { positionOfVote, strengthOfVote } from "../../../src/model/neighbour-lists.ts";

/** Baskets of up to five rated items, with repeats, dislikes and a long tail. */
export async function shopActivity(): Promise<Activity> {
  const random = seededRandom(5);
  const below = (most: number) => Math.floor(most * random());
  const rows = Array.from({ length: 150 }, (_, order) => {
    const visit = { user: `u${below(20)}`, order: `o${order}`, time: new Date(2024, 0, 1, below(2000)).toISOString() };
    return Array.from({ length: 1 + below(5) }, () => ({
      ...visit,
      item: `i${below(1 + below(50))}`,
      rating: 1 + below(5),
    }));
  });
  return activityOf(await ratingsFromRows(rows.flat(), {}, silent));
}

export async function withKernel<Result>(use: (kernel: { pool: Pool; counter: Counter }) => Promise<Result>) {
  const pool = new Pool(1);
  return use({ pool, counter: localCounter(pool) }).finally(() => pool.close());
}

/** Rounding may swap neighbours that tie, move a strength by one, and choose another of those that tie for last. */
export function expectSameTable(found: NeighbourTable | undefined, expected: NeighbourTable | undefined) {
  expect(expected?.votes.length).toBeGreaterThan(0);
  expect(found?.offsets).toEqual(expected?.offsets);
  for (const item of expected?.scales.keys() ?? []) {
    const [own, other] = [found, expected].map((table) => neighboursOf(table, item));
    expect(Math.abs(own.scale - other.scale)).toBeLessThanOrEqual(1e-5 * other.scale);
    const strengths = new Map(Array.from(other.votes, (vote) => [positionOfVote(vote), strengthOfVote(vote)]));
    const last = strengthOfVote(other.votes.at(-1) ?? 0);
    for (const [place, vote] of own.votes.entries()) {
      for (const strength of [strengthOfVote(other.votes[place]), strengths.get(positionOfVote(vote)) ?? last]) {
        expect(Math.abs(strengthOfVote(vote) - strength)).toBeLessThanOrEqual(1);
      }
    }
  }
}

export function expectSameSignals(found: CountedSignals | undefined, expected: CountedSignals) {
  for (const kind of ["together", "next", "previous"] as const) {
    expectSameTable(found?.neighbours[kind], expected.neighbours[kind]);
  }
  expect(expected.trends).toBeDefined();
  expect(found?.trends).toEqual(expected.trends);
  expect([...(found?.priors ?? [])]).toEqual(Array.from(expected.priors, (prior) => expect.closeTo(prior, 4)));
}
