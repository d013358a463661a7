import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import {
  fingerprintRows,
  hasRatings,
  type RatingMatrix,
  ratingMatrixOf,
  summarise,
  userCount,
} from "../../data/rating-matrix.ts";
import {
  alignSplit,
  countOverlap,
  foldCount,
  type Holdout,
  type RowHoldout,
  type Split,
  sampleUsers,
  splitRows,
} from "../../data/split.ts";
import type { Ratings } from "../../data/tables.ts";
import { guessTaste, rescalePlan } from "../../evaluate/choose-taste.ts";
import { evaluateSplit, type SplitEvaluation } from "../../evaluate/evaluate-split.ts";
import { makePlan } from "../../evaluate/make-plan.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type Evaluated, type Scoring } from "../../evaluate/protocol.ts";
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
import type { Reporter } from "../../shared/progress.ts";
import type { Engine, EngineTrainOptions, Trained, TrialGroup, TrialScore } from "../engine.ts";
import { runTrials } from "./trials.ts";

const DEFAULT_CHECKPOINT_SECONDS = 60;
/** With fewer rows, a score on a fifth of them says nothing. */
const LEAST_ROWS_TO_VALIDATE = 200;
/** `train` scores the lists of a sample of this many users. */
const MOST_SCORED_USERS = 20_000;
/** On larger data, it scores a model of a sample of the users, so that it does not train on nearly all rows twice. */
const MOST_VALIDATED_ROWS = 16_000_000;

export interface LocalOptions {
  reporter: Reporter;
  threads?: number;
  checkpointSeconds?: number;
  mostValidatedRows?: number;
  readSeconds?: number;
  /** Reads a test file with the meaning that the ratings had. */
  readTest?(path: string): Promise<Ratings>;
}

/** Trains with the kernel, on this machine's cores. */
export function localEngine(ratings: Ratings, options: LocalOptions): Engine {
  return new LocalEngine(ratings, options);
}

class LocalEngine implements Engine {
  readonly readSeconds: number;
  readonly #ratings: Ratings;
  readonly #rows: RatingMatrix;
  readonly #options: LocalOptions;
  readonly #threads: number;
  /** Started by the first training, and so after the check of memory: a thread that finds none ends the process. */
  #pool?: Pool;

  constructor(ratings: Ratings, options: LocalOptions) {
    this.readSeconds = options.readSeconds ?? 0;
    this.#ratings = ratings;
    this.#rows = ratingMatrixOf(ratings);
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
    const evaluation = options.validate ? await this.#validate(context, settings, options) : undefined;
    const { userIds, itemIds, feedback, offsets, items, values } = this.#ratings;
    const trained: Trained = {
      source: "edge-als",
      userIds,
      itemIds,
      feedback,
      histories: { offsets, items, values },
      scale: hasRatings(rows) ? { min: summarise(rows).min, max: summarise(rows).max } : undefined,
      scores: evaluation?.scores,
      diagnostics: evaluation?.diagnostics,
    };
    for (const method of methods) {
      const name = vectorsOf(method);
      const plan = evaluation?.settings[name] ?? (await this.#planUnseen(context, method, settings));
      const vectors = await withFitted(context, { rows, plan, label: `Training ${name}` }, (trainer) =>
        trainer.vectorSet(),
      );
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
      const result = await evaluateSplit(
        this.#context(),
        await this.#split(holdout, settings, fold),
        settings,
        scoring,
      );
      results.push({ scores: result.scores, settings: result.settings });
    }
    return results;
  }

  async *trials(
    group: TrialGroup,
    { test, validation }: { test: Holdout; validation: RowHoldout },
    scoring: Scoring,
  ): AsyncIterable<TrialScore> {
    this.#check(group.settings);
    const { train } = await this.#split(test, group.settings);
    yield* runTrials(this.#context(group.checkpoints), train, group, validation, scoring);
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

  async #validate(
    context: TrainingContext,
    settings: Settings,
    options: EngineTrainOptions,
  ): Promise<SplitEvaluation | undefined> {
    if (this.#rows.items.length < LEAST_ROWS_TO_VALIDATE) {
      context.reporter.notice(`With fewer than ${LEAST_ROWS_TO_VALIDATE} rows, none are held out to score the model.`);
      return undefined;
    }
    const { userIds, itemIds } = this.#ratings;
    const { seed = DEFAULT_SEED } = settings;
    const { mostValidatedRows = MOST_VALIDATED_ROWS } = this.#options;
    const scoring = { ...(options.scoring ?? DEFAULT_SCORING), mostUsers: MOST_SCORED_USERS };
    const { rows, users } = sampleUsers(this.#rows, options.holdout ? Infinity : mostValidatedRows, seed);
    if (!users) {
      const split = await this.#split(options.holdout ?? DEFAULT_HOLDOUT, settings);
      return evaluateSplit(context, split, settings, { ...scoring, ids: { userIds, itemIds } });
    }
    const split = splitRows(rows, DEFAULT_HOLDOUT, seed);
    const heldOut = `${split.heldOut} of a sample of ${users.length.toLocaleString("en-US")} users`;
    const ids = { userIds: Array.from(users, (user) => userIds[user]), itemIds };
    const evaluation = await evaluateSplit(context, { ...split, heldOut }, settings, { ...scoring, ids });
    const { taste } = evaluation.settings;
    if (taste?.method === "ials") evaluation.settings.taste = rescalePlan(taste, split.train, this.#rows, settings);
    return evaluation;
  }

  /** With no rows held out, `taste` takes the first guess that a search would start from. */
  async #planUnseen(context: TrainingContext, method: Method, settings: Settings): Promise<TrainingPlan> {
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

  async #split(holdout: Holdout, { seed = DEFAULT_SEED }: Settings, fold = 0): Promise<Split> {
    if (holdout.by !== "file") return splitRows(this.#rows, holdout, seed, fold);
    const { readTest, reporter } = this.#options;
    if (!readTest) throw new Error("This engine was opened with no way to read a test file.");
    const split = alignSplit(this.#ratings, await readTest(holdout.path), `the rows of ${holdout.path}`);
    const overlap = countOverlap(split);
    if (overlap > 0) {
      reporter.warn(
        `${overlap} of the ${split.test.items.length} test rows are among the training rows too. ` +
          "That flatters the rating errors, and lists never hold an item that the user has seen.",
      );
    }
    return split;
  }
}
