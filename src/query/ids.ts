// Turns the ids of a query into those that the model stores. A model with no aliases takes them as they are.
import { storedIds } from "../model/aliases.ts";
import type { Side } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import type { FilterOptions } from "./answers.ts";
import { checkLength } from "./limits.ts";

/** `side` is that of the list's results. */
export async function withStoredIds<Options extends Pick<FilterOptions, "exclude" | "pin">>(
  model: Model,
  side: Side,
  options: Options,
): Promise<Options> {
  if (!options.exclude && !options.pin) return options;
  const stored = async (name: "exclude" | "pin"): Promise<string[]> => {
    checkLength(name, options[name] ?? []);
    return storedIds(model, side, options[name] ?? []);
  };
  const [exclude, pin] = await Promise.all([stored("exclude"), stored("pin")]);
  return { ...options, exclude, pin };
}
