// Decides the type of one of a catalogue's columns, from all its cells.
import { type AttributeType, type ColumnNotes, entriesOf } from "../../../src/model/attributes.ts";
import { isPlaceholder } from "../cells.ts";
import { isLink } from "../items/catalogue-text.ts";
import { counted, listed, quoted } from "../wording.ts";
import { CELL_TYPES, type CellType } from "./cell-types.ts";

export interface ColumnType {
  type: AttributeType;
  /** For a number, a date or a boolean: the value of each cell that has one. */
  values?: Map<string, number>;
  /** For a list. */
  separator?: string;
  warnings: string[];
}

/** Each distinct cell, and how many items have it. */
export type DistinctCells = Map<string, number>;

/** A few bad cells decide nothing, and nor does one phrase, such as "on request", in up to half of a column. */
const MOST_UNREAD = { share: 0.1, onePhrase: 0.5 };
export const OF_A_LIST =
  /(^|[\W_])(tags|flags|keywords|labels|genres|categories|collections|colou?rs|sizes|materials|topics|themes|cast|actors|authors|artists|studios|producers|licensors|languages|countries|platforms|allergens|ingredients)$/i;
const LONGEST_ENTRY_WORDS = 6;
/** A list's later entries also come first in other cells, unlike the ends of `Acme, Inc.` and `Paris, France`. */
const LEAST_SHARE_ALSO_FIRST = 0.3;
/** Prose has a bar so seldom that one in this share of the cells shows a list. */
const LEAST_SHARE_WITH_BAR = 0.1;

export function typeOfColumn(name: string, cells: DistinctCells, notes: ColumnNotes): ColumnType {
  const isKnownList = Boolean(notes.lists?.includes(name)) || OF_A_LIST.test(name);
  for (const cellType of notes.lists?.includes(name) ? [] : CELL_TYPES) {
    if (isKnownList && cellType.type === "number" && [...cells.keys()].some((cell) => cell.includes(","))) continue;
    const typed = readAs(cellType, name, cells, notes);
    if (typed) return typed;
  }
  const separator = separatorOf([...cells.keys()], isKnownList);
  return { type: separator ? "list" : "text", separator, warnings: [] };
}

function readAs(cellType: CellType, name: string, cells: DistinctCells, notes: ColumnNotes): ColumnType | undefined {
  let filled = 0;
  for (const items of cells.values()) filled += items;
  const [fitting, unread]: string[][] = [[], []];
  let unreadItems = 0;
  const isTooMany = (): boolean =>
    unreadItems >
    filled * (unread.length > 1 || cellType.type === "boolean" ? MOST_UNREAD.share : MOST_UNREAD.onePhrase);
  const skip = (cell: string): void => {
    unread.push(cell);
    unreadItems += cells.get(cell) as number;
  };
  for (const cell of cells.keys()) {
    if (cellType.resembles(cell, name)) fitting.push(cell);
    else if (!isPlaceholder(cell)) skip(cell);
    if (isTooMany()) return undefined;
  }
  // Counts that are mostly 0 and 1 are no booleans.
  if (fitting.length === 0 || (cellType.type === "boolean" && unread.some((cell) => /^[-\d.,]+$/.test(cell))))
    return undefined;
  const reading = cellType.read(fitting, name, notes);
  if (!reading) return undefined;
  const values = new Map<string, number>();
  for (const [place, cell] of fitting.entries()) {
    if (Number.isFinite(reading.values[place])) values.set(cell, reading.values[place]);
    else skip(cell);
  }
  if (isTooMany()) return undefined;

  const column = `the column ${quoted(name)}`;
  const warnings = reading.doubt ? [`In ${column}, ${reading.doubt}`] : [];
  if (unread.length > 0) {
    warnings.push(
      `Read ${column} as ${cellType.type}s. Filters find no value there for ${counted(unreadItems, "item")} with ${listed(unread, 3)}.`,
    );
  }
  return { type: cellType.type, values, warnings };
}

function separatorOf(cells: string[], isKnownList: boolean): string | undefined {
  const separator = ["|", ";", ","].find((mark) => cells.some((cell) => cell.includes(mark)));
  if (isKnownList || !separator) return isKnownList ? (separator ?? ",") : undefined;
  const [firsts, later] = [new Set<string>(), new Set<string>()];
  let prose = 0;
  for (const cell of cells) {
    const entries = entriesOf(cell.toLowerCase(), separator);
    if (isLink(cell) || entries.some((entry) => entry.split(" ").length > LONGEST_ENTRY_WORDS)) prose++;
    if (prose > MOST_UNREAD.share * cells.length) return undefined;
    for (const [place, entry] of entries.entries()) (place === 0 ? firsts : later).add(entry);
  }
  const alsoFirst = [...later].filter((entry) => firsts.has(entry)).length;
  const barred = cells.filter((cell) => cell.includes("|")).length;
  return barred >= LEAST_SHARE_WITH_BAR * cells.length ||
    (later.size > 0 && alsoFirst >= LEAST_SHARE_ALSO_FIRST * later.size)
    ? separator
    : undefined;
}
