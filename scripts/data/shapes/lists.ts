// Finds the column that holds a list of items or of line items.
import { columnsByName, itemRank } from "../column-names.ts";
import { usualNames } from "../event-names.ts";
import { filledCells, type Table } from "../formats/table.ts";
import { flaggedItem } from "../ratings/flagged-columns.ts";
import type { ReadOptions } from "../reading.ts";
import { quoted } from "../wording.ts";
import type { ShapedTable } from "./expand.ts";
import { areBracketed, bracketedList, entryOf, ID_KEY, separatedList } from "./list-cells.ts";
import type { ItemList } from "./list-columns.ts";
import { isListName, isSequenceName } from "./list-names.ts";
import { nestedTable } from "./nested.ts";

/** As in customers, with their orders, with their lines. */
const DEEPEST_LIST = 3;

export async function listsTable(original: Table, options: ReadOptions, part = 0): Promise<ShapedTable> {
  let shaped: ShapedTable = { table: original, shape: "rows" };
  for (let depth = 0; depth < DEEPEST_LIST; depth++) {
    const { table } = shaped;
    const list = findList(table, options);
    if (!list) break;
    const name = table.names[list.column];
    const isHistory = isSequenceName(name) || (!table.dialect.header && list.column === 1);
    const isSequence = options.shape === "sequences" || (options.shape === undefined && isHistory);
    const nested = await nestedTable(table, list, { isBasket: !isSequence && !options.ordered, part });
    if (!nested) break;
    const how = `a list of items in ${name ? quoted(name) : `column ${list.column + 1}`}`;
    shaped = { table: nested, shape: isSequence ? "sequences" : "rows", how };
  }
  return shaped;
}

function findList(table: Table, { itemColumn, shape }: ReadOptions): ItemList | undefined {
  const { head, dialect } = table;
  const names = usualNames(table);
  const cellsOf = (column: number): string[] => filledCells(head, column);
  const bracketed = [...names.keys()].filter(
    (column) => (names[column] !== "" || !dialect.header) && areBracketed(cellsOf(column)),
  );
  const listAt = (column: number | undefined, isNamed: boolean): ItemList | undefined => {
    if (column === undefined) return undefined;
    // An analytics export may have no product in its first rows.
    if (bracketed.includes(column) || (isNamed && cellsOf(column).length === 0))
      return { column, parse: bracketedList };
    const parse = shape === "rows" ? undefined : separatedList(cellsOf(column), isNamed);
    return parse && { column, parse };
  };
  const flagged = flaggedItem(table, itemColumn);
  if (flagged >= 0) {
    const isList = bracketed.includes(flagged) || isListName(names[flagged]) || shape !== undefined;
    return isList ? listAt(flagged, true) : undefined;
  }

  const { item } = columnsByName(names.map((name) => (isListName(name) ? "" : name)));
  const isOfEveryRow =
    item !== undefined && cellsOf(item).length > 0.95 * head.length && /product|item|sku|movie|asin/i.test(names[item]);
  const hasRareKeys = dialect.format === "json" && names.includes("anonymousId");
  for (const column of names.keys()) {
    if (!isListName(names[column]) || (isOfEveryRow && !hasRareKeys)) continue;
    const list =
      item === undefined || bracketed.includes(column) || cellsOf(column).length === 0
        ? listAt(column, true)
        : undefined;
    if (list) return list;
  }
  if (item !== undefined) return listAt(item, false);
  const holdsItems = (column: number): boolean =>
    (bracketedList(cellsOf(column).find((cell) => cell.length > 2) ?? "[]") ?? [])
      .slice(0, 1)
      .some((value) =>
        [...entryOf(value).keys()].some((key) =>
          key === ID_KEY ? names.length <= 3 : itemRank(key) < Infinity || isListName(key),
        ),
      );
  return listAt(bracketed.find(holdsItems) ?? (names.length === 2 ? 1 : undefined), false);
}
