// The model's card, as OpenAPI describes it.

import { z } from "@hono/zod-openapi";
import { ATTRIBUTE_TYPES } from "../model/attributes.ts";
import { VECTOR_NAMES } from "../model/card.ts";
import { WITHHELD } from "../model/shown-card.ts";
import { SIGNAL_CHOICES } from "../signals/index.ts";

const search = z
  .object({
    exact: z.boolean().describe("Whether the table is scanned whole."),
    recall: z.number().describe("Recall@10 against an exact scan, measured on a sample while packing."),
    width: z.number().describe("How many pages an unfiltered query reads."),
    pages: z.number(),
  })
  .openapi("Search");

const factors = z
  .object({
    rank: z.int(),
    settings: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
    objective: z.object({ method: z.string() }).describe("What was minimised, with its parameters.").optional(),
    search: z.object({ similar: search, recommendations: search, topUsers: search, similarUsers: search }).optional(),
  })
  .openapi("Factors");

const content = z.object({
  rank: z.int(),
  source: z.enum(["features", "categories", "words"]),
  items: z.int(),
  search: z.object({ similar: search }),
});

const error = z.object({ rmse: z.number() });

const listScores = z.object({
  ndcg: z.number(),
  recall: z.number(),
  precision: z.number(),
  hitRate: z.number(),
  coverage: z.number(),
});

const replayMetrics = z.object({ ndcg: z.number(), recall: z.number(), hitRate: z.number(), mrr: z.number() });

const replay = replayMetrics
  .extend({
    heldOut: z.string().describe("Which visits were replayed."),
    k: z.int(),
    visits: z.int(),
    includeSeen: z.boolean().describe("Whether the lists could hold items that the person already had."),
    by: z.string().describe("What the default list goes by. These are its scores."),
    baselines: z.object({ popular: replayMetrics, trending: replayMetrics, repeat: replayMetrics }),
    signals: z.record(z.string(), replayMetrics),
  })
  .openapi("Replay");

const scores = z.object({
  heldOut: z.string().describe("Which rows were held out."),
  rows: z.object({ train: z.number(), test: z.number(), cold: z.number() }),
  rating: error
    .extend({
      mse: z.number(),
      mae: z.number(),
      trainRmse: z.number(),
      baselines: z.object({ mean: error, biases: error }),
    })
    .optional(),
  ranking: listScores
    .extend({
      k: z.int(),
      users: z.number(),
      by: z.string().describe("What these lists went by, in a model with a blend.").optional(),
      baselines: z.object({ popular: listScores }),
    })
    .optional(),
  replay: replay.optional(),
  replayWithRepeats: replay.optional(),
});

export const modelCard = z
  .object({
    version: z.string(),
    format: z.int(),
    source: z.enum(["edge-als", "spark", "spark-import"]),
    feedback: z.enum(["ratings", "binary", "counts", "interactions"]),
    counts: z.object({
      users: z.int().optional(),
      items: z.int(),
      unratedItems: z.int(),
      hiddenItems: z.int().optional().describe("Items that `refresh` has taken out of every list."),
      ratings: z.int().optional(),
      titles: z.int(),
      categories: z.int(),
    }),
    withheld: z
      .array(z.enum(WITHHELD))
      .describe(
        "For orders or clicks, to all but the owner: what the model has and this card leaves out. So are `settings`, `search` and `note`.",
      )
      .optional(),
    scale: z.object({ min: z.number(), max: z.number() }).optional(),
    meanRating: z.number().optional(),
    minRatings: z.object({ items: z.int(), users: z.int().optional() }).describe("The default of `minRatings`."),
    by: z.array(z.enum(VECTOR_NAMES)).describe("The vectors that `by` may name, the default first."),
    signals: z
      .array(z.enum(SIGNAL_CHOICES))
      .describe("What `by` may be for recommendations, the default first. Where it is missing, they go by `by`.")
      .optional(),
    blend: z
      .object({
        weights: z.enum(["learned", "fixed"]),
        minRatings: z.int().describe("The default of `minRatings` for blended lists."),
        listsNewItems: z.boolean().optional().describe("Whether blended lists hold items with no events by default."),
        note: z.string().describe("Why its weights are fixed, or why it is not the default.").optional(),
      })
      .optional(),
    vectors: z.object({ taste: factors.optional(), rating: factors.optional(), content: content.optional() }),
    categories: z.array(z.object({ name: z.string(), items: z.int() })).describe("The commonest categories."),
    attributes: z
      .array(z.object({ name: z.string(), type: z.enum(ATTRIBUTE_TYPES) }))
      .describe("What a filter may name, apart from private columns.")
      .optional(),
    scores: scores.optional(),
  })
  .openapi("ModelCard");
