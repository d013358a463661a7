// The engine that reads, trains and scores on a Spark cluster.

import type { FactorName } from "../../../src/model/card.ts";
import type { Scores } from "../../../src/model/scores.ts";
import type { Activity } from "../../data/events/timelines.ts";
import { allItemIds, type ItemFileOptions } from "../../data/item-files.ts";
import { hasRatings, summarise } from "../../data/rating-matrix.ts";
import { foldCount, type Holdout, type RowHoldout } from "../../data/split.ts";
import type { Ratings } from "../../data/tables.ts";
import type { SignalEngine } from "../../evaluate/blend/learn-blend.ts";
import { handleCold } from "../../evaluate/cold.ts";
import { type BlendEvaluation, evaluateBlend, replayLatest, scoreByReplay } from "../../evaluate/evaluate-blend.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type Evaluated, type Scoring } from "../../evaluate/protocol.ts";
import { Pool } from "../../fit/als/pool.ts";
import { DEFAULT_SEED, type Settings } from "../../fit/als/settings.ts";
import type { DescribedItems } from "../../fit/fitter.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { Engine, EngineTrainOptions, ReadItemFiles, Trained, TrialGroup, TrialScore } from "../engine.ts";
import { trainSignals } from "../signals.ts";
import { fetchActivity, fetchRatings } from "./activity.ts";
import { sparkCounter } from "./counter.ts";
import { FactorStore } from "./factors.ts";
import { entriesOf, fitsFor, type SparkFit, type SparkFits, type SparkObjective, settingsOf } from "./fits.ts";
import { type LoadedRatings, loadRatings } from "./load.ts";
import { readVectors } from "./results.ts";
import { scoreSplit } from "./scoring.ts";
import { Session } from "./session.ts";
import { describeSplit, divideEvents, type SparkSplit } from "./splits.ts";
import type { SparkOptions } from "./submit.ts";
import { fetchTaste, fitTaste } from "./taste.ts";

/** On larger data, the blend is learned on a sample of the users. */
const MOST_BLEND_ROWS = 16_000_000;

export interface SparkEngineOptions extends SparkOptions, ItemFileOptions {
  reporter: Reporter;
  itemFiles?: ReadItemFiles;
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
  #fetched?: Promise<Ratings>;
  #events?: Promise<Activity>;
  #pool?: Pool;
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
    const { scale } = await this.#load();
    const { validate, holdout = DEFAULT_HOLDOUT, scoring = DEFAULT_SCORING } = options;
    const fits = fitsFor(settings, scale);
    const taste = (options.blends ?? settings.method === undefined) ? fits.taste : undefined;
    const { userIds, itemIds, feedback, offsets, items, values } = await this.#ratings();
    // A fault in the catalogue should show before the training.
    const described = taste && (await this.#items());
    let scores: Scores | undefined;
    if (validate) {
      const [split] = await this.#splits(holdout, settings, scoring, taste !== undefined);
      ({ scores } = await scoreSplit(this.#session, { fits, scale, splits: [split], scoring }));
    }
    const { min, max } = summarise(scale);
    const trained: Trained = {
      userIds,
      itemIds,
      feedback,
      histories: { offsets, items, values },
      scale: hasRatings(scale) ? { min, max } : undefined,
      scores: scores?.rating || scores?.ranking ? scores : undefined,
      source: "spark",
    };
    if (taste && described) {
      const request = { items: described, seed: taste.seed, k: scoring.k, validate, mostRows: MOST_BLEND_ROWS };
      const blended = await trainSignals(this.#signals(taste), await this.#activity(), request, trained.scores);
      trained.signals = blended.signals;
      // The blend's own lists were scored on other rows than those that `heldOut` names.
      if (blended.scores) trained.scores = { ...blended.scores, ranking: byTaste(scores) };
    }
    return { ...trained, ...(await this.#fitAll(fits)) };
  }

  async evaluate(settings: Settings, holdout: Holdout, scoring: Scoring): Promise<Evaluated[]> {
    const { scale } = await this.#load();
    const fits = fitsFor(settings, scale);
    const taste = settings.method === undefined ? fits.taste : undefined;
    const results: Evaluated[] = [];
    for (const split of await this.#splits(holdout, settings, scoring, taste !== undefined)) {
      const result = await scoreSplit(this.#session, { fits, scale, splits: [split], scoring });
      const scores = taste ? await this.#withBlend(result.scores, taste, split, scoring) : result.scores;
      if (!scores.rating && !scores.ranking && !scores.replay) throw nothingToScore(split);
      results.push({ ...result, scores });
    }
    return results;
  }

  /** Spark's ALS cannot go on from earlier factors, so each number of iterations is a run of its own. */
  async *trials(
    { settings, iterations: counts, metric }: TrialGroup,
    holdouts: { test: Holdout; validation: RowHoldout },
    scoring: Scoring,
  ): AsyncGenerator<TrialScore> {
    const { scale } = await this.#load();
    const folds = await this.#validationSplits(holdouts, settings, scoring, metric === "replay");
    for (const iterations of counts) {
      const started = performance.now();
      const fits = fitsFor({ ...settings, iterations }, scale);
      let score = 0;
      for (const splits of folds) {
        const fold = splits[splits.length - 1];
        if (metric === "replay") {
          score += await this.#replayTrial(fits, fold, scoring);
          continue;
        }
        const { scores } = await scoreSplit(this.#session, { fits, scale, splits, scoring, lists: metric === "ndcg" });
        const value = metric === "ndcg" ? scores.ranking?.ndcg : scores.rating?.rmse;
        if (value === undefined) throw nothingToScore(fold);
        score += value / folds.length;
      }
      yield { iterations, score, seconds: (performance.now() - started) / 1000 };
    }
  }

  async close(): Promise<void> {
    this.#store.close();
    await Promise.all([this.#pool?.close(), this.#session.close()]);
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

  #ratings(): Promise<Ratings> {
    this.#fetched ??= this.#load().then((loaded) => fetchRatings(this.#session, loaded));
    return this.#fetched;
  }

  async #activity(): Promise<Activity> {
    this.#events ??= fetchActivity(this.#session, await this.#load(), await this.#ratings());
    return this.#events;
  }

  async #items(): Promise<DescribedItems> {
    const { itemIds } = await this.#ratings();
    const files = await this.#options.itemFiles?.(itemIds);
    return { ...files, itemIds: allItemIds({ itemIds, ...files }) };
  }

  #signals(taste: SparkFit): SignalEngine {
    const { reporter, threads } = this.#options;
    this.#pool ??= new Pool(threads);
    const session = this.#session;
    return {
      pool: this.#pool,
      reporter,
      counter: sparkCounter(session),
      fitTaste: (rows) => fitTaste(session, rows, taste),
    };
  }

  /** One for each fold. A test file is read on the way. */
  async #splits(
    holdout: Holdout,
    { seed = DEFAULT_SEED }: Settings,
    { includeSeen }: Scoring,
    blends: boolean,
  ): Promise<SparkSplit[]> {
    if (holdout.by === "last" || (holdout.by === "time" && (blends || includeSeen))) {
      return [divideEvents(await this.#activity(), holdout, includeSeen)];
    }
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

  /** For each fold, the splits that lead to its rows. */
  async #validationSplits(
    { test, validation }: { test: Holdout; validation: RowHoldout },
    settings: Settings,
    scoring: Scoring,
    blends: boolean,
  ): Promise<SparkSplit[][]> {
    const [outer] = await this.#splits(test, settings, scoring, blends);
    if (outer.by === "driver") return [[divideEvents(outer.future.past, validation, scoring.includeSeen)]];
    const folds = await this.#splits(validation, settings, scoring, blends);
    return folds.map((fold) => {
      if (fold.by === "driver")
        throw new Error("Trials that go by the order of events need a test split that does too.");
      // Under the test split's seed, the same rows would be drawn again, and none of them is left.
      return [outer, { ...fold, seed: ~fold.seed }];
    });
  }

  #fitAll(fits: SparkFits): Promise<Pick<Trained, FactorName>> {
    return this.#session.withFolder(async (out) => {
      type Fitted = Record<FactorName, { objective: SparkObjective; mean: number | null }>;
      const fitted = await this.#session.ask<Fitted>("train", { fits, out });
      const sets: Pick<Trained, FactorName> = {};
      for (const [name, fit] of entriesOf(fits)) {
        const { objective, mean } = fitted[name];
        const vectors = await readVectors(out, { name, rank: fit.rank, mean }, this.#store);
        sets[name] = { ...vectors, objective, settings: { ...settingsOf(fit, objective), engine: "spark" } };
      }
      return sets;
    });
  }

  /** Follows the scoring of the factors on the same split, whose `taste` the job still holds. */
  async #withBlend(scores: Scores, fit: SparkFit, split: SparkSplit, scoring: Scoring): Promise<Scores> {
    const own = { ...scores, ranking: byTaste(scores) };
    if (split.by !== "driver" && !scoring.replays) return own;
    const engine = this.#signals(fit);
    const request = await this.#blendRequest(fit, scoring);
    if (split.by !== "driver") {
      const replay = await replayLatest(engine, await this.#activity(), request);
      return { ...own, ...(replay && { replay }) };
    }
    const { future, way: by } = split;
    const taste = await fetchTaste(this.#session, future.past.pairs.itemCount, fit);
    const rows = handleCold(split.rows, scoring.cold === "drop");
    return { ...own, ...(await evaluateBlend(engine, { ...request, by, past: future.past, taste, rows, future })) };
  }

  async #replayTrial({ taste }: SparkFits, split: SparkSplit, scoring: Scoring): Promise<number> {
    if (!taste || split.by !== "driver") throw new Error("--metric replay needs ials, and --split-by time or last.");
    const request = await this.#blendRequest(taste, scoring);
    return scoreByReplay(this.#signals(taste), split.future, { ...request, by: split.way });
  }

  async #blendRequest(
    { seed }: SparkFit,
    { k, includeSeen = false }: Scoring,
  ): Promise<Pick<BlendEvaluation, "items" | "seed" | "k" | "includeSeen">> {
    return { items: await this.#items(), seed, k, includeSeen };
  }
}

function byTaste(scores: Scores | undefined): Scores["ranking"] {
  return scores?.ranking && { ...scores.ranking, by: "taste" };
}

function nothingToScore(split: SparkSplit): Error {
  return new Error(`There is nothing to score in ${describeSplit(split)}. Hold out more rows.`);
}
