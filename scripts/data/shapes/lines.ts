// A basket on each line, or a user and then their items in order.
import { isNumber, isPlaceholder, mostly } from "../cells.ts";
import { columnsByName, isIndexName, isKnownName, itemRank, plainName } from "../column-names.ts";
import { columnsNamed } from "../event-names.ts";
import { TOTAL } from "../formats/csv-table.ts";
import type { Row } from "../formats/table.ts";
import { checkListLength } from "../limits.ts";
import type { ReadOptions } from "../reading.ts";
import { counted, quoted } from "../wording.ts";
import { basketId, expandedTable, type ShapedTable } from "./expand.ts";
import type { CellGrid } from "./grid.ts";
import { guessLineShape, type LineShape } from "./guess-lines.ts";
import { isListName, isNumberedItem, itemColumnName } from "./list-names.ts";

interface LineLayout {
  shape: LineShape;
  /** The names of the columns that hold no item, by position. An empty one is ignored. */
  others: Map<number, string>;
}

const MOST_TITLES = 5;
/** What a report says of itself, above or below its rows. */
const REMARK =
  /^(exported|generated|printed|created|downloaded|source|report|period|notes?|page \d+|end of|\(?\d+ (rows|records))\b/i;

/** Undefined if the lines are no such lists and no flag says that they are. `part` keeps apart the baskets of several files. */
export function linesTable(grid: CellGrid, options: ReadOptions, part = 0): ShapedTable | undefined {
  const forced = options.shape === "baskets" || options.shape === "sequences" ? options.shape : undefined;
  const { header, body } = splitHead(grid.head, options.header);
  const layout = layoutOf(
    header,
    body.map(({ cells }) => cells),
    forced,
  );
  if (!layout || body.length === 0) return undefined;
  const { shape, others } = layout;
  const kept = [...others].filter(([, name]) => name !== "");
  const names = kept.map(([, name]) => name);
  const isNumbered = shape === "baskets" && columnsNamed("order", names).length === 0;
  const itemsOf = (cells: string[]): string[] =>
    cells.filter((cell, column) => !others.has(column) && !isPlaceholder(cell));
  const firstItems = body.flatMap(({ cells }) => itemsOf(cells).slice(0, 10));
  const areNumbers = mostly(firstItems, isNumber);
  const isData = ({ line, cells }: Row): boolean =>
    line >= body[0].line && !isSummary(cells) && !(header && cells[0] === header[0] && cells[1] === header[1]);
  const checked = (row: Row): Row => {
    checkListLength(grid.file.name, row.line, row.cells.length - others.size);
    const isWords = areNumbers && itemsOf(row.cells).some((cell) => !/\p{Nd}/u.test(cell));
    return isWords ? { ...row, fault: "words among numbers" } : row;
  };
  const item = itemColumnName(firstItems);
  const source = {
    file: grid.file,
    get dialect() {
      return { ...grid.dialect, header: header !== undefined };
    },
  };
  const table = expandedTable(source, {
    names: [...(isNumbered ? ["basket"] : []), ...names, "item"],
    usual: [...(isNumbered ? ["order_id"] : []), ...names, item],
    sample: body.map(checked),
    async *rows(_, onProgress) {
      for await (const batch of grid.rows(onProgress)) yield batch.filter(isData).map(checked);
    },
    startPass() {
      let baskets = 0;
      return function* ({ cells }) {
        const own = kept.map(([column]) => (cells[column] ?? "").replace(/(?<=\w):$/, ""));
        if (isNumbered) own.unshift(basketId(part, ++baskets));
        for (const item of itemsOf(cells)) yield [...own, item];
      };
    },
  });
  const above = grid.head.indexOf(body[0]) - (header ? 1 : 0);
  const start =
    above > 0 ? `, below ${counted(above, "line")} of title from ${quoted(grid.head[0].cells.join(" "))}` : "";
  return {
    table,
    shape,
    doubt: header
      ? undefined
      : doubtAbout(
          body.map(({ cells }) => itemsOf(cells)),
          body[0].line,
          shape,
        ),
    how: (shape === "baskets" ? "a basket on each line" : "a user and then their items in order, on each line") + start,
  };
}

/** With no header, an item that comes once among items that all repeat may be a title, a remark or an id. */
function doubtAbout(lists: string[][], firstLine: number, shape: LineShape): string | undefined {
  const counts = new Map<string, number>();
  for (const item of lists.flatMap((items) => items.slice(-50))) counts.set(item, (counts.get(item) ?? 0) + 1);
  const isSingle = (item = ""): boolean => counts.get(item) === 1;
  const singles = lists.map((items) => items.filter(isSingle)).filter(({ length }) => length === 1);
  if (shape === "baskets" && singles.length >= Math.max(0.9 * lists.length, 5)) {
    return `Each line has one cell that no other has, such as ${quoted(singles[0][0])}, which was read as an item. If it is the user, put it first.`;
  }
  const others = lists.slice(1).flatMap((items) => items.slice(-50, -1));
  if (others.length < 10 || others.filter(isSingle).length > others.length / 10 || mostly(others, isNumber))
    return undefined;
  const last = lists.map((items) => items.at(-1) ?? "");
  if (!isSingle(last[0]) || last.slice(1).filter(isSingle).length > last.length / 10) return undefined;
  return `Line ${firstLine} has ${quoted(last[0])}, which no other line has, and was read as items. If it is a title or a header, pass --header.`;
}

function isSummary(cells: string[]): boolean {
  const first = cells.find((cell) => cell !== "") ?? "";
  return TOTAL.test(first) || /^totals?:/i.test(first) || (REMARK.test(first) && /[\d:]/.test(cells.join(" ")));
}

/** Sets apart titles and a header, which have no cell in common with the lines below them. */
function splitHead(head: Row[], hasHeader: boolean | undefined): { header?: string[]; body: Row[] } {
  const rows = head.filter(({ cells, fault }) => !fault && !isSummary(cells));
  const named =
    hasHeader === false ? -1 : rows.slice(0, MOST_TITLES + 1).findIndex(({ cells }) => isHeader(cells, rows));
  const at = hasHeader && named < 0 ? 0 : named;
  if (at >= 0) {
    const header = rows[at].cells;
    return { header, body: rows.slice(at + 1).filter(({ cells }) => cells[0] !== header[0] || cells[1] !== header[1]) };
  }
  const below = rows.slice(MOST_TITLES).flatMap(({ cells }) => cells.slice(0, 50));
  const longest = below.reduce((most, cell) => Math.max(most, wordsIn(cell)), 0);
  const areNumbers = mostly(below, isNumber);
  const isAlone = (row: Row): boolean =>
    rows.every((other) => other === row || !other.cells.slice(0, 50).includes(row.cells[0]));
  const hasGaps = rows.filter((row, place) => rows[place + 1]?.line > row.line + 1).length > rows.length / 4;
  const isTitle = (row: Row, place: number): boolean => {
    if (place >= MOST_TITLES || !isAlone(row)) return false;
    if (areNumbers) return !row.cells.every(isNumber);
    const standsApart =
      !hasGaps && rows.slice(place, MOST_TITLES).some((title, after) => rows[place + after + 1]?.line > title.line + 1);
    return row.cells.length <= 2 && (standsApart || (below.length > 0 && wordsIn(row.cells[0]) > Math.max(longest, 2)));
  };
  return {
    body: rows.slice(
      Math.max(
        rows.findIndex((row, place) => !isTitle(row, place)),
        0,
      ),
    ),
  };
}

const wordsIn = (cell: string): number => cell.split(" ").length;

function countsUp(names: string[]): boolean {
  const numbers = names.map((name) => Number(name.replace(/\D/g, "")));
  return numbers[0] <= 1 && numbers.every((number, place) => number === numbers[0] + place);
}

function isHeader(cells: string[], rows: Row[]): boolean {
  const numbered = cells.filter(isNumberedItem);
  // Items may be called `item1` and `item2` too, but then other lines have them.
  const isBelow = (name: string): boolean =>
    rows.some((row) => row.cells.includes(name) && row.cells.join() !== cells.join());
  if (numbered.length >= 2) return countsUp(numbered) && !numbered.slice(0, 5).some(isBelow);
  const filled = cells.filter((cell) => cell !== "");
  // pandas, R and spreadsheets number the columns that have no names.
  if (
    filled.length > 2 &&
    countsUp(filled) &&
    filled.every((cell) => /^(|v|x|col|column|field|unnamed)\d+$/.test(plainName(cell)))
  ) {
    return !mostly(
      rows.flatMap((row) => row.cells.slice(1, 3)),
      (cell) => /\d/.test(cell),
    );
  }
  const last = filled[filled.length - 1];
  return (
    (isListName(last) || /^transactions?$/i.test(last)) &&
    !isBelow(last) &&
    filled.slice(0, -1).every((cell) => isKnownName(cell) || /id$/i.test(cell))
  );
}

function layoutOf(header: string[] | undefined, lines: string[][], forced?: LineShape): LineLayout | undefined {
  const named = header?.some((name) => isNumberedItem(name) || isListName(name));
  if (!header || !named) {
    const hasIndex = header !== undefined && isIndexName(header[0]);
    const shape = forced ?? guessLineShape(hasIndex ? lines.map((cells) => cells.slice(1)) : lines);
    const names = [...(hasIndex ? [""] : []), ...(shape === "sequences" ? ["user"] : [])];
    return shape && { shape, others: new Map(names.entries()) };
  }
  const isNumbered = header.some(isNumberedItem);
  // With no more cells than names, the list is inside one cell.
  if (
    !isNumbered &&
    header.length > 1 &&
    lines.filter(({ length }) => length > header.length).length < lines.length / 5
  )
    return undefined;
  const holdsItems = (name: string, column: number): boolean =>
    isNumbered ? isNumberedItem(name) || (name === "" && column > 0) : column === header.length - 1;
  // A column such as `Item(s)` counts the others.
  const shown = (name: string): string => (itemRank(name) < Infinity || isIndexName(name) ? "" : name);
  const others = new Map(
    [...header.entries()]
      .filter(([column, name]) => !holdsItems(name, column))
      .map(([column, name]) => [column, shown(name)]),
  );
  const names = [...others.values()];
  const { user, time } = columnsByName(names);
  const isOfUsers = user !== undefined && time === undefined && columnsNamed("order", names).length === 0;
  return { shape: forced ?? (isOfUsers ? "sequences" : "baskets"), others };
}
