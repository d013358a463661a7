// How the time of counting the signals grows with ten times the events, on generated ratings with generated times.
import { formatCount, formatTable, printLines } from "../../scripts/commands/output.ts";
import { Pool } from "../../scripts/fit/als/pool.ts";
import { fitCountedSignals, localCounter } from "../../scripts/fit/counted-signals.ts";
import { generateRatings, type Shape } from "../support/generate.ts";
import { shelvedCatalogue, timedActivity } from "../support/generate-events.ts";
import { median } from "../support/rounds.ts";

const ROUNDS = 3;
const SMALL: Shape = { users: 16_000, items: 6_000, ratings: 1_000_000 };
const SHAPES: Record<string, Shape> = {
  "the start": SMALL,
  "ten times the users": { ...SMALL, users: 160_000, ratings: 10_000_000 },
  "and ten times the items": { users: 160_000, items: 60_000, ratings: 10_000_000 },
};

const pool = new Pool();
const cases = Object.entries(SHAPES).map(([name, shape]) => {
  const ratings = generateRatings(shape);
  const items = { itemIds: ratings.itemIds, catalogue: shelvedCatalogue(ratings) };
  return { name, shape, items, activity: timedActivity(ratings), seconds: [] as number[] };
});
// The first round warms the compilers up, and is not counted.
for (let round = 0; round <= ROUNDS; round++) {
  for (const { activity, items, seconds } of cases) {
    const started = performance.now();
    await fitCountedSignals({ pool, counter: localCounter(pool) }, activity, items);
    if (round > 0) seconds.push((performance.now() - started) / 1000);
  }
}
await pool.close();

const rows = cases.map(({ name, shape, seconds }) => [
  name,
  formatCount(shape.ratings),
  median(seconds).toFixed(2),
  `${(median(seconds) / median(cases[0].seconds)).toFixed(1)}×`,
]);
printLines(
  formatTable(
    ["", "Events", "Seconds", "Growth"].map((title) => ({ title })),
    rows,
  ),
);
