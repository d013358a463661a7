// Trains a model's two sets of vectors, each with settings of its own.
import type { FactorName } from "../../src/model/card.ts";
import type { Scores } from "../../src/model/scores.ts";
import type { Settings } from "../fit/als/settings.ts";
import type { Engine, EngineTrainOptions, Trained } from "./engine.ts";

/** `rating` is trained only where there are ratings. `own` has the scores of each training. */
export async function trainApart(
  engine: Engine,
  settings: Record<FactorName, Settings>,
  options: EngineTrainOptions,
): Promise<{ trained: Trained; own: Partial<Record<FactorName, Scores>> }> {
  const lists = await engine.train(settings.taste, options);
  if (!lists.scale) return { trained: lists, own: { taste: lists.scores } };
  const ratings = await engine.train(settings.rating, {
    ...options,
    taste: settings.rating.method === "variational" ? lists.taste : undefined,
  });
  const trained: Trained = {
    ...ratings,
    taste: lists.taste,
    signals: lists.signals,
    scores: lists.scores && { ...lists.scores, rating: ratings.scores?.rating },
    diagnostics: ratings.diagnostics && { ...ratings.diagnostics, tasteLoss: lists.diagnostics?.tasteLoss },
  };
  return { trained, own: { taste: lists.scores, rating: ratings.scores } };
}
