import type { RatingMatrix } from "../data/rating-matrix.ts";
import type { TrainingContext } from "../fit/als/fit.ts";
import type { TrainingPlan } from "../fit/als/plan.ts";
import {
  DEFAULT_SEED,
  DEFAULTS,
  describeSettings,
  type Method,
  type Settings,
  settingsFor,
} from "../fit/als/settings.ts";
import { chooseTaste } from "./choose-taste.ts";

/** Fills in a method's defaults, and for `ials` chooses what is open on a validation split of `rows`. */
export async function makePlan(
  context: TrainingContext,
  rows: RatingMatrix,
  method: Method,
  given: Settings,
  isTasteMinor = false,
): Promise<TrainingPlan> {
  const settings = { seed: DEFAULT_SEED, ...settingsFor(method, given) };
  if (method === "als-wr") return { ...DEFAULTS[method], ...settings, method };
  if (method === "variational") return { ...DEFAULTS[method], ...settings, method };
  const { plan, trials } = await chooseTaste(context, rows, settings, isTasteMinor);
  const { lambda, unobservedWeight, weighting } = plan;
  const chosen = describeSettings({ lambda, unobservedWeight, weighting });
  if (trials > 0) context.reporter.notice(`Chose ${chosen}, the best of ${trials} trials on validation rows.`);
  return plan;
}
