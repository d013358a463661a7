// The engine that reads, trains and scores on a Spark cluster.

import type { FactorName } from "../../../src/model/card.ts";
import type { Scores } from "../../../src/model/scores.ts";
import { scaleOf } from "../../data/rating-matrix.ts";
import type { Holdout, RowHoldout } from "../../data/split.ts";
import type { SignalEngine } from "../../evaluate/blend/learn-blend.ts";
import { handleCold } from "../../evaluate/cold.ts";
import { type BlendEvaluation, evaluateBlend, replayLatest, scoreByReplay } from "../../evaluate/evaluate-blend.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type Evaluated, type Scoring } from "../../evaluate/protocol.ts";
import { Pool } from "../../fit/als/pool.ts";
import type { Settings } from "../../fit/als/settings.ts";
import type { Engine, EngineTrainOptions, Trained, TrialGroup, TrialScore } from "../engine.ts";
import { rankingByTaste, trainSignals } from "../signals.ts";
import { sparkCounter } from "./counter.ts";
import { SparkData, type SparkEngineOptions } from "./data.ts";
import { FactorStore } from "./factors.ts";
import { entriesOf, fitsFor, type SparkFit, type SparkFits, type SparkObjective, settingsOf } from "./fits.ts";
import { readVectors } from "./results.ts";
import { scoreSplit } from "./scoring.ts";
import { Session } from "./session.ts";
import { describeSplit, type SparkSplit } from "./splits.ts";
import { fetchTaste, fitTaste } from "./taste.ts";

/** On larger data, the blend is learned on a sample of the users. */
const MOST_BLEND_ROWS = 16_000_000;

/** Spark starts when it is first needed, and runs until `close`. */
export function sparkEngine(location: string, options: SparkEngineOptions): Engine {
  return new SparkEngine(location, options);
}

class SparkEngine implements Engine {
  readonly #options: SparkEngineOptions;
  readonly #session: Session;
  readonly #data: SparkData;
  readonly #store = new FactorStore();
  #pool?: Pool;

  constructor(location: string, options: SparkEngineOptions) {
    this.#options = options;
    this.#session = new Session(options.reporter);
    this.#data = new SparkData(this.#session, location, options);
  }

  get readSeconds(): number {
    return this.#data.readSeconds;
  }

  async fingerprint(): Promise<string> {
    return (await this.#data.load()).fingerprint;
  }

  async train(settings: Settings, options: EngineTrainOptions): Promise<Trained> {
    const { scale } = await this.#data.load();
    const { validate, holdout = DEFAULT_HOLDOUT, scoring = DEFAULT_SCORING } = options;
    const fits = fitsFor(settings, scale);
    const taste = (options.blends ?? settings.method === undefined) ? fits.taste : undefined;
    const { userIds, itemIds, feedback, offsets, items, values, buyers, rejected } = await this.#data.ratings();
    // A fault in the catalogue should show before the training.
    const described = taste && (await this.#data.items());
    let scores: Scores | undefined;
    if (validate) {
      const [split] = await this.#data.splits(holdout, settings, scoring, taste !== undefined);
      ({ scores } = await scoreSplit(this.#session, { fits, scale, splits: [split], scoring }));
    }
    const trained: Trained = {
      userIds,
      itemIds,
      feedback,
      histories: { offsets, items, values },
      buyers,
      rejected,
      scale: scaleOf(scale),
      scores: scores?.rating || scores?.ranking ? scores : undefined,
      source: "spark",
    };
    if (taste && described) {
      const request = { items: described, seed: taste.seed, k: scoring.k, validate, mostRows: MOST_BLEND_ROWS };
      const blended = await trainSignals(this.#signals(taste), await this.#data.activity(), request, trained.scores);
      trained.signals = blended.signals;
      // The blend was scored on another split than the one that `heldOut` names, so `ranking` stays that of `taste`.
      if (blended.scores) trained.scores = { ...blended.scores, ranking: rankingByTaste(scores) };
    }
    return { ...trained, ...(await this.#fitAll(fits)) };
  }

  async evaluate(settings: Settings, holdout: Holdout, scoring: Scoring): Promise<Evaluated[]> {
    const { scale } = await this.#data.load();
    const fits = fitsFor(settings, scale);
    const taste = settings.method === undefined ? fits.taste : undefined;
    const results: Evaluated[] = [];
    for (const split of await this.#data.splits(holdout, settings, scoring, taste !== undefined)) {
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
    const { scale } = await this.#data.load();
    const folds = await this.#data.validationSplits(holdouts, settings, scoring, metric === "replay");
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
    const own = { ...scores, ranking: rankingByTaste(scores) };
    if (split.by !== "driver" && !scoring.replays) return own;
    const engine = this.#signals(fit);
    const request = await this.#blendRequest(fit, scoring);
    if (split.by !== "driver") {
      const replay = await replayLatest(engine, await this.#data.activity(), request);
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
    return { items: await this.#data.items(), seed, k, includeSeen };
  }
}

function nothingToScore(split: SparkSplit): Error {
  return new Error(`There is nothing to score in ${describeSplit(split)}. Hold out more rows.`);
}
