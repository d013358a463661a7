// The flags that `train`, `evaluate` and `tune` share.
import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULTS, flagOf, METHODS, RULES, type Settings, WEIGHTINGS } from "../fit/als/settings.ts";
import type { JobOptions } from "../jobs/job.ts";
import { consoleReporter } from "../shared/progress.ts";
import { UsageError } from "../shared/usage-error.ts";
import { numberWhere, type Parser, wholeNumber } from "./flags.ts";
import { addReadingFlags, type ReadingFlags } from "./reading-flags.ts";
import { addSparkFlags, type SparkFlags } from "./spark-flags.ts";

export interface JobFlags extends ReadingFlags, SparkFlags {
  threads?: number;
  engine: "local" | "spark";
  checkpointEvery?: number;
  json?: boolean;
}

const defaultsOf = (name: "rank" | "iterations"): string =>
  METHODS.map((method) => `${DEFAULTS[method][name]} for ${method}`).join(", ");

/** Each setting that takes a value: its placeholder and its help. */
const SETTINGS: [name: keyof Settings, placeholder: string, help: string][] = [
  ["method", "name", `build only this method's vectors: ${METHODS.join(", ")}`],
  ["rank", "n", `factors in a vector (default: ${defaultsOf("rank")})`],
  ["iterations", "n", `rounds of ALS (default: ${defaultsOf("iterations")})`],
  ["lambda", "x", `regularisation (default: chosen for ials, ${DEFAULTS["als-wr"].lambda} for als-wr)`],
  ["unobservedWeight", "x", "ials: the weight of a pair with no row (default: chosen)"],
  ["weighting", "kind", `ials: how values become weights: ${WEIGHTINGS.join(", ")} (default: chosen)`],
  ["seed", "n", "for the starting vectors, the splits and --sample (default: 1)"],
];

function settingParser(name: keyof Settings): Parser<unknown> {
  const { accepts, expected } = RULES[name];
  return (text) => {
    const value = [text.trim(), text.trim() === "" ? Number.NaN : Number(text)].find(accepts);
    if (value === undefined) throw new InvalidArgumentError(`Expected ${expected}.`);
    return value;
  };
}

/** With `lists`, each setting takes several values between commas. */
export function addTrainingFlags(command: Command, { lists = false } = {}): Command {
  addSettingFlags(command, lists).addOption(
    new Option("--engine <name>", "where to train").choices(["local", "spark"]).default("local"),
  );
  addSparkFlags(command);
  addReadingFlags(command.optionsGroup("Reading:"));
  return command.optionsGroup("Options:").option("--json", "print the result as one JSON object");
}

export function addSettingFlags(command: Command, lists = false): Command {
  command.optionsGroup("Training:");
  for (const [name, placeholder, help] of SETTINGS) {
    const parse = settingParser(name);
    const parseList: Parser<unknown> = (text) => text.split(",").map(parse);
    command.option(`${flagOf(name)} <${placeholder}${lists ? ",…" : ""}>`, help, lists ? parseList : parse);
  }
  command.option("--nonnegative", "ials and als-wr: keep every factor at 0 or above");
  if (lists) command.option("--try-nonnegative", "try each setting both with and without --nonnegative");
  return command.option("--threads <n>", "threads to use (default: every core)", wholeNumber(1, 256));
}

/** For the commands that write a model. */
export function addModelFlags(command: Command, defaultOut: string): Command {
  const seconds = numberWhere((value) => value >= 0, "a number of seconds");
  return command
    .option("--items <file>", "a catalogue of titles and categories")
    .option("--features <file>", "a tag genome, free tags or a table of numbers, for by=content")
    .option("--out <dir>", "the folder to write", defaultOut)
    .option("--checkpoint-every <seconds>", "how often to save the factors, for resuming (default: 60)", seconds);
}

export function pickSettings<Flags extends Partial<Record<keyof Settings, unknown>>>(
  flags: Flags,
): Pick<Flags, keyof Settings> {
  const given = Object.entries(flags).filter(([name]) => Object.hasOwn(RULES, name));
  return Object.fromEntries(given) as Pick<Flags, keyof Settings>;
}

export function jobOptions<Ratings extends string | undefined>(
  ratings: Ratings,
  flags: JobFlags,
): Omit<JobOptions, "ratings"> & { ratings: Ratings } {
  const { engine, threads, checkpointEvery: checkpointSeconds, master, sparkArg, sparkFolder } = flags;
  const spark = { master, sparkArg, sparkFolder };
  const stray = Object.entries(spark).find(([, value]) => value !== undefined);
  if (stray && engine !== "spark") throw new UsageError(`${flagOf(stray[0])} is only used with --engine spark.`);
  const reporter = consoleReporter();
  return {
    ratings,
    reading: flags,
    threads,
    checkpointSeconds,
    spark: engine === "spark" ? spark : undefined,
    reporter,
  };
}
