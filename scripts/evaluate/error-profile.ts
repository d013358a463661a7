// Breaks the errors on held-out ratings down for the report, on an even sample of the users.
import { evenUserSample, type RatingMatrix } from "../data/rating-matrix.ts";
import type { Split } from "../data/split.ts";
import { predictRows } from "../fit/als/batch-scoring.ts";
import type { Trainer } from "../fit/als/trainer.ts";
import type { Diagnostics } from "./diagnostics.ts";

const MOST_ROWS = 300_000;
const MOST_LEVELS = 21;
const BANDS = 10;
const SAMPLE_ROWS = 12;
/** The fewest training ratings of each group of users. */
const ACTIVITY_STEPS = [0, 1, 3, 5, 10, 20, 50, 100, 200, 500];

export interface PredictedRow {
  predicted: number;
  actual: number;
  user: number;
  item: number;
}

export function samplePredictions(trainer: Trainer, { train, test }: Split): PredictedRow[] {
  const found: PredictedRow[] = [];
  predictRows(trainer, train, test, evenUserSample(test, MOST_ROWS), (predicted, actual, user, item) => {
    found.push({ predicted, actual, user, item });
  });
  return found;
}

/** `model` and `biases` predict the same rows. */
export function profileErrors(
  train: RatingMatrix,
  ids: { userIds: string[]; itemIds: string[] },
  model: PredictedRow[],
  biases: PredictedRow[],
): Pick<Diagnostics, "predictedByActual" | "errorByActivity" | "sample"> {
  const stride = Math.ceil(model.length / SAMPLE_ROWS);
  const sample = model
    .filter((_, index) => index % stride === 0)
    .map(({ user, item, actual, predicted }) => ({
      user: ids.userIds[user],
      item: ids.itemIds[item],
      actual,
      predicted,
    }));
  return { predictedByActual: byActual(model), errorByActivity: byActivity(train, model, biases), sample };
}

function groupBy(rows: PredictedRow[], keyOf: (row: PredictedRow) => number): [number, PredictedRow[]][] {
  const groups = new Map<number, PredictedRow[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return [...groups].sort(([a], [b]) => a - b);
}

function byActual(rows: PredictedRow[]): Diagnostics["predictedByActual"] {
  let groups = groupBy(rows, (row) => row.actual);
  if (groups.length > MOST_LEVELS) {
    const least = groups[0][0];
    const band = (groups[groups.length - 1][0] - least) / BANDS;
    groups = groupBy(
      rows,
      (row) => least + (Math.min(Math.floor((row.actual - least) / band), BANDS - 1) + 0.5) * band,
    );
  }
  return groups.map(([actual, group]) => {
    const sorted = new Float64Array(group.map((row) => row.predicted)).sort();
    const [p10, p90] = [0.1, 0.9].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
    return { actual, rows: sorted.length, mean: sorted.reduce((a, b) => a + b) / sorted.length, p10, p90 };
  });
}

function byActivity(
  { offsets, values }: RatingMatrix,
  model: PredictedRow[],
  biases: PredictedRow[],
): Diagnostics["errorByActivity"] {
  const counts = new Uint32Array(offsets.length - 1);
  for (const user of new Set(model.map((row) => row.user)))
    for (let row = offsets[user]; row < offsets[user + 1]; row++) if (!Number.isNaN(values[row])) counts[user]++;
  const steps = counts.map((count) => ACTIVITY_STEPS.findLastIndex((least) => least <= count));
  const countOf = ({ user }: PredictedRow): number => counts[user];
  const stepOf = ({ user }: PredictedRow): number => steps[user];
  const rmse = (rows: PredictedRow[]): number =>
    Math.sqrt(rows.reduce((sum, row) => sum + (row.predicted - row.actual) ** 2, 0) / rows.length);
  const baselines = groupBy(biases, stepOf);
  return groupBy(model, stepOf).map(([step, rows], index) => ({
    least: ACTIVITY_STEPS[step],
    most: (ACTIVITY_STEPS[step + 1] ?? rows.reduce((most, row) => Math.max(most, countOf(row)), 0) + 1) - 1,
    rows: rows.length,
    rmse: rmse(rows),
    biasesRmse: rmse(baselines[index][1]),
  }));
}
