// The attributes that a catalogue gives its items: the built-in ones, and one for each detail.
import {
  attributeKey,
  type BuiltInName,
  type ColumnNotes,
  type StoredAttribute,
} from "../../../src/model/attributes.ts";
import type { Reporter } from "../../shared/progress.ts";
import type { CatalogueItem } from "../tables.ts";
import { type DistinctCells, typeOfColumn } from "./column-type.ts";
import { allDetails } from "./private-columns.ts";

export interface FoundAttribute extends Omit<StoredAttribute, "page"> {
  /** For a detail: each item's cell. */
  cells?: (string | undefined)[];
  /** For a number, a date or a boolean: the value of each cell that has one. */
  values?: Map<string, number>;
}

/** A built-in attribute also goes by the name of the column that it came from. A detail of its name is shadowed. */
export function attributesOf(
  items: (CatalogueItem | undefined)[],
  notes: ColumnNotes,
  reporter: Reporter,
): FoundAttribute[] {
  const has: Record<BuiltInName, boolean> = {
    id: true,
    title: items.some((item) => item?.title !== undefined),
    category: items.some((item) => item?.categories.length),
  };
  const columns = cellsByName(items);
  const builtIns = (Object.keys(has) as BuiltInName[])
    .filter((builtIn) => has[builtIn])
    .flatMap((builtIn) => {
      const source = notes.sources?.[builtIn];
      const isFree = source !== undefined && !Object.hasOwn(has, attributeKey(source)) && !columns.has(source);
      const type = builtIn === "category" ? ("list" as const) : ("text" as const);
      return (isFree ? [builtIn, source] : [builtIn]).map((name): FoundAttribute => ({ name, type, builtIn }));
    });
  const details = [...columns]
    .filter(([name]) => !builtIns.some((attribute) => attribute.name === name))
    .map(([name, cells]): FoundAttribute => {
      const counts: DistinctCells = new Map();
      for (const cell of cells) if (cell !== undefined) counts.set(cell, (counts.get(cell) ?? 0) + 1);
      const { warnings, ...typed } = typeOfColumn(name, counts, notes);
      for (const warning of warnings) reporter.warn(warning);
      return { name, cells, ...typed };
    });
  return [...builtIns, ...details];
}

function cellsByName(items: (CatalogueItem | undefined)[]): Map<string, (string | undefined)[]> {
  const columns = new Map<string, (string | undefined)[]>();
  for (const [row, item] of items.entries()) {
    for (const [name, text] of item ? allDetails(item) : []) {
      const cells = columns.get(name) ?? new Array<string | undefined>(items.length).fill(undefined);
      columns.set(name, cells);
      cells[row] = text;
    }
  }
  return columns;
}
