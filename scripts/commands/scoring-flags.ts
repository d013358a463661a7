// The flags that say which rows `evaluate` and `tune` score on, and how.
import { type Command, Option } from "commander";
import type { RowHoldout } from "../data/split.ts";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type Scoring } from "../evaluate/protocol.ts";
import { numberWhere, wholeNumber } from "./flags.ts";

export interface ScoringFlags extends Scoring {
  split: number;
  splitBy: "random" | "time";
  folds?: number;
}

export function addScoringFlags(command: Command): Command {
  const share = numberWhere((value) => value > 0 && value < 1, "a share between 0 and 1, such as 0.2");
  const folds = new Option("--folds <k>", "score on each of k random folds in turn").argParser(wholeNumber(2, 100));
  const cold = new Option("--cold <what>", "for rows of a user or item that was not trained on");
  return command
    .option("--split <share>", "the share of the rows to score on", share, DEFAULT_HOLDOUT.share)
    .addOption(
      new Option("--split-by <how>", "random rows, or the latest").choices(["random", "time"]).default("random"),
    )
    .addOption(folds.conflicts(["split", "splitBy"]))
    .option("--k <n>", "the length of the lists", wholeNumber(1, 1_000), DEFAULT_SCORING.k)
    .addOption(cold.choices(["fallback", "drop"]).default(DEFAULT_SCORING.cold));
}

export function divisionOf({ folds, split, splitBy }: ScoringFlags): RowHoldout {
  return folds ? { by: "folds", folds } : { by: splitBy, share: split };
}
