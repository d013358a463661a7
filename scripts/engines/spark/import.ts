// Turns a model that Spark saved into a model folder.
import type { ModelCard } from "../../../src/model/card.ts";
import type { Feedback, Objective } from "../../../src/model/objective.ts";
import type { Activity } from "../../data/events/timelines.ts";
import { allItemIds, readItemFiles } from "../../data/item-files.ts";
import { hasRatings, ratingMatrixOf, scaleOf } from "../../data/rating-matrix.ts";
import { readRatings } from "../../data/read-ratings.ts";
import type { ReadOptions } from "../../data/reading.ts";
import { openSource, type Source } from "../../data/source.ts";
import { counted, listed } from "../../data/wording.ts";
import { Pool } from "../../fit/als/pool.ts";
import { localCounter } from "../../fit/counted-signals.ts";
import type { Matrix, VectorSet } from "../../fit/parts.ts";
import type { FittedSignals, ModelContents } from "../../pack/contents.ts";
import { checkOutFolder } from "../../pack/out-folder.ts";
import { packModel } from "../../pack/pack.ts";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import { signalsWithFixedBlend } from "../signals.ts";
import { FactorStore } from "./factors.ts";
import { findLabels, restoreIds } from "./labels.ts";
import { alignedActivity, alignedHistories } from "./renumber.ts";
import { findModel, type SavedModel, type SparkSide } from "./saved-model.ts";

export interface ImportOptions extends ReadOptions {
  out: string;
  /** A saved indexer, or a table of index and id. */
  userIds?: string;
  itemIds?: string;
  ratings?: string;
  items?: string;
  features?: string;
  /** Spark's `implicitPrefs`, `regParam`, `alpha` and `nonnegative`, none of which a saved model records. */
  implicit?: boolean;
  lambda?: number;
  alpha?: number;
  nonnegative?: boolean;
}

type Ids = Pick<ModelContents, "userIds" | "itemIds">;

/** Below this share of rows, the ratings probably number their users or items differently from the model. */
const LEAST_MATCHED = 0.8;

const UNLEARNED =
  "The imported vectors have seen every row, so nothing can be held out to learn or check the blend on. " +
  "Recommendations go by those vectors, unless by=blend is asked for.";

export async function importSpark(folder: string, options: ImportOptions, reporter: Reporter): Promise<ModelCard> {
  checkOptions(options);
  const model = findModel(folder);
  await checkOutFolder(options.out);
  const store = new FactorStore();
  let source: Source | undefined;
  try {
    if (options.ratings !== undefined) source = await openSource(options.ratings, reporter);
    const users = await readSide(model, "user", options.userIds, store, reporter);
    const items = await readSide(model, "item", options.itemIds, store, reporter);
    const ids = { userIds: users.ids, itemIds: items.ids };
    const vectors: VectorSet = {
      users: users.matrix,
      items: items.matrix,
      objective: objectiveOf(options),
      settings: { method: options.implicit ? "spark-implicit" : "als-wr", rank: model.rank },
    };
    const feedback: Feedback = options.implicit ? "interactions" : "ratings";
    const { activity, ...read } = source
      ? await readHistories(source, ids, options, reporter)
      : { activity: undefined };
    const contents: ModelContents = {
      ...ids,
      feedback,
      ...read,
      ...(await readItemFiles(source, options, items.ids, reporter)),
      [options.implicit ? "taste" : "rating"]: vectors,
      source: "spark-import",
    };
    if (activity) contents.signals = await countSignals(activity, contents, options, reporter);
    return await packModel(contents, options.out, { threads: options.threads, reporter });
  } finally {
    store.close();
    await source?.close();
  }
}

function checkOptions({ implicit, lambda, alpha, nonnegative }: ImportOptions): void {
  if (alpha !== undefined && !implicit)
    throw new UsageError("--alpha belongs to Spark's implicit mode. Add --implicit.");
  if (lambda === undefined && (alpha !== undefined || nonnegative)) {
    throw new UsageError("--alpha and --nonnegative need --lambda too: the regParam that the model was trained with.");
  }
}

function objectiveOf({ implicit, lambda, alpha = 1, nonnegative = false }: ImportOptions): Objective | undefined {
  if (lambda === undefined) return undefined;
  if (!implicit) return { method: "als-wr", lambda, nonnegative };
  // Spark takes each value as it is for the weight.
  const weighting = { kind: "rating", lowest: 0, scale: 1, lowestIsDislike: false } as const;
  return { method: "spark-implicit", lambda, alpha, weighting, nonnegative };
}

async function readSide(
  model: SavedModel,
  side: SparkSide,
  labelsPath: string | undefined,
  store: FactorStore,
  reporter: Reporter,
): Promise<{ ids: string[]; matrix: Matrix }> {
  const { factors, column = "" } = model.sides[side];
  const labels = await findLabels(model, side, labelsPath);
  if (!labels && /(index|indexed|idx)$/i.test(column)) {
    reporter.warn(`The ${side}s' ids come from "${column}", which looks like an index. --${side}-ids restores yours.`);
  }
  const task = reporter.task(`Reading the ${side}s' factors`);
  const { keys, matrix } = await store.read(factors, model.rank, labels?.unknownKey);
  task.finish();
  if (keys.length === 0) throw new Error(`${factors} has no rows. Check what the model was trained on.`);
  return { ids: restoreIds(keys, labels, side), matrix };
}

async function readHistories(
  source: Source,
  { userIds, itemIds }: Ids,
  options: ImportOptions,
  reporter: Reporter,
): Promise<Pick<ModelContents, "histories" | "feedback" | "scale" | "buyers" | "rejected"> & { activity: Activity }> {
  const read = await readRatings(source, options, reporter);
  const { ratings } = read;
  const histories = alignedHistories(ratings, userIds, itemIds);
  const [total, matched] = [ratings.items.length, histories.items.length];
  const lacking = `The model lacks the user or item of ${counted(total - matched, "row")} of ${options.ratings}.`;
  const advice =
    `Its users are like ${listed(userIds.slice(0, 3))} and its items like ${listed(itemIds.slice(0, 3))}; the file's ` +
    `are like ${listed(ratings.userIds.slice(0, 3))} and ${listed(ratings.itemIds.slice(0, 3))}. ` +
    "If they were indexed for Spark, restore them with --user-ids and --item-ids.";
  if (matched === 0) throw new Error(`${lacking} That is all of them. ${advice}`);
  if (matched < LEAST_MATCHED * total) reporter.warn(`${lacking} ${advice}`);
  else if (matched < total) reporter.notice(`${lacking} They are left out.`);

  const rows = ratingMatrixOf(ratings);
  if (!options.implicit && !hasRatings(rows)) {
    reporter.warn(`${options.ratings} holds ${ratings.feedback}. If the model had implicitPrefs, add --implicit.`);
  }
  const { feedback, buyers, rejected } = ratings;
  const activity = alignedActivity(read, { userIds, itemIds, ...histories, feedback });
  return { histories, feedback, scale: scaleOf(rows), buyers, rejected, activity };
}

async function countSignals(
  activity: Activity,
  contents: ModelContents,
  { threads }: ImportOptions,
  reporter: Reporter,
): Promise<FittedSignals> {
  const items = { itemIds: allItemIds(contents), catalogue: contents.catalogue, features: contents.features };
  const pool = new Pool(threads);
  try {
    const engine = { pool, reporter, counter: localCounter(pool) };
    return { ...(await signalsWithFixedBlend(engine, activity, { items }, UNLEARNED)), isDefault: false };
  } finally {
    await pool.close();
  }
}
