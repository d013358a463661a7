import { resolve } from "node:path";
import type { Command } from "commander";
import { type Initialised, initProject } from "../deploy/init/init-project.ts";
import { examples } from "./flags.ts";
import { printJson, printLines } from "./output.ts";

const STEPS = [
  "npm install",
  "npx edge-als train ratings.csv --items titles.csv",
  "npx edge-als publish --local && npx wrangler dev       # on this machine",
  "npx wrangler deploy && npx edge-als publish --remote   # on Cloudflare",
];

export function register(program: Command): void {
  program
    .command("init")
    .description("start a Worker project that serves your models, or add what an existing project lacks")
    .argument("[dir]", "the project's folder", ".")
    .option("--json", "print the result as JSON")
    .addHelpText("after", examples("init my-recommender", "init ."))
    .action((folder: string, flags: { json?: boolean }) => {
      const result = initProject(folder);
      if (flags.json) printJson(result);
      else printLines(...describe(result, resolve(folder) === process.cwd() ? "" : `, in ${folder}`));
    });
}

function describe({ created, extended, mountIn }: Initialised, place: string): string[] {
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
    "",
    `Next${place}:`,
    ...STEPS.map((step) => `  ${step}`),
  ];
}
