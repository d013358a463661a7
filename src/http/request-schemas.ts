// What requests may hold. These schemas both validate them and describe them in OpenAPI.

import { z } from "@hono/zod-openapi";
import type { HonoRequest } from "hono";
import { ISO_TIME } from "../events/times.ts";
import { VECTOR_NAMES } from "../model/card.ts";
import { MAX_ID_LENGTH, MAX_TYPE_LENGTH } from "../model/text-limits.ts";
import type { FilterOptions } from "../query/answers.ts";
import { DEFAULT_LIMIT, LIMITS } from "../query/limits.ts";
import { parseBoost } from "../query/rules.ts";
import { SIGNAL_CHOICES } from "../signals/index.ts";
import { MAX_EXCLUDED_IN_URL } from "./limits.ts";
import { rulesBody, rulesQuery, selectingQuery } from "./rule-schemas.ts";
import {
  asBoolean,
  asList,
  asNumber,
  id,
  jsonId,
  listOf,
  oneOf,
  orNull,
  record,
  text,
  whole,
  yesOrNo,
} from "./schema-parts.ts";

const limit = whole(1, LIMITS.limit).describe(`How many results to give; ${DEFAULT_LIMIT} by default.`);
const offset = whole(0, LIMITS.offset).describe("How many results to skip.");
const minRatings = whole(0, 2 ** 31 - 1).describe(
  "Leaves out rows with fewer ratings. The model's card has the default. For orders or clicks, more than 1 means that default to all but the owner.",
);
const category = listOf(text(MAX_ID_LENGTH), LIMITS.category).describe(
  "Keeps items that have any of these categories.",
);
const by = oneOf(VECTOR_NAMES).describe("Which vectors to use. By default, the first that can answer.");
const signal = oneOf(SIGNAL_CHOICES).describe(
  "Which signal to score by. By default, the first of the card's `signals`.",
);
const includeSeen = yesOrNo.describe("Whether to list items that are in the history; false by default.");
const includeBrowsed = yesOrNo.describe(
  "Where those are listed: whether also the ones that were only viewed, liked or put in a cart; true by default.",
);
const explain = yesOrNo.describe("Adds `because` and `rest`: the items of the history that produced each score.");
const EXCLUDE = "Ids to leave out.";

const page = {
  limit: z.preprocess(asNumber, limit).optional(),
  offset: z.preprocess(asNumber, offset).optional(),
};

const filters = {
  ...page,
  minRatings: z.preprocess(asNumber, minRatings).optional(),
  exclude: z.preprocess(asList, listOf(id, MAX_EXCLUDED_IN_URL).describe(EXCLUDE)).optional(),
};

const itemFilters = { ...filters, category: z.preprocess(asList, category).optional(), ...rulesQuery };

const recommending = {
  ...itemFilters,
  by: signal.optional(),
  includeSeen: z.preprocess(asBoolean, includeSeen).optional(),
  includeBrowsed: z.preprocess(asBoolean, includeBrowsed).optional(),
  explain: z.preprocess(asBoolean, explain).optional(),
};

/** URLs lose a segment that is `.` or `..`, even when it is encoded, so any id may travel in the query instead. */
const idInQuery = { id: id.describe("The id, when the path has `-` in its place. `.` and `..` need this.").optional() };

export const idPath = z.object({ id: id.describe("The id, percent-encoded.") });

export function idOf(path: { id: string }, query: { id?: string }): string {
  return path.id === "-" ? (query.id ?? path.id) : path.id;
}

export const idQuery = z.object(idInQuery);
export const similarQuery = z.object({ ...itemFilters, by: by.optional(), ...idInQuery });
export const togetherQuery = z.object({ ...itemFilters, ...idInQuery });
export const trendingQuery = z.object(itemFilters);
export const similarUsersQuery = z.object({ ...filters, by: by.optional(), ...idInQuery });
export const ratingsQuery = z.object({ ...page, ...selectingQuery, ...idInQuery });
export const recommendQuery = z.object({ ...recommending, ...idInQuery });
export const visitorQuery = z.object(recommending);
export const predictQuery = z.object({ user: id, item: id });

export const topUsersQuery = similarUsersQuery.extend({
  metric: oneOf(["dot", "cosine"]).describe("`dot` by default.").optional(),
  includeSeen: z
    .preprocess(asBoolean, yesOrNo.describe("Whether to list users who have rated the item; true by default."))
    .optional(),
});

export const popularQuery = z.object({
  ...itemFilters,
  sort: oneOf(["count", "mean"]).describe("`count` by default; `mean` is shrunk toward the global mean.").optional(),
});

export const searchQuery = z.object({
  q: text(LIMITS.query).describe("Words of the title. Case and accents do not matter."),
  ...page,
  ...selectingQuery,
});

const number = z.number({ error: "must be a number" });
const TIME = "must be a time in ISO 8601, such as 2026-01-31T09:30:00Z, on a day that exists";

export const event = record({
  item: jsonId,
  rating: orNull(number).describe("A rating or a count. A click has none.").optional(),
  type: orNull(text(MAX_TYPE_LENGTH)).describe("Such as `view`, `cart`, `purchase` or `refund`.").optional(),
  time: orNull(z.string({ error: TIME }).regex(ISO_TIME, { error: TIME }))
    .describe("In ISO 8601; UTC where it names no zone. An event with none follows the one before it.")
    .optional(),
  quantity: orNull(number).describe("Below 0 for a return.").optional(),
  order: orNull(jsonId).describe("Events of one order are one visit, as are those of one time.").optional(),
});

const history = listOf(event, LIMITS.history).describe("Oldest first, unless the events have times.");
const BODY_WINS = { description: "An option in the body wins over the same one in the query." };

const bodyOptions = {
  limit: limit.optional(),
  offset: offset.optional(),
  minRatings: minRatings.optional(),
  exclude: listOf(jsonId, LIMITS.exclude).describe(EXCLUDE).optional(),
  category: category.optional(),
  by: signal.optional(),
  includeSeen: includeSeen.optional(),
  includeBrowsed: includeBrowsed.optional(),
  explain: explain.optional(),
  ...rulesBody,
};

export const historyBody = record({ history, ...bodyOptions }).openapi("History", BODY_WINS);

const rankBy = oneOf([...SIGNAL_CHOICES, "given" as const]).describe(
  "Which signal to score by, as for recommendations. `given` keeps the items' order, and only applies the rules.",
);
const rankLimit = whole(1, LIMITS.items).describe("How many results to give; all by default.");
const rankSeen = yesOrNo.describe("Whether to keep items that are in the history; true by default.");
const rankMinRatings = minRatings.describe("Leaves out items with fewer ratings; 0 by default.");

export const rankQuery = visitorQuery.extend({
  by: rankBy.optional(),
  limit: z.preprocess(asNumber, rankLimit).optional(),
  minRatings: z.preprocess(asNumber, rankMinRatings).optional(),
  includeSeen: z.preprocess(asBoolean, rankSeen).optional(),
});

export const rankBody = record({
  items: listOf(jsonId, LIMITS.items).describe("The ids to put in order."),
  user: jsonId.describe("Whose stored history to go by.").optional(),
  history: history.optional(),
  ...bodyOptions,
  by: rankBy.optional(),
  limit: rankLimit.optional(),
  minRatings: rankMinRatings.optional(),
  includeSeen: rankSeen.optional(),
}).openapi("ItemsToRank", BODY_WINS);

/** What only lists of items take. A list of users hands them on to be refused, which is better than ignoring them. */
export function itemOptionsIn(request: HonoRequest): FilterOptions {
  const [category, pin, maxPer, fields] = ["category", "pin", "maxPer", "fields"].map((name) => request.queries(name));
  return {
    category,
    pin,
    maxPer,
    fields,
    filter: request.query("filter"),
    boost: request.queries("boost")?.map(parseBoost),
  };
}

export const pairsBody = record({ pairs: listOf(record({ user: jsonId, item: jsonId }), LIMITS.pairs) }).openapi(
  "Pairs",
);
