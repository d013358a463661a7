import type { Command } from "commander";
import { counted } from "../data/wording.ts";
import { type RefreshJob, refreshModel } from "../jobs/refresh-model.ts";
import { consoleReporter, formatDuration } from "../shared/progress.ts";
import { examples, wholeNumber } from "./flags.ts";
import { formatCount, printJson, printLines } from "./output.ts";
import { catalogueFlags } from "./reading-flags.ts";

export function register(program: Command): void {
  const command = program
    .command("refresh")
    .description("take new items, titles, prices and stock into a trained model, with no training")
    .requiredOption("--items <file>", "a catalogue, or a part of one: what it leaves out stays as it is")
    .option("--model <dir>", "the model folder", "model")
    .option("--out <dir>", "the model folder to write (default: the same one)")
    .option("--only-listed", "the file is the whole catalogue: hide the items that it lacks")
    .option("--force", "with --only-listed, go on even if that hides most of the items")
    .option("--threads <n>", "threads to work with (default: every core)", wholeNumber(1, 256))
    .option("--json", "print the result as one JSON object")
    .addHelpText("after", examples("refresh --items prices.csv", "refresh --items products.csv --only-listed"))
    .action(async (flags: Omit<RefreshJob, "reporter"> & { json?: boolean }) => {
      const result = await refreshModel({ ...flags, reporter: consoleReporter() });
      if (flags.json) return printJson(result);
      const { version, previous, items, seconds } = result;
      const out = flags.out ?? flags.model;
      if (version === previous) return printLines(`The file changes nothing: ${out} has version ${version}.`);
      printLines(
        `Wrote ${out} in ${formatDuration(seconds)}, as version ${version}: ${counted(items.added, "new item")}, ` +
          `${formatCount(items.changed)} changed, ${formatCount(items.hidden)} hidden and ${formatCount(items.restored)} listed again.`,
      );
    });
  for (const option of catalogueFlags()) command.addOption(option);
}
