import type { Command } from "commander";
import type { SparkOptions } from "../engines/spark/submit.ts";
import { repeated } from "./flags.ts";

export type SparkFlags = SparkOptions;

export function addSparkFlags(command: Command): Command {
  return command
    .option("--master <url>", "with --engine spark: the cluster, such as yarn or spark://host:7077")
    .option("--spark-arg <arg>", "one more spark-submit argument, as in --spark-arg=--executor-memory=8g", repeated)
    .option("--spark-folder <path>", "a folder that the whole cluster can write, for checkpoints and results");
}
