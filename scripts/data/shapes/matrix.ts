// A column for each item: ratings, or 0 and 1 where 0 is no event.
import { isMissing, isNumber, mostly, parseNumber } from "../cells.ts";
import { isIndexName, isKnownName, itemRank, plainName, userRank } from "../column-names.ts";
import { isTimestamp } from "../dates.ts";
import { columnsNamed } from "../event-names.ts";
import { TOTAL } from "../formats/csv-table.ts";
import type { Row } from "../formats/table.ts";
import { MAX_COLUMNS } from "../limits.ts";
import type { ReadOptions } from "../reading.ts";
import { counted, listed } from "../wording.ts";
import { basketId, expandedTable, type ShapedTable } from "./expand.ts";
import type { CellGrid } from "./grid.ts";
import { isNumberedItem, itemColumnName } from "./list-names.ts";

const LEAST_COLUMNS = 3;
const MOST_TITLES = 10;
/** Of a matrix with no empty cell. With more, its columns are likelier to be ids and counts of other things. */
const MOST_LEVELS = 21;
/** Enough cells to tell what they are. */
const MOST_JUDGED = 100_000;

const valueText = (cell: string): string => (/^[x✓✔t]$/i.test(cell) ? "1" : /^f$/i.test(cell) ? "0" : cell);
const isEmpty = (cell: string): boolean => cell === "" || cell === "." || isMissing(cell);
const numberIn = (cell: string): number => (cell === "0" ? 0 : parseNumber(valueText(cell)));

const isOfPeople = (name: string): boolean => userRank(name) < Infinity || columnsNamed("order", [name]).length > 0;

/** Undefined if the grid is no matrix and no flag says that it is. */
export function matrixTable(grid: CellGrid, options: ReadOptions, part = 0): ShapedTable | undefined {
  const isForced = options.shape === "matrix";
  const width = grid.head.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const at = grid.head.slice(0, MOST_TITLES).findIndex(({ cells }) => cells.length >= width - 1 && cells.length > 1);
  if (at < 0) return undefined;
  const first = grid.head[at];
  // R writes no cell above the names of the rows.
  const top = first.cells.length < width ? ["", ...first.cells] : first.cells;
  const hasHeader = options.header ?? isHeader(first.cells);
  if (!isForced && (!hasHeader || isOfPlaces(top, grid.head.slice(at + 1)))) return undefined;
  const isData = ({ line, cells }: Row): boolean =>
    line >= first.line + (hasHeader ? 1 : 0) &&
    !TOTAL.test(cells[0]) &&
    !(hasHeader && cells[1] === first.cells[1] && cells[0] === first.cells[0]);
  const body = grid.head.filter(isData);
  const judged = body
    .filter(({ cells }) => cells.length > 1)
    .slice(0, Math.ceil(MOST_JUDGED / width))
    .map(({ cells }) => cells);
  const ids = idColumn(hasHeader ? top : [], judged, body);
  const names = hasHeader ? top : Array.from({ length: width }, (_, column) => String(column - ids));
  const isValues = (column: number): boolean => {
    const cells = judged.map((cells) => cells[column] ?? "").filter((cell) => !isEmpty(cell));
    return cells.filter((cell) => Number.isNaN(numberIn(cell)) || isTimestamp(cell)).length <= cells.length / 5;
  };
  const named = [...names.keys()].filter(
    (column) => column !== ids && !isIndexName(names[column]) && !TOTAL.test(names[column]),
  );
  const columns = named.filter(isValues);
  const cells = judged.flatMap((cells) => columns.map((column) => cells[column] ?? ""));
  const levels = new Set([...new Set(cells)].filter((cell) => !isEmpty(cell)).map(numberIn));
  const isYesOrNo = [...levels].every((level) => level === 0 || level === 1 || Number.isNaN(level));
  if (!isForced) {
    const isSparse = cells.filter((cell) => isEmpty(cell) || cell === "0").length > cells.length / 10;
    const hasIds = ids >= 0 && new Set(judged.map((cells) => cells[ids])).size > 0.7 * judged.length;
    // A name or a remark may stand beside many items. Beside a few numbers it is likelier to be the item itself.
    const mostOthers = ids < 0 || isOfPeople(names[ids]) ? Math.min(Math.floor(columns.length / 5), 3) : 0;
    const isPlain = columns.length >= LEAST_COLUMNS && named.length - columns.length <= mostOthers && judged.length > 1;
    // Between spaces no cell can be empty, so a line that is longer than the rest is a title.
    const isTitle = grid.dialect.separator === " " && judged.some(({ length }) => length !== width);
    if (!isPlain || isTitle || !(hasIds || (ids < 0 && isYesOrNo)) || !(isSparse || levels.size <= MOST_LEVELS))
      return undefined;
  }
  if (width > MAX_COLUMNS) {
    throw new Error(
      `${grid.file.name} has more than the limit of ${counted(MAX_COLUMNS, "column")}. Save it with a row for each rating.`,
    );
  }

  // Where some cells are empty, a 0 beside them was written on purpose.
  const zeroIsEvent = options.zero === "rating" || (!isYesOrNo && cells.filter(isEmpty).length > cells.length / 20);
  const corner = ids >= 0 ? names[ids] : "";
  // pandas writes the name of the columns in the corner, and that of the rows on a line of its own.
  const isTransposed =
    itemRank(corner) < Infinity && !body.some(({ cells }) => cells.length === 1 && isKnownName(cells[0]));
  const isOfBaskets = ids < 0 ? isYesOrNo : columnsNamed("order", [corner]).length > 0;
  const itemNames = isTransposed ? judged.map((cells) => cells[ids]) : columns.map((column) => names[column]);
  const item = itemColumnName(itemNames);
  const source = {
    file: grid.file,
    get dialect() {
      return { ...grid.dialect, header: hasHeader };
    },
  };
  const table = expandedTable(source, {
    names: [isOfBaskets ? "basket" : "user", "item", "value"],
    usual: [isOfBaskets ? "order_id" : "user", item, isOfBaskets && !isYesOrNo ? "quantity" : "strength"],
    sample: body,
    async *rows(_, onProgress) {
      for await (const batch of grid.rows(onProgress)) {
        yield batch
          .filter(isData)
          .map((row) => (row.cells.length > width ? { ...row, fault: "more cells than the header" } : row));
      }
    },
    startPass() {
      let rows = 0;
      return function* ({ cells }) {
        const id = ids >= 0 ? cells[ids] : basketId(part, ++rows).replace(isOfBaskets ? "" : "basket:", "");
        for (const column of columns) {
          const cell = cells[column] ?? "";
          if (cell === "" || (!zeroIsEvent && numberIn(cell) === 0) || isEmpty(cell)) continue;
          yield isTransposed ? [names[column], id, valueText(cell)] : [id, names[column], valueText(cell)];
        }
      };
    },
  });
  const zero = !zeroIsEvent && levels.has(0) ? ", in which 0 is no event (--zero rating keeps it)" : "";
  const kept = new Set(columns);
  const others = named.filter((column) => !kept.has(column)).map((column) => names[column]);
  return {
    table,
    shape: "matrix",
    doubt:
      others.length > 0
        ? `Left out ${listed(others)} of ${grid.file.name}, whose cells are not ratings or counts.`
        : undefined,
    how: `a matrix with a column for each ${isTransposed ? "user" : "item"}${zero}`,
  };
}

/** `Item 1` and `Item 2` may be the places of a list, which fills from the left, and not two items. */
function isOfPlaces(header: string[], rows: Row[]): boolean {
  const places = [...header.keys()].filter((column) => isNumberedItem(header[column]));
  const lengths = rows.map(({ cells }) => places.filter((column) => !isEmpty(cells[column] ?? "")).length);
  const hasGap = ({ cells }: Row, row: number): boolean =>
    places.slice(0, lengths[row]).some((column) => isEmpty(cells[column] ?? ""));
  return new Set(lengths).size > 1 && !rows.some(hasGap);
}

function isHeader([corner, ...names]: string[]): boolean {
  const filled = names.filter((name) => name !== "");
  if (new Set(filled).size < 0.9 * filled.length) return false;
  const words = filled.filter((name) => Number.isNaN(numberIn(name)) && !isEmpty(name));
  const areAscending =
    filled.length > 5 && filled.every((name, place) => place === 0 || Number(name) > Number(filled[place - 1]));
  return (
    words.length > filled.length / 2 || corner === "" || isKnownName(corner) || (areAscending && !/\d/.test(corner))
  );
}

/** The column that names the rows, or -1 where every column is an item. */
function idColumn(header: string[], judged: string[][], body: Row[]): number {
  const cellsOf = (column: number): string[] => judged.map((cells) => cells[column] ?? "");
  // An item may be called "Player" too, but then its cells repeat.
  const named = header.findIndex(
    (name, column) => isOfPeople(name) && new Set(cellsOf(column)).size > 0.7 * judged.length,
  );
  if (named >= 0) return named;
  if (header.length > 0 && (isIndexName(header[0]) || isOfPeople(header[0]) || plainName(header[0]) === "id")) return 0;
  const cells = cellsOf(0);
  const isWords = mostly(cells, (cell) => !isEmpty(cell) && Number.isNaN(numberIn(cell)));
  return isWords || (body.length > 2 && cells.every(isNumber) && new Set(cells).size === cells.length) ? 0 : -1;
}
