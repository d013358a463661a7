import { hasNoEvents, missingCapability, requireRatings } from "../model/capabilities.ts";
import type { Model } from "../model/model.ts";
import { rankWithDetails } from "../ranking/pipeline.ts";
import { popularItems } from "../signals/popular.ts";
import type { ItemResult, List, PopularOptions } from "./answers.ts";
import { trendingItems } from "./counted-lists.ts";
import { checkChoice, checkList, exclusionsOf } from "./options.ts";
import { listOf } from "./results.ts";

export async function bestsellers(model: Model, options: PopularOptions): Promise<List<ItemResult>> {
  const { sort = "count" } = options;
  checkChoice("sort", sort, ["count", "mean"]);
  requireRatings(model.card, "a list of bestsellers");
  if (sort === "count" && hasNoEvents(model.card)) return { ...(await trendingItems(model, options)), by: "popular" };
  if (!model.layout.tables[`popular-${sort}`]) throw missingCapability(model.card, "ratingValues", "sort=mean");
  const list = checkList(model, "items", options);
  const page = await rankWithDetails<"popular">(model, {
    ...list,
    excluded: exclusionsOf(model, list),
    sources: [{ name: "popular", candidates: (request) => popularItems(model, sort, request) }],
  });
  return listOf(model, list, page);
}
