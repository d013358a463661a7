// The bestsellers, by their number of ratings and by their shrunk mean rating.
import { sortedBy } from "../shared/ordering.ts";
import type { FitInputs, ItemTables } from "./fitter.ts";
import { type ItemTable, matrixOf } from "./parts.ts";
import { shrunkMeanOf } from "./rating-stats.ts";

export function fitPopular({ byPopularity, trainedItems, histories, stats }: FitInputs): ItemTables {
  if (!histories) return {};
  const trained = byPopularity.filter((item) => item < trainedItems);
  const tables = { "popular-count": rankingTable(trained) };
  if (!stats.areRatings) return tables;
  const rated = trained.filter((item) => stats.items.rated[item] > 0);
  return { ...tables, "popular-mean": rankingTable(sortedBy(rated, (item) => shrunkMeanOf(stats, item))) };
}

/** A fixed ranking, as vectors of rank 1 that hold each item's place from the bottom. Few need more than a page. */
function rankingTable(items: Uint32Array): ItemTable {
  const places = new Float32Array(items.length).map((_, row) => items.length - row);
  return { items, vectors: matrixOf(places, 1) };
}
