import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { JURISDICTIONS, LOCATIONS } from "../../src/events/store/location.ts";
import { EXPORT_LINE } from "../deploy/init/add-events.ts";
import { type Initialised, type InitOptions, initProject } from "../deploy/init/init-project.ts";
import { examples, HELP } from "./flags.ts";
import { printJson, printLines } from "./output.ts";

const STEPS = [
  "npm install",
  "npx edge-als train ratings.csv --items titles.csv",
  "npx edge-als publish --local && npx wrangler dev       # on this machine",
  "npx wrangler deploy && npx edge-als publish --remote   # on Cloudflare",
];

const EVENT_STEPS = [
  "  npx wrangler secret put API_TOKEN                      # to post events, and to pull them",
  "  npx edge-als retrain ratings.csv --url URL --remote    # on a schedule",
];

export function register(program: Command): void {
  program
    .command("init")
    .description("start a Worker project that serves your models, or add what an existing project lacks")
    .argument("[dir]", "the project's folder", ".")
    .option("--events", "add the event store, so that the Worker learns from live events")
    .addOption(
      new Option("--location <region>", "where to create the event store: near most of your visitors")
        .choices(LOCATIONS)
        .implies({ events: true }),
    )
    .addOption(
      new Option("--jurisdiction <name>", "where the event store must stay; it cannot change after the first event")
        .choices(JURISDICTIONS)
        .implies({ events: true }),
    )
    .option("--json", HELP.json)
    .addHelpText("after", examples("init my-recommender", "init .", "init --events --jurisdiction eu"))
    .action((folder: string, flags: InitOptions & { json?: boolean }) => {
      const result = initProject(folder, flags);
      if (flags.json) printJson(result);
      else
        printLines(
          ...describe(result, resolve(folder) === process.cwd() ? "" : `, in ${folder}`),
          ...(flags.events ? EVENT_STEPS : []),
        );
    });
}

function describe({ created, extended, mountIn, exportIn }: Initialised, place: string): string[] {
  const changes = [...created.map((file) => `Created ${file}`), ...extended.map((file) => `Added to ${file}`)];
  const mounting = [
    "",
    `Mount the API in ${mountIn}:`,
    '  import edgeAls from "edge-als/worker";',
    '  app.route("/recs", edgeAls);',
  ];
  return [
    ...(changes.length > 0 ? changes : ["Nothing was missing."]),
    ...(mountIn ? mounting : []),
    ...(exportIn ? ["", `Export the event store from ${exportIn}:`, `  ${EXPORT_LINE}`] : []),
    "",
    `Next${place}:`,
    ...STEPS.map((step) => `  ${step}`),
  ];
}
