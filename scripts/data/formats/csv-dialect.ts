// Works out the separator, the quoting and the header from the head of a file.
import { isMissing, isNumber, mostly } from "../cells.ts";
import { isDate } from "../dates.ts";
import { MAX_COLUMNS } from "../limits.ts";
import { counted } from "../wording.ts";
import { RecordSplitter, type Syntax } from "./csv-records.ts";
import { filledCells, HEAD_ROWS, type Row, type TableOptions } from "./table.ts";

export interface HeaderOptions extends TableOptions {
  /** Whether a cell is a name that columns go by. */
  isName(cell: string): boolean;
  /** A sheet's rows end at their last filled cell, so they are padded to one width. */
  isSheet?: boolean;
}

export interface CsvLayout {
  syntax: Required<Syntax>;
  header?: string[];
  /** The line of the header or, with none, of the first row. */
  firstLine: number;
  /** The rows of the head that follow the header. */
  rows: Row[];
}

/** The lines may still be of another shape, such as baskets. */
export class NotATableError extends Error {}

/** In the order that breaks a tie: the rarer a character is in ordinary text, the likelier it is the separator. */
const SEPARATORS = ["::", "\t", "\x01", "\x1f", ";", ",", "|", " "];
const SEPARATOR_TRIAL_CHARACTERS = 2 ** 15;
const MOST_TITLE_ROWS = 40;
/** Enough of a very long line to tell whether it is a header. */
const MOST_NAMES = 1000;

export function findLayout(name: string, head: string, complete: boolean, options: HeaderOptions): CsvLayout {
  const split = (syntax: Syntax, length = head.length): Row[] => {
    const rows = new RecordSplitter(name, syntax)
      .push(head.slice(0, length), complete && length >= head.length)
      .filter((row) => row.cells.some((cell) => cell !== "") && !/^sep=/i.test(row.cells[0]))
      .slice(0, HEAD_ROWS + MOST_TITLE_ROWS);
    return options.isSheet ? padded(rows) : rows;
  };
  const quoting = {
    quote: quoteOf(head),
    backslash: /\\"[^\n,;\t|"]/.test(head) && !/[^\\,;\t|\n]""[^,;\t|\n :]/.test(head),
  };
  const fit = (separator: string): number => {
    const trial = split({ separator, ...quoting }, SEPARATOR_TRIAL_CHARACTERS);
    return fitOf(trial.length > 10 ? trial : split({ separator, ...quoting }), separator, options);
  };
  const separator = options.separator ?? /^"?sep=(.+?)"?\n/i.exec(head)?.[1][0] ?? best(SEPARATORS, fit);
  const syntax = { separator, ...quoting, width: commonWidth(split({ separator, ...quoting })) };
  const rows = split(syntax);
  if (syntax.width < 2) {
    const remedy = /[,;\t]/.test(rows[0]?.cells[0] ?? "")
      ? "If a spreadsheet has put each whole row in one cell, split them with Text to Columns."
      : "If it is one, name its separator with --separator.";
    throw new NotATableError(`${name} is not a table: its lines have one column. ${remedy}`);
  }
  if (syntax.width > MAX_COLUMNS) {
    throw new NotATableError(
      `${name} has more than the limit of ${counted(MAX_COLUMNS, "column")}. Save one row to a line.`,
    );
  }
  // Matrix Market gives the size of the matrix in the shape of a row.
  if (head.startsWith("%%MatrixMarket")) rows.splice(0, rows.findIndex(({ cells }) => isNumber(cells[0])) + 1);
  if (rows.length === 0) throw new Error(`${name} has no rows. It needs at least one.`);
  if (separator === " ")
    for (const row of rows.slice(0, MOST_TITLE_ROWS)) row.cells = asPhrases(row.cells, syntax.width);
  const { first, isHeader } = findStart(rows, syntax.width, options);
  if (!isHeader) return { syntax, firstLine: rows[first].line, rows: rows.slice(first) };
  const body = rows.slice(first + 1);
  const header = alignedHeader(rows[first].cells, body, syntax.width);
  return { syntax: { ...syntax, width: header.length }, header, firstLine: rows[first].line, rows: body };
}

function padded(rows: Row[]): Row[] {
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  return rows.map(({ line, cells }) => ({ line, cells: Array.from({ length: width }, (_, at) => cells[at] ?? "") }));
}

/** Where spaces separate, a line of too many words is a header with names such as `user id`, or else a title. */
function asPhrases(cells: string[], width: number): string[] {
  if (cells.length <= width || cells[0] === "#" || cells.some((cell) => isNumber(cell) || isDate(cell))) return cells;
  const phrases = cells.join(" ").split(/ (?!id\b)/i);
  return phrases.length === width ? phrases : [cells.join(" ")];
}

export function quoteOf(head: string): string {
  const cellsIn = (quote: string, padding = ""): number =>
    head.match(new RegExp(`(?:^|[,;\\t|${padding}])${quote}[^${quote}\\n]*${quote}(?=[,;\\t|${padding}]|$)`, "gm"))
      ?.length ?? 0;
  return cellsIn("'") > 0 && cellsIn('"', " :") === 0 && !head.includes("['") ? "'" : '"';
}

function best<Choice>(choices: Choice[], score: (choice: Choice) => number): Choice {
  const scores = choices.map(score);
  return choices[scores.indexOf(scores.reduce((most, value) => Math.max(most, value)))];
}

/** The width of most rows. Lines of one cell are titles and comments, unless they are nearly all there is. */
function commonWidth(rows: Row[]): number {
  const counts = new Map<number, number>([[1, 0]]);
  for (const { cells } of rows)
    counts.set(cells.length, (counts.get(cells.length) ?? 0) + (cells.length > 1 ? 1 : 0.2));
  return best([...counts.keys()], (width) => counts.get(width) ?? 0);
}

/** The right separator gives rows of one width, cells that hold no other separator, and names in the header. */
function fitOf(rows: Row[], separator: string, { isName }: HeaderOptions): number {
  const width = commonWidth(rows);
  if (width < 2) return 0;
  if (width > MAX_COLUMNS) return 1;
  const regular = rows.filter((row) => row.cells.length === width);
  const cells = regular.flatMap((row) => row.cells);
  const whole = cells.filter((cell) => isNumber(cell) || !/::|[\t;,|"]|^\d+ \d/.test(cell));
  const isHeader = ({ cells }: Row): boolean =>
    cells.length >= width - 1 &&
    !cells.some((cell) => isNumber(cell) || isDate(cell)) &&
    cells.slice(0, MOST_NAMES).filter((cell) => !/[\t;,|]/.test(cell) && isName(cell)).length > 1;
  const named = rows.slice(0, MOST_TITLE_ROWS).some(isHeader);
  // Text seldom holds tabs, so as many in every line are separators, whatever stands between them.
  const purity = separator === "\t" && width > 2 ? 1 : whole.length / cells.length;
  return (2 * regular.length) / rows.length + purity + (named ? 1 : 0);
}

function findStart(rows: Row[], width: number, options: HeaderOptions): { first: number; isHeader: boolean } {
  const top = rows.slice(0, MOST_TITLE_ROWS).map(({ cells }) => cells);
  const filled = (cells: string[]): string[] => cells.filter((cell) => cell !== "");
  const usual = top.map((cells) => filled(cells).length).sort((a, b) => a - b)[top.length >> 1];
  const isTitle = (cells: string[]): boolean =>
    !(isNumber(cells[0]) && filled(cells).length > 1) &&
    !(/^#\w+$/.test(cells[0]) && cells.length === width && cells.some(isNumber)) &&
    (/^(#|%|\/\/)/.test(cells[0]) || cells.length < width - 1 || filled(cells).length < Math.max(2, usual * 0.6));
  const first = Math.max(
    0,
    top.findIndex((cells) => !isTitle(cells)),
  );

  // Rows that look like data may stand above the header, such as "Exported by, Ann", but then it must be plain to see.
  const isHeader = (cells: string[], row: number): boolean => {
    const names = new Set(cells.slice(0, MOST_NAMES).filter(options.isName)).size;
    if (names < 2 || cells.length < width - 1 || cells.some((cell) => isNumber(cell) || isDate(cell))) return false;
    return (
      row <= first || (names > filled(cells).length * 0.7 && !top.slice(first, row).some(([cell]) => isNumber(cell)))
    );
  };
  const named = options.header === false ? -1 : top.findIndex(isHeader);
  if (named >= 0) return { first: named, isHeader: true };
  return { first, isHeader: options.header ?? looksLikeHeader(top[first], rows.slice(first + 1), options) };
}

function looksLikeHeader(cells: string[], rest: Row[], { isName }: HeaderOptions): boolean {
  // pandas numbers the columns that have no names, after an empty cell for its index.
  if (cells.length > 2 && cells.every((cell, column) => cell === (column === 0 ? "" : String(column - 1)))) return true;
  const below = rest.map((row) => row.cells);
  const standsOut = (cell: string, column: number): boolean => {
    const others = filledCells(below, column).filter((other) => !isMissing(other));
    if (cell === "" || isNumber(cell) || others.includes(cell)) return false;
    return mostly(others, isNumber) || (!/\d/.test(cell) && mostly(others, (other) => /\d/.test(other)));
  };
  if (isName(cells[0]) && standsOut(cells[0], 0)) return true;
  return !cells.some((cell) => isNumber(cell) || isDate(cell)) && cells.some(standsOut);
}

/** R writes row names with no cell above them, and some exports end each row, but not the header, with a separator. */
function alignedHeader(cells: string[], body: Row[], width: number): string[] {
  const header = cells.map((cell, column) => (column === 0 ? cell.replace(/^[#%]\s*/, "") : cell));
  if (cells[0] === "#" && cells.length > width) return header.slice(1);
  if (header.length !== width - 1) return header;
  if (body.every((row) => !row.cells[width - 1])) return [...header, ""];
  const rowNames = body.map((row) => row.cells[0]);
  const ascending = rowNames.every((name, index) => index === 0 || Number(name) > Number(rowNames[index - 1]));
  return ascending && body.length > 2 ? ["", ...header] : header;
}
