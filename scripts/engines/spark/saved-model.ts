// Finds the parts of a model that Spark saved, however it is wrapped.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { z } from "zod";

export type SparkSide = "user" | "item";

const Params = z.record(z.string(), z.unknown()).default({});
const Metadata = z.object({
  class: z.string(),
  rank: z.int().positive().optional(),
  paramMap: Params,
  defaultParamMap: Params,
});

interface Stage {
  folder: string;
  /** The class without its package, which differs between Scala and Python. */
  kind: string;
  rank?: number;
  params: Record<string, unknown>;
}

export interface Indexer {
  folder: string;
  /** One for each list of labels. */
  outputs: string[];
}

export interface SavedModel {
  rank: number;
  /** Each side's folder of factors, and the column that held its integer ids in training. */
  sides: Record<SparkSide, { factors: string; column?: string }>;
  indexers: Indexer[];
}

const FACTOR_FOLDERS = new Map<string, Record<SparkSide, string>>([
  ["ALSModel", { user: "userFactors", item: "itemFactors" }],
  ["MatrixFactorizationModel", { user: "data/user", item: "data/product" }],
]);

/** The data files of a folder that Spark wrote, in order, without its checksums and markers. */
export function partFiles(folder: string): string[] {
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries
    .filter((entry) => !entry.isDirectory() && !/^[._]/.test(entry.name))
    .map((entry) => entry.name)
    .sort(new Intl.Collator("en", { numeric: true }).compare)
    .map((name) => join(folder, name));
}

export function isSavedBySpark(folder: string): boolean {
  return existsSync(join(folder, "metadata"));
}

function readStage(folder: string): Stage {
  if (!isSavedBySpark(folder)) {
    const fault = existsSync(folder) ? "has no metadata/ folder" : "does not exist on this machine";
    throw new Error(`${folder} ${fault}. Give a whole local copy of the folder that Spark's model.save() wrote.`);
  }
  try {
    const parts = partFiles(join(folder, "metadata"));
    const text = parts.map((part) => (part.endsWith(".gz") ? gunzipSync(readFileSync(part)) : readFileSync(part)));
    const metadata = Metadata.parse(JSON.parse(text.join("")));
    const params = { ...metadata.defaultParamMap, ...metadata.paramMap };
    return { folder, kind: metadata.class.replace(/.*\./, ""), rank: metadata.rank, params };
  } catch (cause) {
    throw new Error(`${join(folder, "metadata")} is not Spark's metadata. Copy or save the model again.`, { cause });
  }
}

/** What is left once pipelines and tuning results are opened. */
function readStages(folder: string): Stage[] {
  const stage = readStage(folder);
  if (["CrossValidatorModel", "TrainValidationSplitModel"].includes(stage.kind)) {
    return readStages(join(folder, "bestModel"));
  }
  const stages = join(folder, "stages");
  if (stage.kind !== "PipelineModel" || !existsSync(stages)) return [stage];
  const names = readdirSync(stages).filter((name) => /^\d+_/.test(name));
  return names.sort().flatMap((name) => readStages(join(stages, name)));
}

function indexersAmong(stages: Stage[]): Indexer[] {
  return stages
    .filter((stage) => stage.kind === "StringIndexerModel")
    .map(({ folder, params }) => ({ folder, outputs: [params.outputCols ?? params.outputCol].flat().map(String) }));
}

export function findIndexers(folder: string): Indexer[] {
  return indexersAmong(readStages(folder));
}

export function findModel(folder: string): SavedModel {
  const stages = readStages(folder);
  const models = stages.filter((stage) => FACTOR_FOLDERS.has(stage.kind));
  if (models.length > 1) {
    const folders = models.map((model) => model.folder).join(", ");
    throw new Error(
      `${folder} holds several ALS models. Import one of them, with --user-ids and --item-ids: ${folders}`,
    );
  }
  const [model] = models;
  const factors = FACTOR_FOLDERS.get(model?.kind);
  if (!factors || !model.rank) {
    const kinds = stages.map((stage) => stage.kind).join(", ") || "nothing";
    throw new Error(`${folder} holds no fitted ALS model, only: ${kinds}. Save the model that fit() returns.`);
  }
  const side = (name: SparkSide): SavedModel["sides"][SparkSide] => {
    const column = model.params[`${name}Col`];
    return { factors: join(model.folder, factors[name]), column: typeof column === "string" ? column : undefined };
  };
  return { rank: model.rank, sides: { user: side("user"), item: side("item") }, indexers: indexersAmong(stages) };
}
