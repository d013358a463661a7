import { hasRatings, type RatingMatrix } from "../../data/rating-matrix.ts";
import { UsageError } from "../../shared/usage-error.ts";
import type { TasteVectors } from "../parts.ts";
import { type AlsWrSettings, AlsWrTrainer } from "./als-wr.ts";
import { type IalsSettings, IalsTrainer } from "./ials.ts";
import type { Pool } from "./pool.ts";
import type { Method, Settings } from "./settings.ts";
import type { Trainer, TrainerSettings } from "./trainer.ts";
import { VariationalTrainer } from "./variational.ts";

type Planned<Name extends Method, Values> = { method: Name; iterations: number } & Omit<Values, "steps">;

export type TastePlan = Planned<"ials", IalsSettings>;

/** One method's settings, with nothing left open. */
export type TrainingPlan = TastePlan | Planned<"als-wr", AlsWrSettings> | Planned<"variational", TrainerSettings>;

/** With no `--method`: `taste` and, where there are ratings, `rating`. */
export function methodsFor(rows: RatingMatrix, { method }: Settings): Method[] {
  if (!method) return hasRatings(rows) ? ["ials", "variational"] : ["ials"];
  if (method !== "ials" && !hasRatings(rows)) {
    throw new UsageError(
      `${method} predicts ratings, and these rows have none: they were read as ${rows.feedback}. ` +
        "Use --method ials, or --feedback ratings if the values are ratings.",
    );
  }
  return [method];
}

export function createTrainer(pool: Pool, rows: RatingMatrix, plan: TrainingPlan, taste?: TasteVectors): Trainer {
  switch (plan.method) {
    case "ials":
      return new IalsTrainer(pool, rows, plan);
    case "als-wr":
      return new AlsWrTrainer(pool, rows, plan);
    case "variational":
      return new VariationalTrainer(pool, rows, plan, taste);
  }
}
