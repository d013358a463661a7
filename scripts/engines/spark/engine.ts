// The engine that reads, trains and scores on a Spark cluster.

import { mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import type { FactorName } from "../../../src/model/card.ts";
import type { Scores } from "../../../src/model/scores.ts";
import type { ItemFileOptions } from "../../data/item-files.ts";
import { MAX_ROWS } from "../../data/limits.ts";
import { hasRatings, summarise } from "../../data/rating-matrix.ts";
import { foldCount, type Holdout } from "../../data/split.ts";
import { percent } from "../../data/wording.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type Evaluated, type Scoring } from "../../evaluate/protocol.ts";
import { DEFAULT_SEED, type Settings } from "../../fit/als/settings.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { Engine, EngineTrainOptions, Trained, TrialGroup, TrialScore } from "../engine.ts";
import { FactorStore } from "./factors.ts";
import { fitsFor, type SparkFits, type SparkObjective, settingsOf } from "./fits.ts";
import { scoreLists } from "./lists.ts";
import { type LoadedRatings, loadRatings } from "./load.ts";
import { readHistories, readIds, readVectors } from "./results.ts";
import { Session } from "./session.ts";
import type { SparkOptions } from "./submit.ts";

export interface SparkEngineOptions extends SparkOptions, ItemFileOptions {
  reporter: Reporter;
}

/** One way to divide rows, as the job takes it. */
type SparkSplit = Holdout & { seed: number; fold: number };

interface JobEvaluation extends Pick<Scores, "rows" | "rating"> {
  objectives: Record<FactorName, SparkObjective>;
  /** Present where lists were asked for. */
  itemCounts?: number[];
}

/** Spark starts when it is first needed, and runs until `close`. */
export function sparkEngine(location: string, options: SparkEngineOptions): Engine {
  return new SparkEngine(location, options);
}

class SparkEngine implements Engine {
  readSeconds = 0;
  readonly #location: string;
  readonly #options: SparkEngineOptions;
  readonly #session: Session;
  readonly #store = new FactorStore();
  #loaded?: Promise<LoadedRatings>;
  #testPath?: string;

  constructor(location: string, options: SparkEngineOptions) {
    this.#location = location;
    this.#options = options;
    this.#session = new Session(options.reporter);
  }

  async fingerprint(): Promise<string> {
    return (await this.#load()).fingerprint;
  }

  async train(settings: Settings, options: EngineTrainOptions): Promise<Trained> {
    const { rows, scale } = await this.#load();
    if (rows > MAX_ROWS)
      throw new Error(`A model holds at most ${MAX_ROWS} rows of history, not ${rows}. Use --sample.`);
    const { holdout = DEFAULT_HOLDOUT, scoring = DEFAULT_SCORING } = options;
    const fits = fitsFor(settings, scale);
    const [split] = await this.#splits(holdout, settings);
    const scores = options.validate ? (await this.#score(fits, [split], scoring)).scores : undefined;

    const out = await mkdtemp(join(this.#session.scratch.path, "results-"));
    type Fitted = Record<FactorName, { objective: SparkObjective; mean: number | null }>;
    const fitted = await this.#session.ask<Fitted>("train", { fits, out });
    const ids = await readIds(out);
    const { min, max } = summarise(scale);
    const trained: Trained = {
      ...ids,
      feedback: scale.feedback,
      histories: await readHistories(out, ids.userIds.length, rows),
      scale: hasRatings(scale) ? { min, max } : undefined,
      scores: scores?.rating || scores?.ranking ? scores : undefined,
      source: "spark",
    };
    for (const [name, fit] of entriesOf(fits)) {
      const { objective, mean } = fitted[name];
      const vectors = await readVectors(out, { name, rank: fit.rank, mean }, this.#store);
      trained[name] = { ...vectors, objective, settings: { ...settingsOf(fit, objective), engine: "spark" } };
    }
    await rm(out, { recursive: true });
    return trained;
  }

  async evaluate(settings: Settings, holdout: Holdout, scoring: Scoring): Promise<Evaluated[]> {
    const fits = fitsFor(settings, (await this.#load()).scale);
    const results: Evaluated[] = [];
    for (const split of await this.#splits(holdout, settings)) {
      const result = await this.#score(fits, [split], scoring);
      if (!result.scores.rating && !result.scores.ranking) throw nothingToScore(split);
      results.push(result);
    }
    return results;
  }

  /** Spark's ALS cannot go on from earlier factors, so each number of iterations is a run of its own. */
  async *trials(
    { settings, iterations: counts, metric }: TrialGroup,
    holdouts: { test: Holdout; validation: Holdout },
    scoring: Scoring,
  ): AsyncGenerator<TrialScore> {
    const { scale } = await this.#load();
    const [test] = await this.#splits(holdouts.test, settings);
    // Under the test split's seed, the same rows would be drawn again, and none of them is left.
    const folds = (await this.#splits(holdouts.validation, settings)).map((split) => ({ ...split, seed: ~split.seed }));
    for (const iterations of counts) {
      const started = performance.now();
      const fits = fitsFor({ ...settings, iterations }, scale);
      let score = 0;
      for (const fold of folds) {
        const { scores } = await this.#score(fits, [test, fold], scoring, metric === "ndcg");
        const value = metric === "ndcg" ? scores.ranking?.ndcg : scores.rating?.rmse;
        if (value === undefined) throw nothingToScore(fold);
        score += value / folds.length;
      }
      yield { iterations, score, seconds: (performance.now() - started) / 1000 };
    }
  }

  async close(): Promise<void> {
    this.#store.close();
    await this.#session.close();
  }

  #load(): Promise<LoadedRatings> {
    this.#loaded ??= this.#session.start(this.#options).then(() => this.#read(this.#location));
    return this.#loaded;
  }

  async #read(location: string, training?: LoadedRatings): Promise<LoadedRatings> {
    const started = performance.now();
    const context = { session: this.#session, options: this.#options, reporter: this.#options.reporter };
    const loaded = await loadRatings(location, context, training?.meaning);
    this.readSeconds += (performance.now() - started) / 1000;
    return loaded;
  }

  /** One for each fold. A test file is read on the way. */
  async #splits(holdout: Holdout, { seed = DEFAULT_SEED }: Settings): Promise<SparkSplit[]> {
    if (holdout.by !== "file") {
      return Array.from({ length: foldCount(holdout) }, (_, fold) => ({
        ...holdout,
        seed: holdout.seed ?? seed,
        fold,
      }));
    }
    if (holdout.path !== this.#testPath) await this.#read(holdout.path, await this.#load());
    this.#testPath = holdout.path;
    return [{ ...holdout, seed, fold: 0 }];
  }

  async #score(fits: SparkFits, holdouts: SparkSplit[], scoring: Scoring, lists = true): Promise<Evaluated> {
    const rules = { cold: scoring.cold, lists, valuesAreRatings: hasRatings((await this.#load()).scale) };
    const request = { fits, holdouts, rules };
    const { rows, rating, itemCounts, objectives } = await this.#session.ask<JobEvaluation>("evaluate", request);
    const by = fits.taste ? "taste" : "rating";
    const ranking = itemCounts && (await scoreLists(this.#session, { by, k: scoring.k, itemCounts }));
    return {
      scores: {
        heldOut: describe(holdouts[holdouts.length - 1]),
        rows,
        ...(rating && { rating }),
        ...(ranking && { ranking }),
      },
      settings: Object.fromEntries(entriesOf(fits).map(([name, fit]) => [name, settingsOf(fit, objectives[name])])),
    };
  }
}

function entriesOf(fits: SparkFits): [FactorName, Required<SparkFits>[FactorName]][] {
  return Object.entries(fits) as [FactorName, Required<SparkFits>[FactorName]][];
}

function describe(split: SparkSplit): string {
  if (split.by === "file") return `the rows of ${split.path}`;
  if (split.by === "folds") return `each of ${split.folds} random folds (Spark, seed ${split.seed})`;
  if (split.by === "last") return "each user's last visit";
  if (split.by === "time") return `the latest ${percent(split.share)} of the rows`;
  return `a random ${percent(split.share)} of the rows (Spark, seed ${split.seed})`;
}

function nothingToScore(split: SparkSplit): Error {
  return new Error(`There is nothing to score in ${describe(split)}. Hold out more rows.`);
}
