import { type Scores, shortfalls } from "../../src/model/scores.ts";
import type { Holdout } from "../data/split.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type Evaluated, type Scoring } from "../evaluate/protocol.ts";
import { checkSettings, type Settings } from "../fit/als/settings.ts";
import { type ItemOptions, type JobOptions, withJob } from "./job.ts";

export interface EvaluateJob extends JobOptions, ItemOptions {
  settings?: Settings;
  /** Without it, a random split; and a replay too, where the events have an order. */
  holdout?: Holdout;
  scoring?: Partial<Scoring>;
}

/** With folds, each score is the mean over them, and `rows` are those of an average fold. */
export interface Evaluation extends Scores {
  /** Of the first fold, where there are several. */
  settings: Evaluated["settings"];
  folds?: Scores[];
  /** The standard deviation of each score over the folds. */
  spread?: Pick<Scores, "rating" | "ranking">;
  /** One for each baseline that the model loses to. */
  warnings: string[];
}

/** Trains without some rows, and scores on them beside the baselines. */
export async function evaluateModel(options: EvaluateJob): Promise<Evaluation> {
  const { settings = {}, holdout = DEFAULT_HOLDOUT, reporter } = options;
  const { k = DEFAULT_SCORING.k, cold = DEFAULT_SCORING.cold, includeSeen } = options.scoring ?? {};
  checkSettings(settings);
  const needs = {
    seed: settings.seed,
    times: holdout.by === "time",
    items: { items: options.items, features: options.features },
    onlyVariants: settings.method !== undefined,
  };
  const scoring = { k, cold, includeSeen, replays: options.holdout === undefined };
  const results = await withJob(options, needs, ({ engine }) => engine.evaluate(settings, holdout, scoring));
  const folds = results.map((result) => result.scores);
  const scores = folds.length > 1 ? acrossFolds(folds) : folds[0];
  const warnings = shortfalls(scores).map(({ message }) => message);
  for (const warning of warnings) reporter.warn(warning);
  return { ...scores, settings: results[0].settings, warnings };
}

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function deviation(values: number[]): number {
  const centre = mean(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / Math.max(values.length - 1, 1));
}

/** Applies `statistic` to each number of objects that have the same shape. */
function combine<Shape>(all: (Shape | undefined)[], statistic: (values: number[]) => number): Shape | undefined {
  const present = all.filter((value) => value !== undefined);
  if (present.length === 0) return undefined;
  if (typeof present[0] === "string") return [...new Set(present)].join(" or ") as Shape;
  if (typeof present[0] === "number") return statistic(present as number[]) as Shape;
  const records = present as Record<string, unknown>[];
  const fieldOf = (name: string): unknown[] => records.map((record) => record[name]);
  return Object.fromEntries(Object.keys(records[0]).map((name) => [name, combine(fieldOf(name), statistic)])) as Shape;
}

function acrossFolds(folds: Scores[]): Omit<Evaluation, "settings" | "warnings"> {
  const scores = folds.map(({ rating, ranking }) => ({ rating, ranking }));
  const whole = (count: (fold: Scores) => number): number => Math.round(mean(folds.map(count)));
  const means = combine(scores, mean);
  return {
    heldOut: folds[0].heldOut,
    rows: {
      train: whole(({ rows }) => rows.train),
      test: whole(({ rows }) => rows.test),
      cold: whole(({ rows }) => rows.cold),
    },
    rating: means?.rating,
    ranking: means?.ranking && { ...means.ranking, users: Math.round(means.ranking.users) },
    folds,
    spread: combine(scores, deviation),
  };
}
