import type { Command } from "commander";
import { wranglerPackage } from "../deploy/publish/toolchain.ts";
import { type Address, checkAddress } from "../deploy/serve/address.ts";
import type { RunOptions } from "../deploy/serve/run-worker.ts";
import { pathsToTry, serveModel } from "../deploy/serve/serve-model.ts";
import { describeAccess, workerVariables } from "../deploy/serve/variables.ts";
import { consoleReporter } from "../shared/progress.ts";
import { examples, HELP, wholeNumber } from "./flags.ts";
import { printLines } from "./output.ts";
import { addReadingFlags, type ReadingFlags } from "./reading-flags.ts";

interface StartFlags extends Address, ReadingFlags {
  items?: string;
  features?: string;
  events?: string;
}

export function register(program: Command): void {
  const start = program
    .command("start")
    .description("train a model with the default settings, and serve it")
    .argument("[ratings]", "a ratings file. Without one, it serves --items alone, or else a demo shop")
    .option("--items <file>", HELP.items)
    .option("--features <file>", HELP.features)
    .option("--events <dir>", "keep live events in this folder (default: only until the server stops)")
    .addHelpText("after", examples("start", "start ratings.csv --items movies.csv --port 3000"))
    .action(trainAndServe);
  addReadingFlags(addAddressFlags(start));

  addAddressFlags(program.command("serve"))
    .description("run the Worker on this machine, over a model folder")
    .option("--model <dir>", HELP.model, "model")
    .option("--events <dir>", "take live events, and keep them in this folder")
    .addHelpText(
      "after",
      "\nAPI_TOKEN, USER_TOKEN_SECRET, DEFAULT_FILTER, CORS_ORIGINS, EXPLORER, VISITOR_EVENTS,\nEVENT_RETENTION_DAYS and EVENT_JURISDICTION are read from the environment.",
    )
    .addHelpText(
      "after",
      examples("serve", "serve --events events", "serve --model tuning/best --host 0.0.0.0 --port 3000"),
    )
    .action(async ({ model, events: folder, ...address }: Address & { model: string; events?: string }) =>
      serve(model, await checkAddress(address), folder === undefined ? undefined : { folder }),
    );
}

function addAddressFlags(command: Command): Command {
  return command
    .option("--port <number>", "the port to listen on, or 0 for any free one", wholeNumber(0, 65_535), 8787)
    .option(
      "--host <address>",
      "the address to listen on; unless it is loopback, routes about users need a token",
      "127.0.0.1",
    );
}

async function trainAndServe(ratings: string | undefined, flags: StartFlags): Promise<void> {
  const { host, port, items, features, events, ...reading } = flags;
  const address = await checkAddress({ host, port });
  // Throws now, and not after the training, if the model could not be served.
  wranglerPackage();
  // Loaded late, so that `serve` does not wait for the trainer.
  const { trainDemo, trainOwn } = await import("../deploy/serve/start-model.ts");
  const reporter = consoleReporter();
  const isDemo = (ratings ?? items ?? features) === undefined;
  const folder = await (isDemo ? trainDemo(reporter) : trainOwn({ ratings, items, features, reading, reporter }));
  await serve(folder, address, { folder: events }, isDemo);
}

async function serve(folder: string, address: Address, events: RunOptions["events"], isDemo = false): Promise<void> {
  const variables = workerVariables(address.host, process.env);
  const paths = await pathsToTry(folder);
  const url = await serveModel(folder, { ...address, events, isDemo, variables, reporter: consoleReporter() });
  if (variables.EXPLORER !== "false") paths.unshift(["/", "the explorer"]);
  if (isDemo) paths.unshift(["/shop", "a demo shop: open some books, and watch its rows change"]);
  const width = Math.max(...paths.map(([path]) => path.length));
  const lines = paths.map(([path, shows]) => `  ${url}${path.padEnd(width)}  ${shows}`);
  const kept =
    events?.folder === undefined ? "until the server stops. --events DIR keeps them" : `in "${events.folder}"`;
  const live = events ? [`POST /v1/events takes live events, which are kept ${kept}.`] : [];
  printLines(
    "",
    `Serving "${folder}". Try:`,
    ...lines,
    "",
    ...live,
    `${describeAccess(variables)} Ctrl-C stops the server.`,
  );
}
