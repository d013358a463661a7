// What a finished tuning run leaves in its folder, beside `best/`.
import type { Scores } from "../../src/model/scores.ts";
import type { Machine } from "../machine.ts";
import type { Settings } from "../train/settings.ts";

export const SUMMARY_FILE = "summary.json";
export const TUNING_FORMAT = 1;

export type Metric = "rmse" | "ndcg";

export interface Trial {
  settings: Settings;
  /** On the validation rows; the mean where there are folds. */
  score: number;
  /** The time to train and score these settings, counting the iterations that it shares with shorter trials. */
  seconds: number;
  /** Whether an earlier, stopped run had finished it. */
  resumed: boolean;
}

export interface TuningSummary {
  format: typeof TUNING_FORMAT;
  metric: Metric;
  /** Which rows the trials were scored on, in words. */
  validation: string;
  trials: Trial[];
  failures: { settings: Settings; error: string }[];
  /** `test` is the winner's one score on rows that no trial saw. */
  best: { settings: Settings; score: number; test: Scores };
  seconds: number;
  machine: Machine;
}
