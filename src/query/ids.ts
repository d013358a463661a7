// Turns the ids of a query into those that the model stores. A model with no aliases takes them as they are.
import { storedIds } from "../model/aliases.ts";
import type { Side } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import type { FilterOptions } from "./answers.ts";
import { checkLength } from "./options.ts";

/** `side` is that of the list's results. */
export async function withStoredIds<Options extends Pick<FilterOptions, "exclude">>(
  model: Model,
  side: Side,
  options: Options,
): Promise<Options> {
  if (!options.exclude) return options;
  checkLength("exclude", options.exclude);
  return { ...options, exclude: await storedIds(model, side, options.exclude) };
}
