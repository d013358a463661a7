// The flags that say which rows `evaluate` and `tune` score on, and how.
import { type Command, Option } from "commander";
import { DEFAULT_HOLDOUT, DEFAULT_SCORING, type DivisionOptions, type Scoring } from "../evaluate/protocol.ts";
import { numberWhere, wholeNumber } from "./flags.ts";

export type ScoringFlags = Scoring & DivisionOptions;

export function addScoringFlags(command: Command): Command {
  const share = numberWhere((value) => value > 0 && value < 1, "a share between 0 and 1, such as 0.2");
  const folds = new Option("--folds <k>", "score on each of k random folds in turn").argParser(wholeNumber(2, 100));
  const cold = new Option("--cold <what>", "for rows of a user or item that was not trained on");
  return command
    .option("--split <share>", `the share of the rows to score on (default: ${DEFAULT_HOLDOUT.share})`, share)
    .addOption(
      new Option("--split-by <how>", "random rows (the default), the latest, or each user's last visit").choices([
        "random",
        "time",
        "last",
      ]),
    )
    .addOption(folds.conflicts(["split", "splitBy"]))
    .option("--k <n>", "the length of the lists", wholeNumber(1, 1_000), DEFAULT_SCORING.k)
    .option("--include-seen", "let lists hold items that the user already has, as for a shop's repeat orders")
    .addOption(cold.choices(["fallback", "drop"]).default(DEFAULT_SCORING.cold));
}
