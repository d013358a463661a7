// The models that are served.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { localEngine } from "../../scripts/engines/local/engine.ts";
import type { Settings } from "../../scripts/fit/als/settings.ts";
import { trainModel } from "../../scripts/jobs/train-model.ts";
import { packModel } from "../../scripts/pack/pack.ts";
import { consoleReporter } from "../../scripts/shared/progress.ts";
import { ratingsOf, type Workload } from "../peers/workloads.ts";
import { publicFile } from "../support/data.ts";
import { SHAPES } from "../support/generate.ts";
import { shelvedCatalogue, timedActivity } from "../support/generate-events.ts";
import { withOffers } from "../support/generate-offers.ts";

const GOWALLA = "gowalla/train.csv.gz";

/** Larger values of λ and α₀ would shrink the factors of the sparse shapes to zero. */
export const MODELS = {
  "gowalla-64": [GOWALLA, { rank: 64, iterations: 8, lambda: 0.01, unobservedWeight: 0.01 }],
  "gowalla-200": [GOWALLA, { rank: 200, iterations: 6, lambda: 0.01, unobservedWeight: 0.01 }],
  "gowalla-blend": [GOWALLA, { rank: 64, iterations: 8, lambda: 0.01, unobservedWeight: 0.01 }],
  "62k": [
    { ...SHAPES.dense, ratings: 5_000_000 },
    { rank: 64, iterations: 4, lambda: 0.001, unobservedWeight: 0.03 },
  ],
  "430k": [SHAPES.sparse, { rank: 200, iterations: 4, lambda: 0.001, unobservedWeight: 0.003 }],
  "62k-blend": [
    { ...SHAPES.dense, ratings: 5_000_000 },
    { rank: 64, iterations: 4, lambda: 0.001, unobservedWeight: 0.03 },
  ],
  "430k-blend": [SHAPES.sparse, { rank: 200, iterations: 4, lambda: 0.001, unobservedWeight: 0.003 }],
  "430k-rated": [
    { users: 300_000, items: 430_000, ratings: 20_000_000 },
    { rank: 64, iterations: 4, lambda: 0.001, unobservedWeight: 0.01 },
  ],
  "2m": [
    { users: 500_000, items: 2_000_000, ratings: 5_100_000 },
    { rank: 200, iterations: 3, lambda: 0.0005, unobservedWeight: 0.001 },
  ],
  tiny: [
    { users: 1500, items: 800, ratings: 40_000 },
    { rank: 16, iterations: 4, lambda: 0.002, unobservedWeight: 0.3 },
  ],
} satisfies Record<string, [Workload["source"], Settings]>;

/** As `train` makes them with no flags. */
export const DEFAULT_MODELS = { "ml-latest-small": "ml-latest-small", gowalla: GOWALLA };

export type ModelName = keyof typeof MODELS;

/** These have times, a catalogue and every signal. Their weights are fixed, which takes a request as long as any. */
export const hasBlend = (name: ModelName): boolean => name.endsWith("-blend");

/** Trains and packs the model, unless `home` has it already. `offers` gives its items attributes to filter by. */
export async function modelFolder(name: ModelName, home: string, { offers = false } = {}): Promise<string> {
  const folder = join(home, offers ? `${name}-offers` : name);
  if (existsSync(folder)) return folder;
  const [source, settings] = MODELS[name];
  const reporter = consoleReporter();
  const [ratings, blends] = [await ratingsOf(source), hasBlend(name)];
  const files = blends ? { catalogue: shelvedCatalogue(ratings) } : {};
  const activity = blends ? timedActivity(ratings) : undefined;
  const engine = localEngine(ratings, { reporter, activity, itemFiles: async () => files });
  try {
    const trained = await engine.train({ ...settings, method: "ials", weighting: "none" }, { validate: false, blends });
    const catalogue =
      offers && trained.taste ? withOffers(trained.itemIds, trained.taste.items, files.catalogue) : files.catalogue;
    await packModel({ ...trained, catalogue }, folder, { reporter });
    return folder;
  } finally {
    await engine.close();
  }
}

export async function defaultModelFolder(name: keyof typeof DEFAULT_MODELS, home: string): Promise<string> {
  const out = join(home, name);
  if (!existsSync(out))
    await trainModel({ ratings: publicFile(DEFAULT_MODELS[name]), out, reporter: consoleReporter() });
  return out;
}
