// The library's options are the command line's flags in camel case, so the two share one manual.
import { z } from "zod";
import { MAX_WEIGHT, type ReadOptions, SHAPES } from "../data/reading.ts";
import { SETTING_RULES, type Settings } from "../fit/als/settings.ts";
import { UsageError } from "../shared/usage-error.ts";

export interface CommonOptions extends Settings, Omit<ReadOptions, "times" | "keptWeights" | "keptColumns"> {
  /** Keeps progress, notices and warnings off standard error. */
  quiet?: boolean;
}

export interface TrainOptions extends CommonOptions {
  /** The folder to write. The default is `model`. */
  out?: string;
  /** A catalogue file of titles and categories. */
  items?: string;
  /** A file of tags or other features of the items. */
  features?: string;
  /** False fits once, and holds nothing out. */
  validate?: boolean;
}

export interface EvaluateOptions extends CommonOptions {
  /** A file of rows to score on, in place of a split. */
  test?: string;
  /** A catalogue and a file of features, as in `train`. */
  items?: string;
  features?: string;
  /** The share of the rows to score on. The default is 0.2. */
  split?: number;
  /** `time` and `last` add a replay. `last` holds out each user's last visit, whatever the share. */
  splitBy?: "random" | "time" | "last";
  /** Whether lists may hold items that the user already has. */
  includeSeen?: boolean;
  folds?: number;
  /** The length of the lists. The default is 10. */
  k?: number;
  cold?: "fallback" | "drop";
}

/** One check for each option, so that the compiler notices an option with none. */
type Checks<Options> = Record<keyof Options, z.ZodType>;

/** Training checks its own settings. */
const SETTINGS = Object.fromEntries<z.ZodType>(
  Object.keys(SETTING_RULES).map((name) => [name, z.unknown()]),
) as Checks<Settings>;

const COMMON: Checks<CommonOptions> = {
  ...SETTINGS,
  threads: z.int().min(1).max(256),
  quiet: z.boolean(),
  userColumn: z.string(),
  itemColumn: z.string(),
  ratingColumn: z.string(),
  timeColumn: z.string(),
  typeColumn: z.string(),
  orderColumn: z.string(),
  shape: z.enum(SHAPES),
  ordered: z.boolean(),
  eventWeights: z.record(z.string(), z.number().min(0).max(MAX_WEIGHT)),
  guest: z.string(),
  publicColumns: z.array(z.string().min(1)),
  privateColumns: z.array(z.string().min(1)),
  feedback: z.enum(["auto", "ratings", "binary", "counts", "interactions"]),
  zero: z.enum(["auto", "unrated", "rating"]),
  unrated: z.union([z.number(), z.enum(["auto", "none"])]),
  blank: z.enum(["auto", "unrated", "skip"]),
  duplicates: z.enum(["auto", "latest", "sum", "mean"]),
  sample: z.number().gt(0).max(1),
  maxSkipped: z.number().min(0).max(1),
  separator: z.string().regex(/^[^"\r\n]+$/),
  header: z.boolean(),
  encoding: z.string(),
  decimal: z.enum(["point", "comma"]),
  dateOrder: z.enum(["dmy", "mdy"]),
};

export const TRAIN_CHECKS: Checks<TrainOptions> = {
  ...COMMON,
  out: z.string().min(1),
  items: z.string(),
  features: z.string(),
  validate: z.boolean(),
};

export const EVALUATE_CHECKS: Checks<EvaluateOptions> = {
  ...COMMON,
  test: z.string(),
  items: z.string(),
  split: z.number().gt(0).lt(1),
  features: z.string(),
  splitBy: z.enum(["random", "time", "last"]),
  includeSeen: z.boolean(),
  folds: z.int().min(2).max(100),
  k: z.int().min(1).max(1000),
  cold: z.enum(["fallback", "drop"]),
};

/** A caller in plain JavaScript has no compiler to catch a misspelt option, which would be silently ignored. */
export function checkOptions<Options>(checks: Checks<Options>, options: Options): void {
  const [issue] = z.strictObject(checks).partial().safeParse(options).error?.issues ?? [];
  if (issue)
    throw new UsageError(
      `${issue.path.length > 0 ? `The option ${issue.path.join(".")}` : "The options"}: ${issue.message}.`,
    );
}
