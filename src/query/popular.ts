import type { Model } from "../model/model.ts";
import type { Hit } from "../search/nearest.ts";
import { Listing, type Seen } from "../search/table-search.ts";
import type { PopularOptions } from "./answers.ts";
import { checkChoice, missingCapability, requireRatings } from "./options.ts";

/** The bestsellers are a table of vectors of rank 1, each its item's place counted from the bottom. */
const PLACE = Float32Array.of(1);

export async function popularHits(model: Model, options: PopularOptions, seen?: Seen): Promise<Hit[]> {
  const { sort = "count" } = options;
  checkChoice("sort", sort, ["count", "mean"]);
  requireRatings(model.card, "a list of bestsellers");
  if (!model.layout.tables[`popular-${sort}`]) throw missingCapability(model.card, "ratingValues", "sort=mean");
  const hits = await new Listing(model, `popular-${sort}`, options).rank(PLACE, "dot", seen);
  return hits.map((hit) => ({ ...hit, score: hit.entry.header[sort === "count" ? "count" : "shrunkMean"] ?? 0 }));
}
