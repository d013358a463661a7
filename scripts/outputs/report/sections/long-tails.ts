// How unevenly the rows are spread over the items and the users.
import { amount, capitalised, whole } from "../../../../src/explorer/wording.ts";
import type { RatingStats } from "../../../fit/rating-stats.ts";
import { linearAxis, logAxis } from "../charts/axes.ts";
import { COLOURS } from "../charts/draw.ts";
import { type Line, lineChart, type Point } from "../charts/lines.ts";
import type { Markup } from "../markup.ts";
import { rounded } from "../wording.ts";

const TAIL_POINTS = 60;
const PERCENTAGES = [0, 0.5, 1, 2, 3, 4, 6, 8, 10, 12, 15, ...Array.from({ length: 17 }, (_, step) => 20 + 5 * step)];

export function longTails(stats: RatingStats, noun: string): Markup[] {
  // An import may have vectors for users and items that its ratings lack.
  const [items, users] = [stats.items, stats.users].map(({ counts }) => counts.filter(Boolean).sort().reverse());
  if (items.length === 0) return [];
  return [tail("item", items, noun, COLOURS[0]), tail("user", users, noun, COLOURS[2]), shares(items, users, noun)];
}

function tail(side: string, counts: Uint32Array, noun: string, colour: string): Markup {
  const places = Array.from({ length: TAIL_POINTS + 1 }, (_, step) =>
    Math.round(counts.length ** (step / TAIL_POINTS)),
  );
  const points = [...new Set(places)].map((place): Point => [place, counts[place - 1]]);
  const rows = `${capitalised(noun)}s`;
  return lineChart({
    title: `The long tail of ${side}s`,
    note: `The median ${side} has ${amount(counts[counts.length >> 1], noun)}.`,
    x: logAxis(`${capitalised(side)}s, busiest first`, counts.length),
    y: logAxis(rows, counts[0]),
    lines: [{ name: rows, colour, points }],
    formats: [whole, whole],
  });
}

/** The percentage of all rows that belongs to the busiest `percentage` of `counts`. */
function heldBy(counts: Uint32Array, percentage: number): number {
  const sum = (values: Uint32Array): number => values.reduce((total, count) => total + count, 0);
  const place = (counts.length * percentage) / 100;
  const held = sum(counts.subarray(0, Math.floor(place))) + (place % 1) * (counts[Math.floor(place)] ?? 0);
  return (100 * held) / sum(counts);
}

function shares(items: Uint32Array, users: Uint32Array, noun: string): Markup {
  const line = (name: string, counts: Uint32Array, colour: string): Line => ({
    name,
    colour,
    points: PERCENTAGES.map((percentage) => [percentage, heldBy(counts, percentage)]),
  });
  const percent = (value: number): string => `${rounded(value, 2)}%`;
  return lineChart({
    title: `Who has the ${noun}s`,
    note: `The busiest tenth of the items has ${percent(heldBy(items, 10))} of them.`,
    x: { ...linearAxis("Share of items or users, busiest first", [0, 100]), format: percent },
    y: { ...linearAxis(`Share of ${noun}s`, [0, 100]), format: percent },
    lines: [line("Items", items, COLOURS[0]), line("Users", users, COLOURS[2])],
    formats: [percent, percent],
  });
}
