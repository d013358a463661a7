import { mkdir, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { sqlText, withDuckDb } from "../../../scripts/data/duckdb.ts";
import { outside } from "../../support/environment.ts";

/** In so short a run, Java's parallel collector and its checks of each class cost more than they give. */
const QUICK_JAVA =
  "-XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote";

/** Spark is slow to start and to plan, however few the rows. */
export const SPARK_TIMEOUT = 900_000;

/** Puts the tests' Spark on the path, on loopback. */
export const sparkEnvironment = {
  PATH: `${outside.python}${delimiter}${process.env.PATH}`,
  SPARK_HOME: undefined,
  SPARK_LOCAL_IP: "127.0.0.1",
  JAVA_TOOL_OPTIONS: `${QUICK_JAVA} -XX:TieredStopAtLevel=1`,
};

const DIRECTIVES = join(import.meta.dirname, "compiler-directives.json");

/** On many rows, Java's optimising compiler pays for the arithmetic of ALS, and for nothing else. */
export const sparkEnvironmentForManyRows = {
  ...sparkEnvironment,
  JAVA_TOOL_OPTIONS: `${QUICK_JAVA} -XX:-DisplayVMOutput "-XX:CompilerDirectivesFile=${DIRECTIVES}"`,
};

export async function writeMetadata(folder: string, kind: string, fields: object = {}) {
  await mkdir(join(folder, "metadata"), { recursive: true });
  await writeFile(join(folder, "metadata", "part-00000"), JSON.stringify({ class: `org.apache.${kind}`, ...fields }));
}

export async function writeParquet(folder: string, query: string, name = "part-00000.parquet") {
  await mkdir(folder, { recursive: true });
  await withDuckDb((connection) => connection.run(`COPY (${query}) TO ${sqlText(join(folder, name))}`));
}

export const factorRows = (rows: string) =>
  `SELECT id, features::FLOAT[] features FROM (VALUES ${rows}) t(id, features)`;

/** Two users and three items at rank 2, in the layout of an ALSModel. */
export async function writeAlsModel(folder: string, items = "(2, [0, 3]), (0, [1, 0]), (1, [2, 1])") {
  await writeMetadata(folder, "ALSModel", { rank: 2, paramMap: { userCol: "u", itemCol: "i" } });
  await writeParquet(join(folder, "userFactors"), factorRows("(1, [0, 1]), (0, [1, 0.5])"));
  await writeParquet(join(folder, "itemFactors"), factorRows(items));
  return folder;
}

export async function writeIndexer(folder: string, paramMap: object, columns: string) {
  await writeMetadata(folder, "StringIndexerModel", { paramMap });
  await writeParquet(join(folder, "data"), `SELECT ${columns}`);
  return folder;
}
