// A person's history as the signals see it: each item once, the latest first, with how recent it is.
import type { Timeline } from "../model/histories.ts";
import { likingOf, type ValueScale } from "./preference.ts";

/** Items past this many are kept out of lists, and count for nothing else. */
const MOST_ITEMS = 2000;

/** What an event's weight is multiplied by for each event after it. */
const FAST_DECAY = 0.7;
const SLOW_DECAY = 0.9;

/** Each item once, with its rating or count, or NaN. With no timeline, all of them are one visit. */
export interface PositionHistory {
  positions: ArrayLike<number>;
  values: ArrayLike<number>;
  timeline?: Timeline;
}

export interface ProfileItem {
  /** Its row of the history. */
  row: number;
  position: number;
  value: number;
  liking: number;
  /** How many visits have followed the latest that had it. */
  age: number;
  /** Its share of the latest visit, and its events under each decay. The events of a visit share their weights evenly. */
  last: number;
  fast: number;
  slow: number;
  /** Over the visits that had it: their number, Σ 1/(1 + age) and Σ 0.7^age. */
  visits: number;
  recency: number;
  streak: number;
  /** The weight of its latest event's type. */
  typeWeight: number;
}

export interface Profile {
  /** The latest first, and within a visit the best liked. */
  items: ProfileItem[];
  visits: number;
  /** The number of events in the latest visit. */
  lastVisit: number;
}

export function profileOf({ positions, values, timeline }: PositionHistory, scale: ValueScale): Profile {
  const items: ProfileItem[] = [];
  const byRow = new Array<ProfileItem | undefined>(positions.length);
  const itemAt = (row: number, age: number, typeWeight: number): ProfileItem => {
    const known = byRow[row];
    if (known) return known;
    const value = values[row];
    const item = {
      row,
      position: positions[row],
      value,
      liking: likingOf(scale, value),
      age,
      typeWeight,
      last: 0,
      fast: 0,
      slow: 0,
      visits: 0,
      recency: 0,
      streak: 0,
    };
    byRow[row] = item;
    items.push(item);
    return item;
  };

  const { rows, times, weights } = timeline ?? oneVisit(Math.min(positions.length, MOST_ITEMS));
  const profile = { visits: 0, lastVisit: 0 };
  // An event that weighs less than a purchase takes that much less of the recent past, unless the person has only such.
  const heaviest = Math.min(weights?.reduce((most, weight) => Math.max(most, weight), 0) ?? 1, scale.purchase ?? 1);
  const shareOf = (event: number): number => (weights?.[event] ? Math.min(weights[event] / heaviest, 1) : 1);
  const left = { fast: 1, slow: 1, streak: 1 };
  let elapsed = 0;
  for (let end = rows.length, start = end; end > 0; end = start) {
    while (start > 0 && times[start - 1] === times[end - 1]) start--;
    let size = 0;
    for (let event = start; event < end; event++) size += shareOf(event);
    const age = profile.visits++;
    const after = { fast: left.fast * FAST_DECAY ** size, slow: left.slow * SLOW_DECAY ** size };
    const fast = (left.fast - after.fast) / (1 - FAST_DECAY) / size;
    const slow = (left.slow - after.slow) / (1 - SLOW_DECAY) / size;
    if (age === 0) profile.lastVisit = end - start;
    for (let event = start; event < end; event++) {
      const item = itemAt(rows[event], age, weights?.[event] ?? 1);
      if (item.age === age) item.typeWeight = Math.max(item.typeWeight, weights?.[event] ?? 1);
      const share = shareOf(event);
      if (age === 0) item.last += share / size;
      item.fast += share * fast;
      item.slow += share * slow;
      item.visits += share;
      item.recency += share / (1 + elapsed);
      item.streak += share * left.streak;
    }
    [left.fast, left.slow, left.streak] = [after.fast, after.slow, left.streak * FAST_DECAY ** Math.min(size, 1)];
    elapsed += Math.min(size, 1);
  }
  // A timeline holds only the latest events.
  for (let row = 0; row < positions.length && items.length < MOST_ITEMS; row++) {
    const item = itemAt(row, profile.visits, 1);
    if (item.visits === 0) [item.visits, item.recency] = [1, 1 / (1 + profile.visits)];
  }
  // A rare item says more about a person than a common one.
  items.sort((a, b) => a.age - b.age || b.liking - a.liking || b.position - a.position);
  return { ...profile, items };
}

function oneVisit(length: number): Timeline {
  const rows = new Uint32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return { rows, times: new Float64Array(length) };
}
