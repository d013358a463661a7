// Checks a query's options against the limits, and against what the model has.

import type { IdHashes } from "../model/buckets.ts";
import { missingCapability, requireRatings } from "../model/capabilities.ts";
import { type ModelCard, VECTOR_NAMES } from "../model/card.ts";
import type { Entry } from "../model/entries.ts";
import { QueryError } from "../model/errors.ts";
import type { Side } from "../model/manifest.ts";
import type { Model } from "../model/model.ts";
import { hidesCounts, rareTestOf, scoresTellCounts } from "../model/privacy.ts";
import type { Filter } from "../search/candidate.ts";
import { ExclusionSet } from "../search/exclusion-set.ts";
import type { FilterOptions, PageOptions } from "./answers.ts";
import { checkLength, DEFAULT_LIMIT, LIMITS } from "./limits.ts";
import { type CheckedRules, checkRules, firstRuleIn } from "./rules.ts";

const MAX_COUNT = 2 ** 32 - 1;

function checkRange(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new QueryError("invalid", `${name} must be a whole number from ${least} to ${most}.`);
}

export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new QueryError("invalid", `${name} must be one of: ${choices.join(", ")}.`);
}

export function pageOf(
  { limit = DEFAULT_LIMIT, offset = 0 }: PageOptions,
  mostLimit: number = LIMITS.limit,
): Required<PageOptions> {
  checkRange("limit", limit, 1, mostLimit);
  checkRange("offset", offset, 0, LIMITS.offset);
  return { limit, offset };
}

/** The default is the model's first set of vectors, which every list can go by. */
export function checkBy<Choice extends string>(
  card: ModelCard,
  wanted: Choice | undefined,
  choices: readonly Choice[],
): Choice {
  const by = wanted === undefined ? (card.by[0] as Choice) : wanted;
  checkChoice("by", by, choices);
  const vectors = VECTOR_NAMES.find((name) => name === by);
  if (vectors && !card.by.includes(vectors)) throw missingCapability(card, vectors, `by=${by}`);
  return by;
}

export interface CheckedList extends Required<PageOptions>, CheckedRules, Pick<Filter, "isRare" | "isScoredByPlace"> {
  side: Side;
  minRatings?: number;
  exclude: string[];
  category: string[];
  among?: Entry[];
}

export function checkList(model: Model, side: Side, options: FilterOptions): CheckedList {
  const { card } = model;
  const { exclude = [], category = [] } = options;
  const page = pageOf(options);
  const minRatings = checkMinRatings(model, side, options.minRatings);
  checkLength("exclude", exclude);
  checkLength("category", category);
  if (minRatings) requireRatings(card, "minRatings");
  const list = { ...page, side, minRatings, exclude, category };
  if (side === "users") {
    const stray = category.length > 0 ? "category" : firstRuleIn(options);
    if (stray) throw new QueryError("invalid", `${stray} applies to lists of items, not of users.`);
    return list;
  }
  if (category.length > 0 && card.counts.categories === 0) throw missingCapability(card, "categories", "category");
  const isScoredByPlace = hidesCounts(model) ? (by: string) => scoresTellCounts(card, by) : undefined;
  return { ...list, ...checkRules(model, options), isRare: rareTestOf(model), isScoredByPlace };
}

/** Where counts are hidden, every value above 1 means the model's default, so that raising it finds no count. */
function checkMinRatings(model: Model, side: Side, given: number | undefined): number | undefined {
  if (given === undefined) return undefined;
  const wanted = Math.min(given, MAX_COUNT);
  checkRange("minRatings", wanted, 0, MAX_COUNT);
  return wanted > 1 && hidesCounts(model) ? Math.max(model.card.minRatings[side], 1) : wanted;
}

/** The `exclude` option, and whatever else the list leaves out. `keys` are in ascending order. */
export function exclusionsOf(
  { layout }: Model,
  { side, exclude }: CheckedList,
  { ids = [], hashes, keys }: { ids?: string[]; hashes?: IdHashes[]; keys?: Uint32Array } = {},
): ExclusionSet {
  return new ExclusionSet(keys, { ids: [...exclude, ...ids], hashes, buckets: layout[side] });
}
