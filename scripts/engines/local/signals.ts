import type { SignalEngine } from "../../evaluate/blend/learn-blend.ts";
import { type TrainingContext, withFitted } from "../../fit/als/fit.ts";
import type { TrainingPlan } from "../../fit/als/plan.ts";
import { localCounter } from "../../fit/counted-signals.ts";

/** Lists gain little from the iterations after these, and the blend's weights gain nothing. */
const MOST_ITERATIONS = 8;

/** Counts and fits with the kernel. */
export function localSignals(context: TrainingContext, taste: TrainingPlan): SignalEngine {
  const { pool, reporter } = context;
  const plan = { ...taste, iterations: Math.min(taste.iterations, MOST_ITERATIONS) };
  return {
    pool,
    reporter,
    counter: localCounter(pool),
    fitTaste: (rows) =>
      withFitted(context, { rows, plan, label: "Training taste for the blend" }, (trainer) => trainer.vectorSet()),
  };
}
