// Writes what the counted signals and the blend need beside the items' records.
import { isDeepStrictEqual } from "node:util";
import { COLUMN_ROWS, encodeCategories, encodeColumns } from "../../src/model/item-columns.ts";
import type { SignalLayout } from "../../src/model/manifest.ts";
import { columnPagesOf } from "../fit/counted-signals.ts";
import { pickWords } from "../shared/ordering.ts";
import type { FittedSignals } from "./contents.ts";
import type { PackContext } from "./context.ts";
import { newItemsOf, type PackInputs } from "./inputs.ts";

export async function writeSignals(
  { writer }: PackContext,
  inputs: PackInputs,
  { counted, blend }: FittedSignals,
): Promise<SignalLayout> {
  const { items, categories, categoryKeys, isListed } = inputs;
  const { byPopularity, activity } = counted;
  if (!isDeepStrictEqual(byPopularity, items.byPopularity)) {
    throw new Error("The signals were counted for other items than the model has.");
  }
  const pages = columnPagesOf(counted, pickWords(items.keys, byPopularity), pickWords(items.checks, byPopularity));
  const columns = { first: writer.nextPage, maxCounts: pages.map(({ counts }) => counts[0]) };
  const hidden = Uint8Array.from(byPopularity, (item) => (isListed(item) ? 0 : 1));
  for (const [number, page] of pages.entries()) {
    const own = hidden.subarray(number * COLUMN_ROWS, (number + 1) * COLUMN_ROWS);
    await writer.add(encodeColumns({ ...page, hidden: own.includes(1) ? own : undefined }));
  }
  const firstOfCategories = categories.size > 0 ? writer.nextPage : undefined;
  for (let first = 0; categories.size > 0 && first < byPopularity.length; first += COLUMN_ROWS) {
    const own = byPopularity.subarray(first, first + COLUMN_ROWS);
    await writer.add(encodeCategories(Array.from(own, (item) => categoryKeys[item])));
  }
  const { types, hasSessions } = activity;
  return {
    columns,
    categories: firstOfCategories,
    types,
    hasSessions,
    blend,
    newItems: newItemsOf(inputs).length || undefined,
    trends: counted.trends,
  };
}
