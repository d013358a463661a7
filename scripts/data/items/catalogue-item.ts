// Makes an item of a catalogue's row.
import { looksSecret } from "../../../src/model/attributes.ts";
import { isPublicKind } from "../../../src/model/public-kinds.ts";
import type { ColumnChoices, FoundNotes } from "../attributes/column-notes.ts";
import { OF_A_LIST } from "../attributes/column-type.ts";
import { isNamedIn, namedAmong } from "../attributes/named-columns.ts";
import { isNumber, mostly } from "../cells.ts";
import { headerKey, isIndexName, plainName } from "../column-names.ts";
import { isDate } from "../dates.ts";
import { filledCells, type Row, type Table } from "../formats/table.ts";
import type { CatalogueItem } from "../tables.ts";
import { cleanText, isLink, isNoValue, LONGEST_LINK } from "./catalogue-text.ts";
import { categoryReader, FLAGS, RECBOLE_TYPE, splitList } from "./categories.ts";
import { type KnownItems, mayBeTitle } from "./update-columns.ts";

export interface ItemReader {
  /** The columns that it reads. */
  columns: number[];
  /** Repairs a row that can be repaired, and marks the fault of one that cannot. */
  mend(row: Row): Row;
  read(cells: string[]): CatalogueItem;
  notes: FoundNotes;
  /** The names of the columns that there was no room for. */
  leftOut: string[];
}

export interface ItemReading extends ColumnChoices {
  /** How many items have ratings. */
  ratedCount: number;
  /** Where the file updates these items, a column that is named as one of their details is a detail. */
  known?: KnownItems;
}

const TITLES = [
  /^title$/,
  /^(item|movie|film|book|product|anime|game|app|track|song|article|course|recipe|prod|primary|display|series)(title|name)$/,
  /^name$/,
  /^(titel|titre|titulo|titolo|nom|nombre|nome|naam|bezeichnung|название|标题|名称)$/,
  /title$/,
  /^(?!.*(category|genre|brand|author|user|file)).*name$/,
  /^(label|headline|item|movie|film|book|product|game|song|track|artist)$/,
  /^description$/,
];

/** The first so many patterns leave no doubt. */
const SURE_TITLES = 4;

/** Details are held in memory and stored in the model, so there is a budget for all items together. */
const MOST_DETAILS = 4_000_000;
const MOST_DETAIL_COLUMNS = 40;
const LONGEST_DETAIL = 300;
const LONGEST_LIST = 2000;
const LONGEST_TITLE = 500;
const OF_A_LINK = /url|link|href|image|img|photo|thumb/i;

export const detailName = ({ names }: Table, column: number): string =>
  cleanText(names[column].replace(RECBOLE_TYPE, "")) || `column ${column + 1}`;

export async function itemReader(
  table: Table,
  idColumn: number,
  { ratedCount, known, privateColumns = [], publicColumns = [], categories: shown }: ItemReading,
): Promise<ItemReader> {
  const { names, dialect } = table;
  const detailKeys = new Set([...(known?.details ?? [])].map((name) => name.toLowerCase()));
  const nameOf = (column: number): string => detailName(table, column);
  const others = [...names.keys()].filter((column) => column !== idColumn);
  const withheld = others.filter((column) => isNamedIn(privateColumns, nameOf(column)));
  const taken = others.filter((column) => withheld.includes(column) || detailKeys.has(nameOf(column).toLowerCase()));
  const columns = names.map((_, column) => nameOf(column));
  const opened = namedAmong(publicColumns, [...columns, FLAGS]);
  const isPublic = (column: number): boolean => opened.includes(columns[column]) || isPublicKind(columns[column]);
  const mayNameItems = (column: number): boolean =>
    !dialect.header || isPublic(column) || isNamedAsIds(columns[column], columns[idColumn]);
  const guess = titleColumn(table, idColumn, [...taken, ...others.filter((column) => !mayNameItems(column))]);
  const isSure =
    guess === undefined || TITLES.slice(0, SURE_TITLES).some((pattern) => pattern.test(plainName(names[guess])));
  const title = isSure || !known || mayBeTitle(known, table, idColumn, guess) ? guess : undefined;
  const categories = await categoryReader(table, [idColumn, title ?? idColumn, ...taken], {
    known,
    isPublic,
    shown,
    opensFlags: opened.includes(FLAGS) && !isNamedIn(privateColumns, FLAGS),
  });
  const used = [idColumn, title ?? idColumn, ...categories.columns];
  const rest = others.filter((column) => !used.includes(column) && !(dialect.header && isIndexName(names[column])));
  const room = Math.min(MOST_DETAIL_COLUMNS, Math.ceil(MOST_DETAILS / Math.max(ratedCount, 1)));
  const details = rest.filter(
    (column, place) => place < room || withheld.includes(column) || opened.includes(columns[column]),
  );
  const labels = details.map(nameOf);
  const sourceOf = (column?: number): string | undefined =>
    column === undefined || !dialect.header ? undefined : nameOf(column);
  const notes = {
    columns: categories.columns.length > 1 ? [...columns, FLAGS] : columns,
    private: withheld.map(nameOf),
    sources: {
      id: sourceOf(idColumn),
      title: sourceOf(title === idColumn ? undefined : title),
      category: sourceOf(categories.columns.length === 1 ? categories.columns[0] : undefined),
    },
    lists: details.filter((column) => mostly(filledCells(table.head, column), isJsonList)).map(nameOf),
  };
  return {
    notes,
    leftOut: rest.filter((column) => !details.includes(column)).map(nameOf),
    columns: [...used, ...details],
    mend: (row) => (title === undefined ? row : repairRow(row, title, table)),
    read: (cells) => ({
      title: (title !== undefined && titleText(cells[title] ?? "")) || undefined,
      categories: categories.read(cells),
      details: details
        .map((column, index): [string, string] => [labels[index], detailText(cells[column] ?? "", labels[index])])
        .concat(categories.details?.(cells) ?? [])
        .filter(([, text]) => !isNoValue(text)),
    }),
  };
}

/** Such as `plant_name` beside `plant_id`. */
function isNamedAsIds(name: string, idName: string): boolean {
  const [, thing] = /^(.+)(name|title)$/.exec(headerKey(name)) ?? [];
  return thing !== undefined && headerKey(idName).startsWith(thing) && !looksSecret(name);
}

function repairRow(row: Row, title: number, { names, dialect }: Table): Row {
  const { line, cells } = row;
  // A line break that nobody quoted leaves two short rows, and the second has other cells where the id should be.
  if (cells.length <= title && dialect.format === "csv") return { line, cells, fault: "too few cells" };
  if (!row.fault || title !== names.length - 1 || !dialect.separator) return row;
  // Separators that nobody quoted can only belong to a title that ends the row.
  return { line, cells: [...cells.slice(0, title), cells.slice(title).join(`${dialect.separator.trim()} `)] };
}

function titleColumn({ names, head, dialect }: Table, idColumn: number, taken: number[]): number | undefined {
  const isText = (column: number): boolean => {
    const cells = filledCells(head, column);
    return (
      cells.length > 0 &&
      !mostly(
        cells,
        (cell) =>
          isNumber(cell) ||
          isDate(cell) ||
          /^(https?:|\[|\p{Sc} ?\d[\d.,]*$|\d[\d.,]* ?(\p{Sc}|[A-Z]{3})$)/u.test(cell),
      )
    );
  };
  const others = [...names.keys()].filter((column) => column !== idColumn && !taken.includes(column));
  for (const [rank, pattern] of TITLES.entries()) {
    // The ratings may name their items by title.
    const column = [...others, idColumn].find(
      (column) =>
        pattern.test(plainName(names[column])) && (rank < SURE_TITLES || (column !== idColumn && isText(column))),
    );
    if (column !== undefined) return column;
  }
  const isVaried = (column: number): boolean => new Set(filledCells(head, column)).size > head.length / 2;
  const isOther = (column: number): boolean =>
    dialect.header && /genre|categor|tag|id$|price|stock|availab/.test(plainName(names[column]));
  return others.find((column) => isText(column) && isVaried(column) && !isOther(column));
}

export function titleText(cell: string): string {
  return shortened(cell, LONGEST_TITLE);
}

const isJsonList = (cell: string): boolean => /^\[\s*(["'{[]|u'|\]$)/.test(cell);

/** Prose is cut short. A link never is, and a list only when it is very long, since a filter may ask for its last entry. */
export function detailText(cell: string, name = ""): string {
  const isList = isJsonList(cell) || /^\{\s*["']/.test(cell);
  const text = isList ? splitList(cell, "\n").join(", ") : cell;
  if (text.length <= LONGEST_DETAIL) return cleanText(text);
  if (isLink(text) || (OF_A_LINK.test(name) && !/\s/.test(text)))
    return text.length > LONGEST_LINK ? "" : cleanText(text);
  return shortened(text, isList || OF_A_LIST.test(name) ? LONGEST_LIST : LONGEST_DETAIL);
}

function shortened(text: string, longest: number): string {
  return cleanText(text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, "")}…` : text);
}
