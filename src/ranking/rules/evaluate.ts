// Finds the items that pass a filter, a whole column at a time.
import type { Kernel } from "../../kernel/kernel.ts";
import type { CodeRange } from "../../kernel/match-codes.ts";
import {
  type ColumnOf,
  countBelow,
  itemsWith,
  readAttributeColumns,
  readsOfColumns,
  type WantedColumn,
} from "../../model/attribute-columns.ts";
import { ItemSet } from "../../model/item-set.ts";
import type { StoredModel } from "../../model/model.ts";
import type { Selection } from "../../search/candidate.ts";
import type { CompiledFilter } from "./compile.ts";
import type { Cut } from "./literals.ts";
import { leavesOf } from "./parse.ts";

export function columnsFor(filter: CompiledFilter): WantedColumn[] {
  return leavesOf(filter).map(({ attribute, intervals }) => ({ attribute, withValues: intervals !== undefined }));
}

/** Most requests repeat a few filters, so the outcome is cached. It follows from the compiled filter alone. */
export async function select(model: StoredModel, filter: CompiledFilter): Promise<Selection> {
  const [key, wanted] = [keyOf(filter), columnsFor(filter)];
  const found = await model.pages.derive(key, async () => {
    const { bits, size } = itemsPassing(model.kernel, filter, await readAttributeColumns(model, wanted));
    return [bits, Uint32Array.of(size)];
  });
  return { items: new ItemSet(found.words(0), found.words(1)[0]), reads: readsOfColumns(model, wanted), key };
}

function keyOf(filter: CompiledFilter): string {
  if (filter.kind === "not") return `not(${keyOf(filter.term)})`;
  if (filter.kind !== "leaf") return `${filter.kind}(${filter.terms.map(keyOf)})`;
  const cuts = filter.leaf.intervals?.flat().map(({ value, isAfter }) => (isAfter ? `${value}+` : value));
  return `${filter.leaf.attribute.page}[${cuts ?? "any"}]`;
}

export function itemsPassing(kernel: Kernel, filter: CompiledFilter, columnOf: ColumnOf): ItemSet {
  if (filter.kind === "not") return itemsPassing(kernel, filter.term, columnOf).not();
  if (filter.kind !== "leaf") {
    const [first, ...rest] = filter.terms;
    const join = (items: ItemSet, term: CompiledFilter): ItemSet =>
      items[filter.kind](itemsPassing(kernel, term, columnOf));
    return rest.reduce(join, itemsPassing(kernel, first, columnOf));
  }
  const column = columnOf(filter.leaf.attribute);
  const codeAt = ({ value, isAfter }: Cut): number => 1 + countBelow(column.values as Float64Array, value, isAfter);
  const ranges = filter.leaf.intervals?.map(([start, end]): CodeRange => [codeAt(start), codeAt(end)]);
  const filled = (ranges ?? [[1, column.codeCount]]).filter(([start, end]) => start < end);
  return itemsWith(kernel, column, filled);
}
