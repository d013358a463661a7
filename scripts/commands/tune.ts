import { join } from "node:path";
import { type Command, Option } from "commander";
import { rowHoldoutOf } from "../evaluate/protocol.ts";
import { describeSettings } from "../fit/als/settings.ts";
import type { ItemOptions } from "../jobs/job.ts";
import type { Grid } from "../jobs/tune/grid.ts";
import { ERROR_LOG } from "../jobs/tune/journal.ts";
import { rankTrials, type TuningMetric, type TuningSummary } from "../jobs/tune/summary.ts";
import { tuneModel } from "../jobs/tune/tune-model.ts";
import { keptPrivateIn } from "../pack/kept-private.ts";
import { formatDuration } from "../shared/progress.ts";
import { examples, HELP } from "./flags.ts";
import { formatTable, printJson, printLines } from "./output.ts";
import { scoreLines } from "./score-tables.ts";
import { addScoringFlags, type ScoringFlags } from "./scoring-flags.ts";
import { addModelFlags, addTrainingFlags, type JobFlags, jobOptions, pickSettings } from "./training-flags.ts";

type TuneFlags = JobFlags &
  ScoringFlags &
  ItemOptions &
  Omit<Grid, "nonnegative"> & { out: string; metric?: TuningMetric; nonnegative?: true; tryNonnegative?: true };

export function register(program: Command): void {
  const metric = new Option(
    "--metric <name>",
    "the score that picks the best trial (default: rmse if --method predicts ratings, else ndcg)",
  );
  const command = program
    .command("tune")
    .description("try a grid of settings and keep the best model; run it again to resume")
    .argument("<ratings>", HELP.ratings)
    .addOption(metric.choices(["rmse", "ndcg", "replay"]));
  addTrainingFlags(addScoringFlags(addModelFlags(command, "tuning")), { lists: true })
    .addHelpText(
      "after",
      examples(
        "tune ratings.csv --items movies.csv --rank 32,64,128",
        "tune ratings.csv --method als-wr --rank 10,50 --iterations 10,50,200 --lambda 0.01,0.1",
      ),
    )
    .action(async (ratings: string, flags: TuneFlags) => {
      const { items, features, out, k, cold, includeSeen } = flags;
      const nonnegative = flags.tryNonnegative ? [false, true] : flags.nonnegative && [true];
      const search = {
        grid: { ...pickSettings(flags), nonnegative },
        metric: flags.metric,
        validation: rowHoldoutOf(flags),
      };
      const job = jobOptions(ratings, flags);
      const summary = await tuneModel({
        ...job,
        reading: { ...job.reading, keptColumns: await keptPrivateIn(join(out, "best")) },
        ...search,
        items,
        features,
        out,
        scoring: { k, cold, includeSeen },
      });
      if (flags.json) printJson(summary);
      else printLines(...summaryLines(summary, out));
    });
}

function summaryLines({ metric, validation, trials, failures, best }: TuningSummary, out: string): string[] {
  const ranked = rankTrials(trials, metric);
  const table = formatTable(
    [{ title: metric.toUpperCase(), align: "right" }, { title: "time", align: "right" }, { title: "settings" }],
    ranked.map(({ score, seconds, settings, resumed }) => [
      score.toFixed(4),
      formatDuration(seconds),
      describeSettings(settings) + (resumed ? " (resumed)" : ""),
    ]),
  );
  return [
    "",
    `Trials, on ${validation}:`,
    table,
    ...(failures.length > 0 ? [`${failures.length} more failed: see ${join(out, ERROR_LOG)}.`] : []),
    "",
    `The best is ${describeSettings(best.settings)}.`,
    ...scoreLines(best.test),
    "",
    `Wrote ${join(out, "best")}, trained on all rows.`,
  ];
}
