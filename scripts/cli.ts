#!/usr/bin/env node
import module from "node:module";
import { CommanderError } from "commander";
import { createProgram } from "./commands/program.ts";
import { consoleReporter } from "./shared/progress.ts";
import { UsageError } from "./shared/usage-error.ts";

// Node 22 and later can keep compiled modules from one run to the next, which shortens start-up. Threads find the
// cache through the environment.
const compiled = module.enableCompileCache?.().directory;
if (compiled) process.env.NODE_COMPILE_CACHE ??= compiled;

// npm runs a script from the package's root, but relative paths start from where the user typed the command.
if (process.env.INIT_CWD && process.env.npm_package_name === "edge-als") process.chdir(process.env.INIT_CWD);

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  const program = await createProgram(process.argv[2]);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    consoleReporter().notice(`error: ${error instanceof Error ? error.message : String(error)}`);
    if (process.env.EDGE_ALS_DEBUG) console.error(error);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
