// The options of the HTTP queries, as flags.

import { type Command, InvalidArgumentError, Option } from "commander";
import { VECTOR_NAMES } from "../../src/model/card.ts";
import type { HistoryEvent } from "../../src/query/answers.ts";
import { DEFAULT_LIMIT, LIMITS } from "../../src/query/limits.ts";
import { SIGNAL_CHOICES } from "../../src/signals/index.ts";
import { BATCH_FORMATS, type BatchFormat } from "../outputs/batch/rows.ts";
import { repeated, wholeNumber } from "./flags.ts";

export interface ModelFlags {
  model: string;
  json?: boolean;
  exact?: boolean;
}

export interface BatchFlags {
  all?: boolean;
  format?: BatchFormat;
  out?: string;
  threads?: number;
}

const OPTIONS = {
  limit: () =>
    new Option("--limit <n>", `how many results (default: ${DEFAULT_LIMIT}, at most ${LIMITS.limit})`).argParser(
      wholeNumber(1, LIMITS.limit),
    ),
  offset: () => new Option("--offset <n>", "how many results to skip").argParser(wholeNumber(0, LIMITS.offset)),
  minRatings: () =>
    new Option("--min-ratings <n>", "leave out rows with fewer ratings (default: see `card`)").argParser(
      wholeNumber(0),
    ),
  exclude: () => new Option("--exclude <id>", "leave out this id; may repeat").argParser(repeated),
  category: () => new Option("--category <name>", "keep only items of this category; may repeat").argParser(repeated),
  by: () =>
    new Option("--by <vectors>", "which vectors to use (default: the first that can answer)").choices(VECTOR_NAMES),
  signal: () =>
    new Option("--by <signal>", "which signal to score by (default: the blend, if the model goes by one)").choices(
      SIGNAL_CHOICES,
    ),
  exact: () => new Option("--exact", "scan every row, even of a table that the Worker searches by pages"),
};

type OptionName = keyof typeof OPTIONS;

export const PAGE: OptionName[] = ["limit", "offset"];
export const FILTERS: OptionName[] = [...PAGE, "minRatings", "exclude"];
export const USER_LIST: OptionName[] = [...FILTERS, "by", "exact"];
export const ITEM_LIST: OptionName[] = [...USER_LIST, "category"];
export const PERSONAL_LIST: OptionName[] = [...FILTERS, "signal", "exact", "category"];

export function queryCommand(program: Command, name: string, options: OptionName[] = []): Command {
  const command = program
    .command(name)
    .option("--model <dir>", "the model's folder", "model")
    .option("--json", "print the HTTP body");
  for (const option of options) command.addOption(OPTIONS[option]());
  return command;
}

export function addBatchFlags(command: Command, everyone: string): Command {
  return command
    .option("--all", `stream the list of ${everyone}`)
    .addOption(
      new Option("--format <format>", "with --all (default: csv for a .csv file, else jsonl)").choices(BATCH_FORMATS),
    )
    .option("--out <file>", "with --all: write to this file, not to standard output")
    .option("--threads <n>", "with --all (default: every core)", wholeNumber(1, 1024));
}

/** `ITEM` or `ITEM=RATING`. The last `=` divides them, so an id that holds one is written `a=b=5`, or `a=b=`. */
export function historyEvent(text: string, earlier: HistoryEvent[] = []): HistoryEvent[] {
  const [, item, value] = text.match(/^(.*)=(.*)$/s) ?? [text, text, ""];
  const rating = value.trim() === "" ? undefined : Number(value);
  if (item === "" || !Number.isFinite(rating ?? 0)) {
    throw new InvalidArgumentError("Expected ITEM or ITEM=RATING. After an id that holds `=`, add another.");
  }
  return [...earlier, { item, rating }];
}
