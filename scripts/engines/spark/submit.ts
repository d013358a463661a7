// Starts the job through spark-submit, and says why if that fails.
import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";

export interface SparkOptions {
  /** By default, whatever Spark is configured with, or else every core of this machine. */
  master?: string;
  /** Further arguments of spark-submit, each passed as it is. */
  sparkArg?: string[];
  /** A folder that every machine of the cluster can write. */
  sparkFolder?: string;
}

export interface Submitted {
  child: ChildProcess;
  /** Settles when spark-submit has ended, with the lines of its log that best tell why. */
  ended: Promise<string>;
}

const JOB = fileURLToPath(new URL("./job/main.py", import.meta.url));
const LINES_SHOWN = 6;
const FAULT = /error|exception|not found|no such file/i;
const STACK_LINE = /^\s|^Traceback|^$/;

function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

function inHome(variable: string, name: string): string | undefined {
  const home = process.env[variable];
  return home && existsSync(join(home, "bin", name)) ? join(home, "bin", name) : undefined;
}

function findSparkSubmit(): string {
  const submit = inHome("SPARK_HOME", "spark-submit") ?? onPath("spark-submit");
  const java = process.env.JAVA_HOME ? inHome("JAVA_HOME", "java") : onPath("java");
  if (submit && java) return submit;
  const needs = [
    !submit && "Spark was not found: run `pip install pyspark numpy`, and put spark-submit on PATH or set SPARK_HOME.",
    !java && "Java was not found: install Java 17 or later (`apt install openjdk-17-jre-headless`), or mend JAVA_HOME.",
  ];
  throw new Error([...needs.filter(Boolean), "Only --engine spark needs this."].join(" "));
}

export function submitJob(socket: string, { master, sparkArg = [] }: SparkOptions, reporter: Reporter): Submitted {
  if (/deploy-?mode[= ]cluster/i.test(sparkArg.join(" "))) {
    throw new UsageError(
      "The Spark driver must run on this machine, which packs the model. Leave out the deploy mode.",
    );
  }
  const masterFlag = master === undefined ? [] : ["--master", master];
  const args = ["--name", "edge-als", "--deploy-mode", "client", ...masterFlag, ...sparkArg, JOB, socket];
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: "1" };
  const child = spawn(findSparkSubmit(), args, { env, stdio: ["ignore", "pipe", "pipe"] });

  let last: string[] = [];
  let faults: string[] = [];
  let warned = false;
  function note(line: string): void {
    if (process.env.EDGE_ALS_DEBUG) reporter.notice(line);
    if (STACK_LINE.test(line)) return;
    last = [...last, line].slice(-LINES_SHOWN);
    if (FAULT.test(line) && !faults.includes(line)) faults = [...faults, line].slice(-LINES_SHOWN);
    if (warned || !line.includes("has not accepted any resources")) return;
    warned = true;
    reporter.warn(
      "Spark is waiting for executors. Check that the cluster has the cores and memory that are asked for.",
    );
  }
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", note);
  const ended = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("close", (code, signal) => {
      const lines = (faults.length > 0 ? faults : last).map((line) => line.slice(0, 500));
      resolve([`spark-submit ended with ${signal ?? `code ${code}`}.`, ...lines].join("\n"));
    });
  });
  return { child, ended };
}
