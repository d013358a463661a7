// Finds the items that pass a filter, a whole column at a time.
import type { Kernel } from "../../kernel/kernel.ts";
import type { CodeRange } from "../../kernel/match-codes.ts";
import { countBelow, itemsWith, type ReadColumns, type WantedColumn } from "../../model/attribute-columns.ts";
import type { ItemSet } from "../../model/item-set.ts";
import type { CompiledFilter } from "./compile.ts";
import type { Cut } from "./literals.ts";
import { leavesOf } from "./parse.ts";

export function columnsFor(filter: CompiledFilter): WantedColumn[] {
  return leavesOf(filter).map(({ attribute, intervals }) => ({ attribute, withValues: intervals !== undefined }));
}

export function itemsPassing(kernel: Kernel, filter: CompiledFilter, columns: ReadColumns): ItemSet {
  if (filter.kind === "not") return itemsPassing(kernel, filter.term, columns).not();
  if (filter.kind !== "leaf") {
    const [first, ...rest] = filter.terms;
    const join = (items: ItemSet, term: CompiledFilter): ItemSet =>
      items[filter.kind](itemsPassing(kernel, term, columns));
    return rest.reduce(join, itemsPassing(kernel, first, columns));
  }
  const column = columns.columnOf(filter.leaf.attribute);
  const codeAt = ({ value, isAfter }: Cut): number => 1 + countBelow(column.values as Float64Array, value, isAfter);
  const ranges = filter.leaf.intervals?.map(([start, end]): CodeRange => [codeAt(start), codeAt(end)]);
  const filled = (ranges ?? [[1, column.codeCount]]).filter(([start, end]) => start < end);
  return itemsWith(kernel, column, filled);
}
