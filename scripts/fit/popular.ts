// The bestsellers, by their number of buyers or else of people, and by their shrunk mean rating.
import { rowsWhere, sortedBy } from "../shared/ordering.ts";
import type { FitInputs, ItemTables } from "./fitter.ts";
import { type ItemTable, matrixOf } from "./parts.ts";
import { shrunkMeanOf } from "./rating-stats.ts";

export function fitPopular({ byPopularity, trainedItems, histories, stats, itemIds, buyers }: FitInputs): ItemTables {
  if (!histories || trainedItems === 0) return {};
  const trained = rowsWhere(byPopularity, (item) => item < trainedItems);
  const sold = buyers ? sortedBy(trained, (item) => buyers.get(itemIds[item]) ?? 0) : trained;
  // Scores are ranks, since many counts tie. A search can then stop at the first page that fills its list.
  const tables = { "popular-count": rankingTable(sold, (_, row) => trained.length - row) };
  if (!stats.areRatings) return tables;
  const rated = rowsWhere(trained, (item) => stats.items.rated[item] > 0);
  const meanOf = (item: number): number => shrunkMeanOf(stats, item);
  return { ...tables, "popular-mean": rankingTable(sortedBy(rated, meanOf), meanOf) };
}

/** A fixed ranking, as vectors of rank 1 that fall from row to row. Few lists need more than a page. */
function rankingTable(items: Uint32Array, scoreOf: (item: number, row: number) => number): ItemTable {
  return {
    items,
    vectors: matrixOf(
      new Float32Array(items.length).map((_, row) => scoreOf(items[row], row)),
      1,
    ),
  };
}
