// What requests may hold. These schemas both validate them and describe them in OpenAPI.

import { z } from "@hono/zod-openapi";
import { ISO_TIME } from "../events/history-events.ts";
import { VECTOR_NAMES } from "../model/card.ts";
import { DEFAULT_LIMIT, LIMITS } from "../query/limits.ts";
import { SIGNAL_CHOICES } from "../signals/index.ts";
import { MAX_EXCLUDED_IN_URL, MAX_ID_LENGTH, MAX_TYPE_LENGTH } from "./limits.ts";

function text(most: number): z.ZodString {
  const error = `must be text of 1 to ${most} characters`;
  return z.string({ error }).min(1, { error }).max(most, { error });
}

function whole(least: number, most: number): z.ZodInt {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.int({ error }).min(least, { error }).max(most, { error });
}

function oneOf<const Values extends readonly string[]>(values: Values): z.ZodEnum<z.core.util.ToEnum<Values[number]>> {
  return z.enum(values, { error: `must be one of ${values.join(", ")}` });
}

/** The length is checked first: zod would otherwise report on every entry of a list that is far too long. */
function listOf<Entry extends z.ZodType>(entry: Entry, most: number): z.ZodType<z.output<Entry>[], z.input<Entry>[]> {
  const checkLength = (value: z.input<Entry>[], context: z.RefinementCtx): unknown => {
    if (Array.isArray(value) && value.length > most) context.addIssue(`may have at most ${most} entries`);
    return value;
  };
  return z.preprocess(checkLength, z.array(entry, { error: "must be a list" }).max(most));
}

function record<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const fields = Object.keys(shape).join(", ");
  return z.strictObject(shape, { error: `must be an object with no fields but ${fields}` });
}

// A URL holds only text. Whatever these cannot convert goes on unchanged, for the schema to refuse.
const asNumber = (value: number | string): unknown => (/^\d+$/.test(String(value)) ? Number(value) : value);
const asBoolean = (value: boolean | string): unknown => (value === "true" ? true : value === "false" ? false : value);
const asList = (value: string | string[]): unknown => (typeof value === "string" ? [value] : value);

const id = text(MAX_ID_LENGTH);

const JSON_ID = `must be text of 1 to ${MAX_ID_LENGTH} characters, or a whole number below 2^53`;

/** JSON rounds a larger number, which would turn it into another id. */
const jsonId = z
  .union([id, z.int({ error: JSON_ID }).min(Number.MIN_SAFE_INTEGER).max(Number.MAX_SAFE_INTEGER)], { error: JSON_ID })
  .transform(String);

const limit = whole(1, LIMITS.limit).describe(`How many results to give; ${DEFAULT_LIMIT} by default.`);
const offset = whole(0, LIMITS.offset).describe("How many results to skip.");
const minRatings = whole(0, 2 ** 31 - 1).describe(
  "Leaves out rows with fewer ratings. The model's card has the default.",
);
const category = listOf(text(MAX_ID_LENGTH), LIMITS.category).describe(
  "Keeps items that have any of these categories.",
);
const by = oneOf(VECTOR_NAMES).describe("Which vectors to use. By default, the first that can answer.");
const signal = oneOf(SIGNAL_CHOICES).describe(
  "Which signal to score by. By default, the first of the card's `signals`.",
);
const yesOrNo = z.boolean({ error: "must be true or false" });
const includeSeen = yesOrNo.describe("Whether to list items that are in the history; false by default.");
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

const itemFilters = { ...filters, category: z.preprocess(asList, category).optional() };

const recommending = {
  ...itemFilters,
  by: signal.optional(),
  includeSeen: z.preprocess(asBoolean, includeSeen).optional(),
  explain: z.preprocess(asBoolean, explain).optional(),
};

/** URLs lose a segment that is `.` or `..`, even when it is encoded, so any id may travel in the query instead. */
const idInQuery = { id: id.describe("The id, when the path has `-` in its place. `.` and `..` need this.").optional() };

export const idPath = z.object({ id: id.describe("The id, percent-encoded.") });

export function idOf(path: { id: string }, query: { id?: string }): string {
  return path.id === "-" ? (query.id ?? path.id) : path.id;
}

export const itemQuery = z.object(idInQuery);
export const similarQuery = z.object({ ...itemFilters, by: by.optional(), ...idInQuery });
export const togetherQuery = z.object({ ...itemFilters, ...idInQuery });
export const trendingQuery = z.object(itemFilters);
export const similarUsersQuery = z.object({ ...filters, by: by.optional(), ...idInQuery });
export const ratingsQuery = z.object({ ...page, ...idInQuery });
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
});

/** Many programs write null for a field that they have no value for. */
function orNull<Value, Given>(schema: z.ZodType<Value, Given>): z.ZodType<Value | undefined, Given | null> {
  return schema.nullable().transform((value) => value ?? undefined);
}

const number = z.number({ error: "must be a number" });
const TIME = "must be a time in ISO 8601, such as 2026-01-31T09:30:00Z";

const event = record({
  item: jsonId,
  rating: orNull(number).describe("A rating or a count. A click has none.").optional(),
  type: orNull(text(MAX_TYPE_LENGTH)).describe("Such as `view`, `cart`, `purchase` or `refund`.").optional(),
  time: orNull(z.string({ error: TIME }).regex(ISO_TIME, { error: TIME }))
    .describe("In ISO 8601; UTC where it names no zone. An event with none follows the one before it.")
    .optional(),
  quantity: orNull(number).describe("Below 0 for a return.").optional(),
  order: orNull(jsonId).describe("Events of one order are one visit, as are those of one time.").optional(),
});

export const historyBody = record({
  history: listOf(event, LIMITS.history).describe("Oldest first, unless the events have times."),
  limit: limit.optional(),
  offset: offset.optional(),
  minRatings: minRatings.optional(),
  exclude: listOf(jsonId, LIMITS.exclude).describe(EXCLUDE).optional(),
  category: category.optional(),
  by: signal.optional(),
  includeSeen: includeSeen.optional(),
  explain: explain.optional(),
}).openapi("History", { description: "An option in the body wins over the same one in the query." });

export const pairsBody = record({ pairs: listOf(record({ user: jsonId, item: jsonId }), LIMITS.pairs) }).openapi(
  "Pairs",
);
