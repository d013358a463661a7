import { setImmediate } from "node:timers/promises";
import { fingerprintRows, type RatingMatrix } from "../../data/rating-matrix.ts";
import type { Reporter } from "../../shared/progress.ts";
import { Checkpoint, type FitRecord } from "./checkpoint.ts";
import { createTrainer, type TrainingPlan } from "./plan.ts";
import type { Pool } from "./pool.ts";
import { describeSettings } from "./settings.ts";
import type { Trainer } from "./trainer.ts";

/** What every fit works with. */
export interface TrainingContext {
  pool: Pool;
  reporter: Reporter;
  checkpoints?: { folder: string; everySeconds: number };
}

export interface FitRequest {
  rows: RatingMatrix;
  plan: TrainingPlan;
  label: string;
  /** Called after each iteration. Its results are kept in checkpoints. */
  measure?(trainer: Trainer): number[];
  /** Saves the last iteration too, however quick the fit was, for a longer fit to go on from. */
  continued?: boolean;
}

/** Trains, from a checkpoint if there is one, and lends the trainer to `use`. */
export async function withFitted<Result>(
  { pool, reporter, checkpoints }: TrainingContext,
  { rows, plan, label, measure, continued }: FitRequest,
  use: (trainer: Trainer, record: FitRecord) => Result | Promise<Result>,
): Promise<Result> {
  const describe = (): unknown => [fingerprintRows(rows), describeSettings({ ...plan, iterations: undefined })];
  const checkpoint = checkpoints && new Checkpoint(checkpoints.folder, describe);
  const trainer = createTrainer(pool, rows, plan);
  try {
    const record = (await checkpoint?.restore(trainer, plan.iterations)) ?? { seconds: 0, measures: [] };
    const first = trainer.iterations;
    const task = reporter.task(first > 0 ? `${label}, from iteration ${first}` : label, plan.iterations - first);
    const every = checkpoints?.everySeconds ?? Number.POSITIVE_INFINITY;
    let savedAt = record.seconds;
    while (trainer.iterations < plan.iterations) {
      const started = performance.now();
      trainer.iterate();
      if (measure) record.measures.push(measure(trainer));
      record.seconds += (performance.now() - started) / 1000;
      const worthKeeping = trainer.iterations === plan.iterations && (continued || record.seconds >= every / 2);
      if (worthKeeping || record.seconds - savedAt >= every) {
        await checkpoint?.save(trainer, record);
        savedAt = record.seconds;
      }
      task.update(trainer.iterations - first);
      // Lets signals, and a host program's other work, through.
      await setImmediate();
    }
    trainer.checkFinite();
    task.finish();
    return await use(trainer, record);
  } finally {
    trainer.release();
  }
}
