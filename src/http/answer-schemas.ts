// The answers, as OpenAPI describes them. The compiler holds each handler's result to its schema.
import { z } from "@hono/zod-openapi";
import { VECTOR_NAMES } from "../model/card.ts";
import { FALLBACKS, SIGNAL_NAMES } from "../signals/index.ts";

const model = z.string().describe("The version of the model that answered.");
const vectorName = z.enum(VECTOR_NAMES);
const score = z.number();

const userFacts = z.object({
  id: z.string(),
  ratingCount: z
    .int()
    .describe("Its rows in the training data, unrated ones too. For orders or clicks, only the owner gets it.")
    .optional(),
  meanRating: z.number().optional(),
});

const itemFacts = userFacts.extend({ title: z.string().optional(), categories: z.array(z.string()).optional() });

const listedItem = itemFacts.extend({
  attributes: z
    .record(z.string(), z.union([z.number(), z.boolean(), z.string(), z.array(z.string())]))
    .describe("With `fields`: those of them that the item has a value for. A date is in ISO 8601.")
    .optional(),
});

const display = z
  .object({ image: z.string(), link: z.string(), price: z.string(), currency: z.string() })
  .partial()
  .describe("With `display`: as the catalogue has them. An image and a link are addresses on the web, or paths.");

const itemResult = listedItem.extend({
  score,
  display: display.optional(),
  pinned: z.boolean().describe("Set for an item that `pin` put here.").optional(),
  by: z.enum(FALLBACKS).describe("What put it here, where the list's own `by` ran short.").optional(),
});

const rulePart = z.object({
  rule: z.enum(["boost", "pin"]),
  filter: z.string().optional(),
  weight: z.number().optional(),
  contribution: z.number(),
});

const signal = z.string().describe("The signal through which the item gives most.").optional();

const recommendation = itemResult
  .extend({
    predictedRating: z.number().describe("Within the scale, where the model has `rating` vectors.").optional(),
    because: z
      .array(z.object({ id: z.string(), title: z.string().optional(), contribution: z.number(), signal }))
      .describe("With `explain`: the five largest parts of the score.")
      .optional(),
    rest: z.number().describe("With `explain`: what the score holds besides those parts.").optional(),
    signals: z
      .record(z.string(), z.number())
      .describe("With `explain`, in a blended list: each signal's part of the score, the largest first.")
      .optional(),
    rules: z.array(rulePart).describe("With `explain`: what each boost or pin added. It lies in `rest`.").optional(),
  })
  .openapi("Recommendation");

const degraded = z
  .boolean()
  .describe("Set where the event store failed or was slow, so that the answer lacks live events.")
  .optional();

const list = z.object({ model, by: z.enum(SIGNAL_NAMES), degraded });

export const itemList = list.extend({ results: z.array(itemResult) }).openapi("ItemList");
export const userList = list.extend({ results: z.array(userFacts.extend({ score })) }).openapi("UserList");
export const recommendations = list.extend({ results: z.array(recommendation) }).openapi("Recommendations");
export const titleMatches = z.object({ model, results: z.array(listedItem) }).openapi("TitleMatches");

export const visitorList = list
  .extend({
    results: z.array(recommendation),
    used: z.int().describe("How many items of the history the list was made from."),
    unknown: z.array(z.string()).describe("The ids in the history that the model does not know."),
  })
  .openapi("VisitorList");

export const rankedItems = list
  .extend({
    by: z.enum([...SIGNAL_NAMES, "given"]),
    results: z.array(recommendation),
    unknown: z.array(z.string()).describe("The ids among the items and in the history that the model does not know."),
  })
  .openapi("RankedItems");

export const userRatings = z
  .object({
    model,
    total: z.int().describe("The length of the whole history, or of as much as passes the filter."),
    results: z.array(listedItem.extend({ rating: z.number().optional() })),
  })
  .openapi("UserRatings");

export const itemDetails = itemFacts
  .extend({
    model,
    hidden: z.boolean().optional().describe("Set for an item that `refresh` has taken out of every list."),
    details: z
      .record(z.string(), z.string())
      .describe("The catalogue's other columns. Only the owner gets the private ones."),
    vectors: z.array(vectorName).describe("The vectors that this item has."),
  })
  .openapi("ItemDetails");

const predictedPair = z.object({
  user: z.string(),
  item: z.string(),
  rating: z.number(),
  cold: z.boolean().describe("Whether the user or the item is unknown, so that the biases answered."),
});

export const prediction = predictedPair.extend({ model, degraded }).openapi("Prediction");
export const predictions = z.object({ model, results: z.array(predictedPair), degraded }).openapi("Predictions");
export const health = z.object({ status: z.literal("ok"), model }).openapi("Health");

export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe("The cause and the remedy."),
  })
  .openapi("Problem");
