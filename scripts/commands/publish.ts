import { type Command, Option } from "commander";
import type { AttributeGuard } from "../deploy/publish/attribute-guard.ts";
import type { Fallback, GuardOptions } from "../deploy/publish/format-guard.ts";
import { withLocalStore } from "../deploy/publish/local-store.ts";
import { type ProjectChoice, readProject } from "../deploy/publish/project.ts";
import { checkModel, type Move, publishModel } from "../deploy/publish/publish-model.ts";
import { remoteStore } from "../deploy/publish/remote-store.ts";
import type { ModelStore } from "../deploy/publish/store.ts";
import { formatBytes } from "../deploy/publish/upload.ts";
import { listVersions, type Pruned, prune, rollBack } from "../deploy/publish/versions.ts";
import { consoleReporter } from "../shared/progress.ts";
import { UsageError } from "../shared/usage-error.ts";
import { examples, repeated, wholeNumber } from "./flags.ts";
import { formatTable, printJson, printLines } from "./output.ts";

interface TargetFlags extends ProjectChoice {
  remote?: boolean;
  persistTo?: string;
  json?: boolean;
}

const KEPT_BECAUSE: Record<Pruned["kept"][number]["reason"], string> = {
  live: "it is live",
  fallback: "a Worker that reads only model format 1 may still be serving it",
  rollback: "a rollback would go to it",
  recent: "it was live or being uploaded in the last quarter of an hour",
};

const DEPLOYED_HELP = "where the Worker cannot be checked, trust that it is up to date, and keep no older model for it";

export function register(program: Command): void {
  withTarget(program.command("publish"))
    .description("upload a model, check it, and make it the live one")
    .option("--model <dir>", "the model folder", "model")
    .option("--force", "publish to Cloudflare even if the model clearly lost to the bestsellers or the mean")
    .option("--deployed", DEPLOYED_HELP)
    .addHelpText("after", examples("publish --local", "publish --model tuning/best --remote"))
    .action(publish);
  withTarget(program.command("versions"))
    .description("list the published models")
    .addHelpText("after", examples("versions --remote"))
    .action(versions);
  withTarget(program.command("rollback"))
    .description("make an earlier model live again")
    .argument("[version]", "one that `versions` lists (default: the one that the live model replaced)")
    .option("--deployed", DEPLOYED_HELP)
    .addHelpText("after", examples("rollback --remote"))
    .action(rollback);
  withTarget(program.command("prune"))
    .description("remove published models that are no longer in use")
    .option("--keep <count>", "how many earlier models to keep for rollbacks", wholeNumber(0), 1)
    .option("--dry-run", "say what would be removed, and remove nothing")
    .addHelpText("after", examples("prune --remote", "prune --local --keep 0"))
    .action(removeUnused);
}

function withTarget(command: Command): Command {
  return command
    .addOption(new Option("--local", "on this machine, where `wrangler dev` reads").conflicts("remote"))
    .option("--remote", "on Cloudflare")
    .option("--config <file>", "wrangler's configuration (default: the nearest one)")
    .option("--env <name>", "an environment in that configuration (default: CLOUDFLARE_ENV, or the top level)")
    .option("--env-file <file>", "read in place of the .env files; may repeat", repeated)
    .addOption(new Option("--profile <name>", "with --remote: one of wrangler's logins").conflicts("local"))
    .addOption(new Option("--persist-to <dir>", "with --local: the folder given to `wrangler dev`").conflicts("remote"))
    .option("--json", "print the result as JSON")
    .hook("preAction", () => {
      const { local, remote } = command.opts<TargetFlags>();
      if (!local && !remote) throw new UsageError("Say where: --local for `wrangler dev`, or --remote for Cloudflare.");
    });
}

async function onStore<Result>(
  flags: TargetFlags,
  work: (store: ModelStore, guard: AttributeGuard) => Promise<Result>,
): Promise<Result> {
  const project = readProject(flags);
  const reporter = consoleReporter();
  const guard = { defaultFilter: project.defaultFilter, reporter };
  if (flags.remote) return work(await remoteStore(project, reporter), guard);
  return withLocalStore(project, { persistTo: flags.persistTo, reporter }, (store) => work(store, guard));
}

function warnOfFallback(live: string, { version, reason }: Fallback): void {
  consoleReporter().warn(
    `A Worker from edge-als 0.1.0 cannot read version ${live}, and goes on serving version ${version} ` +
      "until you upgrade it and run `npx wrangler deploy`.\n" +
      `Yours could not be checked. ${reason}\n` +
      `Once it is upgraded, publish with --deployed to end this warning and let \`prune\` remove ${version}.`,
  );
}

function printMove(move: Move, { remote, json }: TargetFlags): void {
  const { version, previous, fallback } = move;
  if (fallback) warnOfFallback(version, fallback);
  const where = fallback ? " on an upgraded Worker" : "";
  const replacing = previous && previous !== version ? `, in place of ${previous}` : "";
  const next = remote ? "It can take a minute or more to reach every location." : "`npx wrangler dev` serves it.";
  if (json) printJson(move);
  else printLines(`Version ${version} is live${where}${replacing}. ${next}`);
}

async function publish(flags: TargetFlags & GuardOptions & { model: string; force?: boolean }): Promise<void> {
  const reporter = consoleReporter();
  const model = await checkModel(flags.model, Boolean(flags.force || flags.local), reporter);
  const published = await onStore(flags, (store, guard) =>
    publishModel(store, model, reporter, { ...flags, ...guard }),
  );
  printMove(published, flags);
}

async function rollback(version: string | undefined, flags: TargetFlags & GuardOptions): Promise<void> {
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
