// The engine that trains and scores with the kernel, on this machine's cores.

import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { type Division, type DivisionRules, divide, pastOfTestFile } from "../../data/events/divide.ts";
import { type Activity, activityOfPairs } from "../../data/events/timelines.ts";
import { allItemIds } from "../../data/item-files.ts";
import { fingerprintRows, type RatingMatrix, ratingMatrixOf, scaleOf, userCount } from "../../data/rating-matrix.ts";
import { alignSplit, countOverlap, foldCount, type Holdout, type RowHoldout } from "../../data/split.ts";
import type { Ratings } from "../../data/tables.ts";
import { guessTaste } from "../../evaluate/choose-taste.ts";
import { evaluateBlend, replayLatest } from "../../evaluate/evaluate-blend.ts";
import { evaluateSplit } from "../../evaluate/evaluate-split.ts";
import { makePlan } from "../../evaluate/make-plan.ts";
import { DEFAULT_SCORING, type Evaluated, type Scoring } from "../../evaluate/protocol.ts";
import { type TrainingContext, withFitted } from "../../fit/als/fit.ts";
import { checkMemory } from "../../fit/als/memory.ts";
import { methodsFor, type TrainingPlan } from "../../fit/als/plan.ts";
import { Pool } from "../../fit/als/pool.ts";
import {
  DEFAULT_SEED,
  describeSettings,
  type Method,
  type Settings,
  settingsFor,
  vectorsOf,
} from "../../fit/als/settings.ts";
import type { DescribedItems } from "../../fit/fitter.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { Engine, EngineTrainOptions, ReadItemFiles, Trained, TrialGroup, TrialScore } from "../engine.ts";
import { rankingByTaste, trainSignals } from "../signals.ts";
import { localSignals } from "./signals.ts";
import { runTrials } from "./trials.ts";
import { validateSettings } from "./validate.ts";

const DEFAULT_CHECKPOINT_SECONDS = 60;
/** On larger data, `train` scores a model of a sample of the users, so that it does not train on nearly all rows twice. */
const MOST_VALIDATED_ROWS = 16_000_000;

export interface LocalOptions {
  reporter: Reporter;
  threads?: number;
  checkpointSeconds?: number;
  mostValidatedRows?: number;
  readSeconds?: number;
  /** Reads a test file with the meaning that the ratings had. */
  readTest?(path: string): Promise<Ratings & { firstTime?: number }>;
  /** The events that the ratings come from. Without them, each pair is one event and there is no order. */
  activity?: Activity;
  itemFiles?: ReadItemFiles;
}

export function localEngine(ratings: Ratings, options: LocalOptions): Engine {
  return new LocalEngine(ratings, options);
}

class LocalEngine implements Engine {
  readonly readSeconds: number;
  readonly #ratings: Ratings;
  readonly #rows: RatingMatrix;
  readonly #activity: Activity;
  readonly #options: LocalOptions;
  readonly #threads: number;
  /** Started by the first training, and so after the check of memory: a thread that finds none ends the process. */
  #pool?: Pool;

  constructor(ratings: Ratings, options: LocalOptions) {
    this.readSeconds = options.readSeconds ?? 0;
    this.#ratings = ratings;
    this.#activity = options.activity ?? activityOfPairs(ratingMatrixOf(ratings));
    this.#rows = this.#activity.pairs;
    this.#options = options;
    this.#threads = options.threads ?? availableParallelism();
  }

  async fingerprint(): Promise<string> {
    const { userIds, itemIds, times } = this.#ratings;
    const hash = createHash("sha256").update(fingerprintRows(this.#rows));
    for (const ids of [userIds, itemIds]) hash.update(JSON.stringify(ids));
    return hash.update(times ?? "").digest("hex");
  }

  async train(settings: Settings, options: EngineTrainOptions): Promise<Trained> {
    const rows = this.#rows;
    const methods = this.#check(settings);
    const context = this.#context(options.checkpoints);
    const { blends = settings.method === undefined } = options;
    const { mostValidatedRows: mostRows = MOST_VALIDATED_ROWS } = this.#options;
    const data = { ids: this.#ratings, activity: this.#activity, mostRows, divide: this.#divide.bind(this) };
    const evaluation = options.validate
      ? await validateSettings(context, data, settings, { ...options, blends })
      : undefined;
    const { userIds, itemIds, feedback, offsets, items, values, buyers, rejected } = this.#ratings;
    const trained: Trained = {
      source: "edge-als",
      userIds,
      itemIds,
      feedback,
      histories: { offsets, items, values },
      buyers,
      rejected,
      scale: scaleOf(rows),
      scores: evaluation?.scores,
      diagnostics: evaluation?.diagnostics,
    };
    for (const method of methods) {
      const name = vectorsOf(method);
      const plan = evaluation?.plans[name] ?? (await this.#planWithoutValidation(context, method, settings));
      if (method === "ials" && blends) {
        const { validate, scoring = DEFAULT_SCORING } = options;
        const request = {
          items: await this.#allItems(),
          seed: plan.seed,
          k: scoring.k,
          validate,
          mostRows,
          fitted: evaluation?.fitted,
        };
        const engine = localSignals(context, evaluation?.settings.taste ?? plan);
        Object.assign(trained, await trainSignals(engine, this.#activity, request, trained.scores));
      }
      const taste = trained.taste ?? options.taste;
      const request = { rows, plan, taste, label: `Training ${name}`, warmStart: evaluation?.warmStarts[name] };
      const vectors = await withFitted(context, request, (trainer) => trainer.vectorSet());
      trained[name] = { ...vectors, settings: { ...plan } };
    }
    return trained;
  }

  async evaluate(settings: Settings, holdout: Holdout, scoring: Scoring): Promise<Evaluated[]> {
    this.#check(settings);
    const results: Evaluated[] = [];
    const folds = holdout.by === "file" ? 1 : foldCount(holdout);
    for (let fold = 0; fold < folds; fold++) {
      if (folds > 1) this.#options.reporter.notice(`Fold ${fold + 1} of ${folds}`);
      results.push(await this.#evaluateFold(settings, holdout, scoring, fold));
    }
    return results;
  }

  async #evaluateFold(settings: Settings, holdout: Holdout, scoring: Scoring, fold: number): Promise<Evaluated> {
    const { seed = DEFAULT_SEED, method } = settings;
    const { k, includeSeen = false } = scoring;
    const context = this.#context();
    const blends = method === undefined;
    const { rows, past, future } = await this.#divide(holdout, { seed, fold, byEvents: blends, includeSeen });
    const {
      scores,
      settings: plans,
      split,
      taste,
    } = await evaluateSplit(context, rows, settings, {
      ...scoring,
      blends,
      isTasteMinor: blends && future !== undefined,
    });
    if (!blends || !plans.taste) return { scores, settings: plans };

    const engine = localSignals(context, plans.taste);
    // A test file numbers its own new items after the trained ones.
    const items = await (holdout.by === "file" ? this.#trainedItems() : this.#allItems());
    const request = { items, seed, k, includeSeen };
    const by = holdout.by === "last" ? "last" : "time";
    const blended = await evaluateBlend(engine, { ...request, by, past: past(), taste, rows: split, future });
    const ranking = blended.ranking ?? rankingByTaste(scores);
    const replay = scoring.replays ? await replayLatest(engine, this.#activity, request) : blended.replay;
    return { scores: { ...scores, ranking, ...(replay && { replay }) }, settings: plans, blend: blended.blend };
  }

  async *trials(
    group: TrialGroup,
    { test, validation }: { test: Holdout; validation: RowHoldout },
    scoring: Scoring,
  ): AsyncIterable<TrialScore> {
    this.#check(group.settings);
    const rules = { seed: group.settings.seed ?? DEFAULT_SEED, byEvents: group.metric === "replay" };
    const { rows, past, future } = await this.#divide(test, { ...rules, includeSeen: scoring.includeSeen });
    const activity = future ? past() : activityOfPairs(rows.train);
    const items = await this.#allItems();
    yield* runTrials(this.#context(group.checkpoints), { activity, items }, group, validation, scoring);
  }

  async #trainedItems(): Promise<DescribedItems> {
    const { itemIds } = this.#ratings;
    return { itemIds, ...(await this.#options.itemFiles?.(itemIds)) };
  }

  async #allItems(): Promise<DescribedItems> {
    const items = await this.#trainedItems();
    return { ...items, itemIds: allItemIds(items) };
  }

  async close(): Promise<void> {
    await this.#pool?.close();
  }

  #check(settings: Settings): Method[] {
    const rows = this.#rows;
    const methods = methodsFor(rows, settings);
    const size = {
      users: userCount(rows),
      items: rows.itemCount,
      rows: rows.items.length,
      threads: this.#threads,
    };
    checkMemory(size, methods, settings);
    return methods;
  }

  #context(folder?: string): TrainingContext {
    const { reporter, checkpointSeconds: everySeconds = DEFAULT_CHECKPOINT_SECONDS } = this.#options;
    this.#pool ??= new Pool(this.#threads);
    return { pool: this.#pool, reporter, checkpoints: folder ? { folder, everySeconds } : undefined };
  }

  /** With no rows held out, `taste` takes the first guess that a search would start from. */
  async #planWithoutValidation(context: TrainingContext, method: Method, settings: Settings): Promise<TrainingPlan> {
    if (method !== "ials") return makePlan(context, this.#rows, method, settings);
    const plan = guessTaste(this.#rows, settingsFor(method, settings));
    const { lambda, unobservedWeight, weighting } = plan;
    if (settings.lambda === undefined || settings.unobservedWeight === undefined) {
      context.reporter.notice(
        `Using ${describeSettings({ lambda, unobservedWeight, weighting })}, from the data's shape.`,
      );
    }
    return plan;
  }

  async #divide(holdout: Holdout, rules: DivisionRules): Promise<Division> {
    const activity = this.#activity;
    if (holdout.by !== "file") return divide(activity, holdout, rules);
    const { readTest, reporter } = this.#options;
    if (!readTest) throw new Error("This engine was opened with no way to read a test file.");
    const test = await readTest(holdout.path);
    const rows = alignSplit(this.#ratings, test, `the rows of ${holdout.path}`);
    const overlap = countOverlap(rows);
    if (overlap > 0 && !rules.includeSeen) {
      reporter.warn(
        `${overlap} of the ${rows.test.items.length} test rows are among the training rows too. ` +
          "That flatters the rating errors, and lists never hold an item that the user has seen.",
      );
    }
    return { rows, past: () => pastOfTestFile(activity, rows.train, test.firstTime) };
  }
}
