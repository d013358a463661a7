import { roundToFloat32Digits } from "../../src/model/rounding.ts";
import type { Ratings } from "./tables.ts";

/** The values from `from` to `to`. The two are equal where the ratings have few enough levels to list. */
export interface HistogramBar {
  from: number;
  to: number;
  count: number;
}

export interface MostActive {
  id: string;
  /** Rows, rated or not. */
  count: number;
  mean: number | null;
}

export interface RatingsProfile {
  /** Rows with a value or, for interactions, all rows. */
  ratings: number;
  rows: number;
  users: number;
  items: number;
  /** The share of all pairs of user and item that have a row. */
  density: number;
  mean: number | null;
  min: number | null;
  max: number | null;
  histogram: HistogramBar[];
  topItems: MostActive[];
  topUsers: MostActive[];
}

interface Totals {
  rows: Uint32Array;
  rated: Uint32Array;
  sums: Float64Array;
}

const MOST_BARS = 21;
const EVEN_BARS = 10;
const MOST_ACTIVE = 10;

export function profileRatings(ratings: Ratings): RatingsProfile {
  const { userIds, itemIds, offsets, items, values, feedback } = ratings;
  const [byUser, byItem] = [userIds, itemIds].map(
    ({ length }): Totals => ({
      rows: new Uint32Array(length),
      rated: new Uint32Array(length),
      sums: new Float64Array(length),
    }),
  );
  let [min, max] = [Infinity, -Infinity];
  for (let user = 0; user < userIds.length; user++) {
    for (let row = offsets[user]; row < offsets[user + 1]; row++) {
      addTo(byUser, user, values[row]);
      addTo(byItem, items[row], values[row]);
      if (values[row] < min) min = values[row];
      if (values[row] > max) max = values[row];
    }
  }
  const rows = offsets[userIds.length];
  const rated = byItem.rated.reduce((sum, count) => sum + count, 0);
  return {
    ratings: feedback === "interactions" ? rows : rated,
    rows,
    users: userIds.length,
    items: itemIds.length,
    density: rows / (userIds.length * itemIds.length),
    mean: rated > 0 ? byItem.sums.reduce((sum, value) => sum + value, 0) / rated : null,
    min: rated > 0 ? roundToFloat32Digits(min) : null,
    max: rated > 0 ? roundToFloat32Digits(max) : null,
    histogram:
      levelBars(values) ?? rangeBars(values, feedback === "counts" ? doublingEdges(min, max) : evenEdges(min, max)),
    topItems: mostActive(itemIds, byItem),
    topUsers: mostActive(userIds, byUser),
  };
}

function addTo({ rows, rated, sums }: Totals, index: number, value: number): void {
  rows[index]++;
  if (Number.isNaN(value)) return;
  rated[index]++;
  sums[index] += value;
}

function mostActive(ids: string[], { rows, rated, sums }: Totals): MostActive[] {
  const least = rows.slice().sort()[Math.max(ids.length - MOST_ACTIVE, 0)];
  return [...ids.keys()]
    .filter((index) => rows[index] >= least)
    .sort((a, b) => rows[b] - rows[a])
    .slice(0, MOST_ACTIVE)
    .map((index) => ({ id: ids[index], count: rows[index], mean: rated[index] ? sums[index] / rated[index] : null }));
}

/** One bar for each value, unless there are too many. */
function levelBars(values: Float32Array): HistogramBar[] | undefined {
  const levels: number[] = [];
  const counts = new Float64Array(MOST_BARS);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    let level = 0;
    while (level < levels.length && levels[level] !== value) level++;
    if (level === MOST_BARS) return undefined;
    levels[level] = value;
    counts[level]++;
  }
  return levels
    .map((value, level) => ({
      from: roundToFloat32Digits(value),
      to: roundToFloat32Digits(value),
      count: counts[level],
    }))
    .sort((a, b) => a.from - b.from);
}

function evenEdges(min: number, max: number): number[] {
  return Array.from({ length: EVEN_BARS + 1 }, (_, edge) => min + ((max - min) * edge) / EVEN_BARS);
}

/** Counts have a long tail, which even bars would hide. */
function doublingEdges(min: number, max: number): number[] {
  const edges = [min];
  for (let edge = 1; edge < max; edge *= 2) if (edge > min) edges.push(edge);
  return [...edges, max];
}

/** Each bar holds its lower edge, and the last one its upper edge too. */
function rangeBars(values: Float32Array, edges: number[]): HistogramBar[] {
  const bars = edges
    .slice(1)
    .map((to, bar) => ({ from: roundToFloat32Digits(edges[bar]), to: roundToFloat32Digits(to), count: 0 }));
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    let bar = 0;
    while (bar < bars.length - 1 && values[row] >= edges[bar + 1]) bar++;
    bars[bar].count++;
  }
  return bars;
}
