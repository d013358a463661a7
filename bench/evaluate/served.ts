// Holds `evaluate` to the lists that the Worker serves from the same model. For data with no ratings.
import { join } from "node:path";
import type { Ratings } from "../../scripts/data/tables.ts";
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { runWorker } from "../../scripts/deploy/serve/run-worker.ts";
import { localEngine } from "../../scripts/engines/local/engine.ts";
import { DEFAULT_SCORING } from "../../scripts/evaluate/protocol.ts";
import type { Settings } from "../../scripts/fit/als/settings.ts";
import type { PackSizes } from "../../scripts/pack/context.ts";
import { packModel } from "../../scripts/pack/pack.ts";
import { silent } from "../../scripts/shared/progress.ts";
import { createScratch } from "../../scripts/shared/scratch.ts";
import type { ModelCard } from "../../src/model/card.ts";
import type { Blend } from "../../src/model/manifest.ts";
import type { List, Recommendation } from "../../src/query/answers.ts";

const AT_ONCE = 4;

export interface ServedComparison {
  /** NDCG@10, as `evaluate` gives it, and of the Worker's answers. */
  evaluated: number;
  served: number;
  card: ModelCard;
}

export async function compareWithServed(
  train: Ratings,
  test: Ratings,
  { settings = {}, sizes }: { settings?: Settings; sizes?: Partial<PackSizes> } = {},
): Promise<ServedComparison> {
  const engine = localEngine(train, { reporter: silent, readTest: async () => test });
  const scratch = createScratch();
  const worker = await runWorker({ variables: { PUBLIC_USER_ROUTES: "true" }, reporter: silent });
  try {
    const [evaluation] = await engine.evaluate(settings, { by: "file", path: "test" }, DEFAULT_SCORING);
    // Training is deterministic, so the settings and the weights that were found give the same model again.
    const blends = evaluation.scores.ranking?.by === "blend";
    const trained = await engine.train(evaluation.settings.taste ?? {}, { validate: false, blends });
    if (trained.signals) trained.signals.blend = evaluation.blend as Blend;
    const folder = join(scratch.path, "model");
    const card = await packModel(trained, folder, { reporter: silent, sizes });
    await publishModel(await worker.store(), await checkModel(folder, true, silent), silent);
    const evaluated = evaluation.scores.ranking?.ndcg ?? Number.NaN;
    return { evaluated, served: await servedNdcg(worker.url, test), card };
  } finally {
    await Promise.all([engine.close(), worker.stop()]);
    scratch.remove();
  }
}

/** By the definition, with none of the evaluator's code. */
async function servedNdcg(url: string, { userIds, itemIds, offsets, items }: Ratings): Promise<number> {
  const gain = (hits: boolean[]): number =>
    hits.reduce((sum, hit, place) => sum + Number(hit) / Math.log2(place + 2), 0);
  const waiting = userIds.entries();
  let sum = 0;
  const client = async (): Promise<void> => {
    for (const [user, id] of waiting) {
      const wanted = Array.from(items.subarray(offsets[user], offsets[user + 1]), (item) => itemIds[item]);
      const response = await fetch(`${url}/v1/users/${encodeURIComponent(id)}/recommendations`);
      const { results }: List<Recommendation> = await response.json();
      const ideal = wanted.slice(0, DEFAULT_SCORING.k).map(() => true);
      sum += gain(results.map((result) => wanted.includes(result.id))) / gain(ideal);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, client));
  return sum / userIds.length;
}
