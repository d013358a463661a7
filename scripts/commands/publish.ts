import type { Command } from "commander";
import type { GuardOptions } from "../deploy/publish/format-guard.ts";
import { checkModel, publishModel } from "../deploy/publish/publish-model.ts";
import { formatBytes } from "../deploy/publish/upload.ts";
import { listVersions, type Pruned, prune, rollBack } from "../deploy/publish/versions.ts";
import { consoleReporter } from "../shared/progress.ts";
import { examples, HELP, wholeNumber } from "./flags.ts";
import { formatTable, printJson, printLines } from "./output.ts";
import { addTargetFlags, DEPLOYED_HELP, onStore, printMove, type TargetFlags } from "./target-flags.ts";

const KEPT_BECAUSE: Record<Pruned["kept"][number]["reason"], string> = {
  live: "it is live",
  fallback: "a Worker that reads only model format 1 may still be serving it",
  rollback: "a rollback would go to it",
  recent: "it was live or being uploaded in the last quarter of an hour",
};

export function register(program: Command): void {
  addTargetFlags(program.command("publish"))
    .description("upload a model, check it, and make it the live one")
    .option("--model <dir>", HELP.model, "model")
    .option("--force", "with --remote: publish even if the model scored clearly worse than a baseline")
    .option("--deployed", DEPLOYED_HELP)
    .addHelpText("after", examples("publish --local", "publish --model tuning/best --remote"))
    .action(publish);
  addTargetFlags(program.command("versions"))
    .description("list the published models")
    .addHelpText("after", examples("versions --remote"))
    .action(versions);
  addTargetFlags(program.command("rollback"))
    .description("switch back to the previous model, or to a given version")
    .argument("[version]", "a version that `versions` lists (default: the previous one)")
    .option("--force", "go back even to a model that shows a column which was since made private")
    .option("--deployed", DEPLOYED_HELP)
    .addHelpText("after", examples("rollback --remote"))
    .action(rollback);
  addTargetFlags(program.command("prune"))
    .description("remove published models that are no longer in use")
    .option("--keep <count>", "how many earlier models to keep for rollbacks", wholeNumber(0), 1)
    .option("--dry-run", "say what would be removed, and remove nothing")
    .addHelpText("after", examples("prune --remote", "prune --local --keep 0"))
    .action(removeUnused);
}

async function publish(flags: TargetFlags & GuardOptions & { model: string; force?: boolean }): Promise<void> {
  const reporter = consoleReporter();
  const model = await checkModel(flags.model, Boolean(flags.force || flags.local), reporter);
  const published = await onStore(flags, (store, guard) =>
    publishModel(store, model, reporter, { ...flags, ...guard }),
  );
  printMove(published, flags);
}

async function rollback(
  version: string | undefined,
  flags: TargetFlags & GuardOptions & { force?: boolean },
): Promise<void> {
  const move = await onStore(flags, (store, guard) => rollBack(store, version, { ...flags, ...guard }));
  printMove(move, flags);
}

async function versions(flags: TargetFlags): Promise<void> {
  const stored = await onStore(flags, listVersions);
  if (flags.json) return printJson({ versions: stored });
  if (stored.length === 0) return printLines("Nothing is published yet. `edge-als publish` does that.");
  const rows = stored.map(({ version, live, fallback, complete, bytes, publishedAt }) => [
    version,
    publishedAt?.replace("T", " ").slice(0, 16) ?? "never",
    formatBytes(bytes),
    [live && "live", fallback && "fallback", !complete && "incomplete"].filter(Boolean).join(", "),
  ]);
  const columns = [{ title: "Version" }, { title: "Published (UTC)" }, { title: "Size", align: "right" as const }];
  printLines(formatTable([...columns, { title: "State" }], rows));
}

async function removeUnused(flags: TargetFlags & { keep: number; dryRun?: boolean }): Promise<void> {
  const pruned = await onStore(flags, (store) => prune(store, flags));
  if (flags.json) return printJson(pruned);
  const verb = flags.dryRun ? "Would remove" : "Removed";
  const removed = pruned.removed.map(({ version, bytes }) => `${verb} ${version} (${formatBytes(bytes)}).`);
  const kept = pruned.kept.map(({ version, reason }) => `Kept ${version}: ${KEPT_BECAUSE[reason]}.`);
  printLines(...kept, ...(removed.length > 0 ? removed : ["Nothing to remove."]));
}
