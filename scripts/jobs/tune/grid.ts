import {
  checkUsed,
  DEFAULTS,
  describeSettings,
  type Method,
  type Settings,
  settingsFor,
  vectorsOf,
} from "../../fit/als/settings.ts";
import { UsageError } from "../../shared/usage-error.ts";
import type { TuningMetric } from "./summary.ts";

/** The values to try for each setting. */
export type Grid = { [Name in keyof Settings]?: NonNullable<Settings[Name]>[] };

/** Settings that are trained once, and scored at each of their numbers of iterations. */
export interface GridGroup {
  settings: Settings & { method: Method };
  iterations: number[];
}

/** Tried when no setting has several values. */
const DEFAULT_RANKS = [8, 16, 32, 64, 128];
const MOST_TRIALS = 10_000;

/** With no metric, a grid of methods that predict ratings goes by RMSE, and any other by NDCG. */
export function metricFor({ method }: Grid, wanted?: TuningMetric): TuningMetric {
  const metric = wanted ?? (method?.every((name) => vectorsOf(name) === "rating") ? "rmse" : "ndcg");
  if (metric === "rmse" && method?.includes("ials")) {
    throw new UsageError("ials predicts no ratings, so it has no RMSE. Use --metric ndcg, or another --method.");
  }
  if (metric === "replay" && method?.some((name) => name !== "ials")) {
    throw new UsageError("--metric replay scores the blend, whose factors are those of ials. Leave --method out.");
  }
  return metric;
}

function methodsOf({ method, lambda, nonnegative }: Grid, metric: TuningMetric): Method[] {
  if (method) return method;
  if (metric !== "rmse") return ["ials"];
  return lambda || nonnegative ? ["als-wr"] : ["variational"];
}

/** Every combination, less those that differ only in a setting that their method does not use. */
export function expandGrid(grid: Grid, metric: TuningMetric): GridGroup[] {
  const methods = methodsOf(grid, metric);
  checkUsed(methods, grid);
  const isSearch = Object.values(grid).some((values) => values && values.length > 1);
  const { iterations, ...axes }: Grid = { ...grid, rank: grid.rank ?? (isSearch ? undefined : DEFAULT_RANKS) };
  const size = Object.values(grid).reduce((product, values) => product * (values?.length ?? 1), 1);
  if (size > MOST_TRIALS) throw new UsageError(`That grid has ${size} trials, and the most is ${MOST_TRIALS}.`);
  let combinations: Settings[] = [{}];
  for (const [name, values] of Object.entries(axes)) {
    if (values)
      combinations = combinations.flatMap((settings) => values.map((value) => ({ ...settings, [name]: value })));
  }
  const groups = new Map<string, GridGroup>();
  for (const method of methods) {
    const counts = [...new Set(iterations ?? [DEFAULTS[method].iterations])].sort((a, b) => a - b);
    for (const combination of combinations) {
      const settings = { ...settingsFor(method, combination), method };
      groups.set(describeSettings(settings), { settings, iterations: counts });
    }
  }
  return [...groups.values()];
}
