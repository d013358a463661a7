// Writes each attribute's column, for filters to scan.
import {
  type AttributeColumn,
  codeArrayFor,
  countBelow,
  encodeColumn,
  hashOfText,
} from "../../src/model/attribute-columns.ts";
import {
  type Attribute,
  type AttributeLayout,
  type ColumnNotes,
  entriesOf,
  publicAttributes,
} from "../../src/model/attributes.ts";
import { paddedRows } from "../../src/model/item-set.ts";
import { attributesOf, type FoundAttribute } from "../data/attributes/catalogue-attributes.ts";
import type { Catalogue, CatalogueItem } from "../data/tables.ts";
import type { Reporter } from "../shared/progress.ts";
import type { PackWriter } from "./pack-writer.ts";

/** Text that differs for each item is large, and seldom changes. From this size on, it gets files of its own. */
const SEPARATE_BYTES = 200_000;

export interface AttributeSource {
  /** By position. */
  ids: string[];
  catalogue?: Catalogue;
  columnNotes?: ColumnNotes;
}

export async function writeAttributes(
  writer: PackWriter,
  { ids, catalogue, columnNotes: notes = {} }: AttributeSource,
  reporter: Reporter,
): Promise<AttributeLayout> {
  const items = ids.map((id) => catalogue?.get(id));
  const found = attributesOf(items, notes, reporter);
  const columns = found
    .filter(({ name, builtIn = name }) => name === builtIn)
    .map((attribute) => {
      const pages = encodeColumn(columnOf(ids.length, valueReader(attribute, ids, items)));
      const bytes = pages[0].length + pages[1].length;
      return {
        name: attribute.name,
        pages,
        isLarge: attribute.type === "text" && bytes > Math.max(SEPARATE_BYTES, 4 * ids.length),
      };
    });

  const firstPages = new Map<string, number>();
  for (const wanted of [true, false]) {
    for (const { name, pages } of columns.filter(({ isLarge }) => isLarge === wanted)) {
      firstPages.set(name, writer.nextPage);
      for (const page of pages) await writer.add(page);
    }
    if (wanted) await writer.endFile();
  }
  const stored = found.map(({ name, type, builtIn, separator }) => {
    return { name, type, page: firstPages.get(builtIn ?? name) as number, builtIn, separator };
  });
  return { stored, notes };
}

export function attributesForCard(layout: AttributeLayout): Attribute[] {
  return publicAttributes(layout).map(({ name, type }) => ({ name, type }));
}

/** Gives the values of the item at a position. */
function valueReader(
  { builtIn, cells = [], values, separator }: FoundAttribute,
  ids: string[],
  items: (CatalogueItem | undefined)[],
): (position: number) => number[] {
  if (builtIn === "id") {
    // An alias never hides an id that is stored.
    const stored = new Set(items.some((item) => item?.aliases) ? ids : []);
    const aliasesOf = (position: number): string[] => items[position]?.aliases?.filter((id) => !stored.has(id)) ?? [];
    return (position) => [ids[position], ...aliasesOf(position)].map((id) => hashOfText(id, true));
  }
  if (builtIn === "category") return (position) => items[position]?.categories.map((name) => hashOfText(name)) ?? [];
  return (position) => {
    const cell = builtIn ? items[position]?.title : cells[position];
    if (cell === undefined || values?.has(cell) === false) return [];
    if (values) return [values.get(cell) as number];
    return (separator ? entriesOf(cell, separator) : [cell]).map((text) => hashOfText(text));
  };
}

function columnOf(items: number, valuesAt: (position: number) => number[]): Required<AttributeColumn> {
  const firsts = new Float64Array(items).fill(Number.NaN);
  const [positions, others]: number[][] = [[], []];
  for (let position = 0; position < items; position++) {
    const own = valuesAt(position);
    if (own.length > 0) firsts[position] = own[0];
    for (let place = 1; place < own.length; place++) {
      if (own.indexOf(own[place]) < place) continue;
      positions.push(position);
      others.push(own[place]);
    }
  }
  const all = new Float64Array(items + others.length);
  all.set(firsts);
  all.set(others, items);
  const values = all.sort().filter((value, place) => !Number.isNaN(value) && value !== all[place - 1]);

  const CodeArray = codeArrayFor(values.length + 1);
  const codesOf = (numbers: ArrayLike<number>, rows: number): AttributeColumn["codes"] => {
    const codes = new CodeArray(rows);
    for (let row = 0; row < numbers.length; row++) {
      if (!Number.isNaN(numbers[row])) codes[row] = 1 + countBelow(values, numbers[row]);
    }
    return codes;
  };
  const more = {
    positions: Uint32Array.from(positions),
    codes: codesOf(others, others.length && paddedRows(others.length)),
  };
  return { codes: codesOf(firsts, paddedRows(items)), more, values, codeCount: values.length + 1 };
}
