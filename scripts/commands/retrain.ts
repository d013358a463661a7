import type { Command } from "commander";
import { counted } from "../data/wording.ts";
import { type RetrainOptions, type RetrainResult, retrain } from "../deploy/events/retrain.ts";
import type { GuardOptions } from "../deploy/publish/format-guard.ts";
import type { Settings } from "../fit/als/settings.ts";
import type { ItemOptions } from "../jobs/job.ts";
import { withOutFolder } from "../pack/out-folder.ts";
import { consoleReporter } from "../shared/progress.ts";
import { examples } from "./flags.ts";
import { printJson, printLines } from "./output.ts";
import { accessTo, addUrlFlag, describePull, PULLED_FILE } from "./pull.ts";
import { addReadingFlags, type ReadingFlags } from "./reading-flags.ts";
import { addTargetFlags, DEPLOYED_HELP, onStore, printMove, type TargetFlags } from "./target-flags.ts";
import { addSettingFlags, pickSettings } from "./training-flags.ts";

interface RetrainFlags extends TargetFlags, GuardOptions, ReadingFlags, Settings, ItemOptions {
  url: string;
  pulled: string;
  out: string;
  validate: boolean;
  force?: boolean;
  threads?: number;
}

const NOT_PUBLISHED: Record<Required<RetrainResult>["reason"], string> = {
  "no-events": "There are no events to train on",
  worse: "The new model is worse than the live one, beyond noise",
  unchanged: "Nothing has changed",
  superseded: "Another model was published meanwhile",
};

export function register(program: Command): void {
  const command = addTargetFlags(addUrlFlag(program.command("retrain")))
    .description(
      "pull the live events, train with the live model's catalogue and settings, and publish unless it is worse",
    )
    .argument("[ratings]", "the file that the live model was trained on, or a newer export")
    .option("--pulled <file>", "where the pulled events are kept from run to run", PULLED_FILE)
    .option("--items <file>", "a catalogue, in place of the live model's")
    .option("--features <file>", "features, in place of the live model's")
    .option("--out <dir>", "where to write the model, if it is published", "model")
    .option("--no-validate", "skip validation: train once, and give the blend fixed weights")
    .option("--force", "publish without comparing the new model with the live one")
    .option("--deployed", DEPLOYED_HELP);
  addReadingFlags(addSettingFlags(command))
    .addHelpText("after", examples("retrain orders.csv --url https://recs.example.workers.dev --remote"))
    .action(run);
}

async function run(ratings: string | undefined, flags: RetrainFlags): Promise<void> {
  const reporter = consoleReporter();
  const options: RetrainOptions = {
    ...flags,
    ...accessTo(flags),
    ratings,
    reading: flags,
    settings: pickSettings(flags),
    allowsLosses: Boolean(flags.force || !flags.remote),
    onStore: (work) => onStore(flags, work),
    reporter,
  };
  const result = await withOutFolder(flags.out, reporter, () => retrain(options));
  const outcome = result.reason && `${NOT_PUBLISHED[result.reason]}, so version ${result.version} stays live.`;
  if (result.reason === "worse") reporter.warn(`${outcome} --force publishes it anyway.`);
  if (!flags.json) printLines(describePull(result.pulled, flags.pulled), ...describeComparison(result, flags));
  if (!outcome) printMove(result, flags);
  else if (flags.json) printJson(result);
  else if (result.reason !== "worse") printLines(outcome);
}

function describeComparison({ comparison, published }: RetrainResult, { force }: RetrainFlags): string[] {
  if (!comparison) return published && !force ? ["There are too few new visits to compare the two models on."] : [];
  const { visits, users, live, next, noise } = comparison;
  return [
    `NDCG@10 on the latest ${counted(visits, "visit")} of ${counted(users, "user")}: ` +
      `${next.toFixed(4)} for the new model and ${live.toFixed(4)} for the live one, with noise of ${noise.toFixed(4)}.`,
  ];
}
