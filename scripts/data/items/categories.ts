// Finds an item's categories, however the catalogue writes them.
import { looksSecret } from "../../../src/model/attributes.ts";
import type { Details } from "../../../src/model/detail-changes.ts";
import { plainName } from "../column-names.ts";
import { depthOf } from "../formats/json-values.ts";
import { parseLoose } from "../formats/loose-json.ts";
import { openTable } from "../formats/open-table.ts";
import { filledCells, type Table } from "../formats/table.ts";
import { MAX_DEPTH } from "../limits.ts";
import { cleanText, isNoValue } from "./catalogue-text.ts";
import { type KnownItems, mayBeCategories } from "./update-columns.ts";

export interface CategoryReader {
  /** The columns that it reads. */
  columns: number[];
  read(cells: string[]): string[];
  /** What it reads that may not be public. */
  details?(cells: string[]): Details;
}

/** Categories are public, so a column gives them only if it may be. */
export interface CategoryChoices {
  known?: KnownItems;
  isPublic(column: number): boolean;
  /** The categories that are public already. */
  shown?: Set<string>;
  /** Whether any column of 0 and 1 may be a category. */
  opensFlags: boolean;
}

/** The detail that lists an item's columns of 0 and 1, where nothing shows that they are categories. */
export const FLAGS = "flags";

const NAMES = `genres genre categories category categoryname productcategory productcategoryname maincategory
  listedin class department tags tag kategorie kategorien categoria categorie generos genero producttype type`.split(
  /\s+/,
);

/** MovieLens 100K has one unnamed column for each of these, and lists them apart, in `u.genre`. */
const MOVIELENS_GENRES = `unknown Action Adventure Animation Children's Comedy Crime Documentary Drama Fantasy
  Film-Noir Horror Musical Mystery Romance Sci-Fi Thriller War Western`.split(/\s+/);

const GENRES = new Set(
  `${MOVIELENS_GENRES.join(" ")} Children Kids Family Biography History Music Sport Sports News Short IMAX ScienceFiction
  Fiction NonFiction Poetry Comics Rock Pop Jazz Classical HipHop Folk Blues Country Metal`
    .split(/\s+/)
    .map(plainName),
);
const OF_A_CATEGORY = /^(genres?|category)[_.:]/i;

/** RecBole writes a type after each name, and separates the entries of a `token_seq` with spaces. */
export const RECBOLE_TYPE = /:(token|float)(_seq)?$/;

const LEAST_FLAGS = 3;
/** A flag with such a name says how an item is offered. It is a detail, and no category. */
const OF_A_STATE = /stock|sale|avail|active|enabled|publish|visible|featured|discontinued|shipping|^(is[\W_]?)?new$/i;

export async function categoryReader(table: Table, taken: number[], choices: CategoryChoices): Promise<CategoryReader> {
  const { known, isPublic, shown, opensFlags } = choices;
  const free = [...table.names.keys()].filter((column) => !taken.includes(column));
  const rank = (column: number): number => NAMES.indexOf(plainName(table.names[column]));
  const candidates = free.filter((column) => rank(column) >= 0 && isPublic(column)).sort((a, b) => rank(a) - rank(b));
  const named = candidates.find((column) => !filledCells(table.head, column).every(isNoValue)) ?? candidates.at(0);
  const isState = (name: string): boolean => OF_A_STATE.test(name) || looksSecret(name.replace(RECBOLE_TYPE, ""));
  const flags = free.filter((column) => isFlagColumn(table, column) && !isState(table.names[column]));
  const isWeak = named === undefined || /type$/i.test(table.names[named]);
  if (isWeak && flags.length >= LEAST_FLAGS && flags.length > free.length / 2) {
    const names = await flagNames(table, flags);
    const isCategory = (name: string, flag: number): boolean =>
      opensFlags ||
      !table.dialect.header ||
      isPublic(flags[flag]) ||
      OF_A_CATEGORY.test(table.names[flags[flag]]) ||
      GENRES.has(plainName(name)) ||
      Boolean(shown?.has(name));
    if (!known || known.details.has(FLAGS) || mayBeCategories(known, names))
      return flagReader(flags, names, new Set(names.filter(isCategory)));
  }
  // With no header, only lists tell categories from suppliers.
  const isGuessed = (column: number): boolean =>
    looksLikeCategories(table, column) &&
    (isPublic(column) || filledCells(table.head, column).some((cell) => cell.includes("|") || shown?.has(cell)));
  const column = named ?? (table.dialect.header ? undefined : free.find(isGuessed));
  if (column === undefined) return { columns: [], read: () => [] };
  const cells = filledCells(table.head, column);
  // Where pipes separate, a comma is part of a name.
  const usual = table.names[column].endsWith(":token_seq") && !cells.some((cell) => cell.includes(",")) ? " " : /[|,;]/;
  const separator = cells.some((cell) => cell.includes("|")) ? "|" : usual;
  return { columns: [column], read: (row) => splitList(row[column] ?? "", separator) };
}

/** The names in `a|b`, `a, b`, or a JSON or Python list of names or of objects with a `name`. */
export function splitList(cell: string, separator: string | RegExp): string[] {
  const list = /^[[{]/.test(cell) && depthOf(cell) <= MAX_DEPTH ? parseLoose(cell) : undefined;
  const names = list === undefined ? cell.replace(/^\[(.*)\]$/, "$1").split(separator) : namesIn(list);
  return [...new Set(names.map(cleanText).filter((name) => !isNoValue(name)))];
}

function namesIn(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(namesIn);
  if (typeof value === "object" && value !== null) return "name" in value ? namesIn(value.name) : [];
  return value === null ? [] : [String(value)];
}

function isFlagColumn({ head }: Table, column: number): boolean {
  const cells = filledCells(head, column);
  return cells.length > 0 && cells.every((cell) => /^([01](\.0)?|true|false)$/i.test(cell));
}

function flagReader(columns: number[], names: string[], categories: Set<string>): CategoryReader {
  const setIn = (row: string[]): string[] =>
    names.filter((name, flag) => /^[1t]/i.test(row[columns[flag]] ?? "") && !isNoValue(name));
  const othersIn = (row: string[]): string[] => setIn(row).filter((name) => !categories.has(name));
  return {
    columns,
    read: (row) => setIn(row).filter((name) => categories.has(name)),
    details: (row) => [[FLAGS, othersIn(row).join("|")]],
  };
}

async function flagNames({ names, dialect, file }: Table, flags: number[]): Promise<string[]> {
  if (dialect.header) return flags.map((column) => names[column].replace(OF_A_CATEGORY, ""));
  const list = await file.sibling?.(/\.genre$/);
  const listed = list ? filledCells((await openTable(list, { header: false })).head, 0) : [];
  if (listed.length === flags.length) return listed;
  const isMovieLens = flags.length === MOVIELENS_GENRES.length && flags[0] === 5;
  return isMovieLens ? MOVIELENS_GENRES : flags.map((_, flag) => `Category ${flag + 1}`);
}

/** Words, not numbers, dates or addresses. */
function looksLikeCategories({ head }: Table, column: number): boolean {
  const cells = filledCells(head, column);
  const worded = cells.filter((cell) => /^[^\d/]*\p{L}[^/]*$/u.test(cell) && cell.length < 200);
  return worded.length > cells.length / 2;
}
