import type { Command } from "commander";
import { counted } from "../data/wording.ts";
import { type ImportOptions, importSpark } from "../engines/spark/import.ts";
import { keptPrivateIn } from "../pack/kept-private.ts";
import { withOutFolder } from "../pack/out-folder.ts";
import { consoleReporter } from "../shared/progress.ts";
import { examples, HELP, numberWhere, wholeNumber } from "./flags.ts";
import { printJson, printLines } from "./output.ts";
import { addReadingFlags } from "./reading-flags.ts";

const notNegative = numberWhere((value) => value >= 0, "a number of at least 0");

export function register(program: Command): void {
  const command = program
    .command("import-spark")
    .description("turn a saved Spark ALS model into a model folder, with no Java or Python")
    .argument("<dir>", "an ALSModel or MatrixFactorizationModel, or a pipeline or tuning result that holds one")
    .option("--out <dir>", "the model folder to write", "model")
    .option("--user-ids <path>", "restore the users' ids from a saved StringIndexerModel, or a table of index and id")
    .option("--item-ids <path>", "restore the items' ids, as --user-ids does")
    .option("--ratings <file>", "the training rows, for histories, counts and bestsellers")
    .option("--items <file>", HELP.items)
    .option("--features <file>", HELP.features)
    .option("--implicit", "the model was trained with implicitPrefs, so its scores are not ratings")
    .option("--lambda <number>", "the model's regParam, needed for visitors' lists and for explanations", notNegative)
    .option("--alpha <number>", "the model's alpha, with --implicit (default: 1)", notNegative)
    .option("--nonnegative", "the model was trained with nonnegative")
    .option("--threads <n>", HELP.threads, wholeNumber(1, 256))
    .option("--json", "print the model's card as one JSON object");
  addReadingFlags(command);
  command
    .addHelpText("after", examples("import-spark als-model --ratings ratings.csv --items movies.csv --lambda 0.1"))
    .action(async (folder: string, flags: ImportOptions & { json?: boolean }) => {
      const reporter = consoleReporter();
      const card = await withOutFolder(flags.out, reporter, async () =>
        importSpark(folder, { ...flags, keptColumns: await keptPrivateIn(flags.out) }, reporter),
      );
      if (flags.json) return printJson(card);
      const size = `${counted(card.counts.users, "user")} and ${counted(card.counts.items, "item")}`;
      printLines(`Imported ${size} into ${flags.out}, as version ${card.version}.`);
    });
}
