// What the head of a table says about its columns, for when names do not.
import { isAmbiguousNumber, isMissing, isNumber, mostly, parseNumber } from "../cells.ts";
import type { NamedColumns } from "../column-names.ts";
import { isDate, isTimestamp } from "../dates.ts";
import { filledCells, type Table } from "../formats/table.ts";

export interface ColumnProfile {
  column: number;
  cells: string[];
  distinct: number;
  isDate: boolean;
  /** Dates, or numbers of the size of a timestamp. Such numbers can be ids too. */
  isTime: boolean;
  isRowNumber: boolean;
  /** Few small values, in no order. */
  isScale: boolean;
  canBeId: boolean;
  canBeValue: boolean;
  canBeTime: boolean;
}

/** A headerless table of more numbers than this is a matrix, not a list of ratings. */
const MOST_NUMBER_COLUMNS = 8;
const LARGEST_USUAL_COUNT = 5000;
const YEAR = /^(19[5-9]|20[0-4])\d$/;
const ASIN = /^(B0[0-9A-Z]{8}|\d{9}[\dX])$/;
const AMAZON_USER = /^A[0-9A-Z]{8,}$/;

export function profileColumns({ names, head }: Table): ColumnProfile[] {
  return names.map((_, column) => {
    const cells = filledCells(head, column).filter((cell) => !isMissing(cell));
    const numbers = cells.map((cell) => parseNumber(cell)).filter((value) => !Number.isNaN(value));
    const distinct = new Set(cells).size;
    const dates = mostly(cells, isDate);
    const isTime = dates || mostly(cells, isTimestamp) || (distinct > 1 && cells.every((cell) => YEAR.test(cell)));
    // Half is enough: a column with many bad cells must stop the reading, not be passed over.
    const numeric = numbers.length > cells.length / 2;
    // `1.184` among large whole numbers is an id that a spreadsheet has grouped.
    const isSmall = mostly(cells, (cell) => Math.abs(parseNumber(cell)) <= 10);
    const fractions = cells.filter((cell) => parseNumber(cell) % 1 && (isSmall || !isAmbiguousNumber(cell)));
    const fractional = numeric && fractions.length > numbers.length / 20;
    const falls = numbers.filter((value, row) => value < numbers[row - 1]).length;
    return {
      column,
      cells,
      distinct,
      isDate: dates,
      isTime,
      isRowNumber: numbers.length > 2 && numbers[0] <= 1 && numbers.every((value, row) => value === numbers[0] + row),
      isScale: isSmall && (fractional || falls > numbers.length / 10),
      canBeId: cells.length > 0 && !dates && !fractional,
      canBeValue: numeric && !isTime,
      canBeTime: cells.length === 0 || numeric || cells.some(isDate),
    };
  });
}

/** The usual order is user, item, rating, time. Content moves a column only where it cannot be what its place says. */
export function columnsByContent(
  table: Table,
  free: ColumnProfile[],
  chosen: NamedColumns,
  ratingIsSettled: boolean,
): { columns: NamedColumns; guesses: string[] } {
  const { name } = table.file;
  const idsNeeded = [chosen.user, chosen.item].filter((column) => column === undefined).length;
  const ratingIsOpen = !ratingIsSettled && chosen.rating === undefined;
  const refuse = (why: string): never => {
    throw new Error(
      `${name} ${why}. If it has a row for each user and item, give --user-column, --item-column and --rating-column a name or a position (the last may be none).`,
    );
  };
  if (ratingIsOpen && free.filter(({ canBeValue }) => canBeValue).length > MOST_NUMBER_COLUMNS) {
    throw new Error(
      `${name} has ${table.names.length} columns of numbers with no known names, like a matrix or a catalogue. ` +
        "If it has a column for each item, pass --shape matrix; if each line lists items, --shape baskets or sequences.",
    );
  }
  const rest = withoutLeadingExtras(free, idsNeeded);
  const early = ratingIsOpen ? earlyRating(rest) : undefined;
  const ids = rest.filter((content) => content.canBeId && content !== early).slice(0, idsNeeded);
  if (ids.length < idsNeeded) refuse("does not have two columns of ids");
  // Amazon's ratings files of 2018 put the product first.
  if (
    ids.length === 2 &&
    mostly(ids[0].cells, (id) => ASIN.test(id)) &&
    mostly(ids[1].cells, (id) => AMAZON_USER.test(id))
  )
    ids.reverse();

  const others = rest.filter((content) => !ids.includes(content));
  const values = others.filter(
    ({ canBeValue, column }) => canBeValue && (others.length < 3 || ids.every((id) => id.column < column)),
  );
  const rating = ratingIsOpen ? (early ?? values.find(({ isScale }) => isScale) ?? values[0]) : undefined;
  if (ids.length === 2 && !rating && ratingIsOpen && isCatalogue(ids))
    refuse("looks like a catalogue of items, not like ratings");

  if (rating && mostly(rating.cells, (cell) => parseNumber(cell) > LARGEST_USUAL_COUNT)) {
    refuse(`has large numbers in column ${rating.column + 1}, which may be counts or more ids`);
  }

  const user = chosen.user ?? ids[0].column;
  const item = chosen.item ?? ids[ids.length - 1].column;
  const time = chosen.time ?? free.find((content) => content.isTime && !ids.includes(content))?.column;
  const rivals = values.filter((content) => content !== rating && content.distinct > 1);
  const guesses =
    rating && (early || rivals.length > 0)
      ? [`Took column ${rating.column + 1} of ${name} for the rating or count. --rating-column names another.`]
      : [];
  return { columns: { user, item, rating: chosen.rating ?? rating?.column, time }, guesses };
}

/** Leaves out row numbers or timestamps that stand before a whole set of ids and ratings. */
function withoutLeadingExtras(free: ColumnProfile[], idsNeeded: number): ColumnProfile[] {
  const [first, ...rest] = free;
  if (first?.column !== 0 || !rest.slice(idsNeeded).some(({ isScale }) => isScale)) return free;
  const lastId = rest[idsNeeded - 1];
  if (lastId?.isScale && !lastId.canBeId) return free;
  // Long ids look like timestamps too, but then the rating follows sooner.
  const isTime = first.isTime && first.distinct > first.cells.length / 2 && !lastId?.isScale;
  const isExtra = first.isRowNumber || isTime;
  return isExtra ? rest : free;
}

/** A scale in one of the first two places, where the third place holds ids: many values, and no pile of small ones. */
function earlyRating(contents: ColumnProfile[]): ColumnProfile | undefined {
  const [first, second, third] = contents.filter(({ isDate }) => !isDate);
  if (!third?.canBeId || third.isTime || third.isScale) return undefined;
  const scale = [second, first].find(({ isScale }) => isScale);
  if (!scale?.canBeId) return scale;
  const ones = third.cells.filter((cell) => cell === "1").length;
  const isIds = third.cells.every(isNumber) && third.distinct > 2 * scale.distinct && ones < third.cells.length / 10;
  return isIds && scale.cells.length >= 30 ? scale : undefined;
}

function isCatalogue([ids, titles]: ColumnProfile[]): boolean {
  const worded = titles.cells.filter((cell) => cell.includes(" ")).length;
  return ids.distinct === ids.cells.length && ids.distinct > 2 && worded > titles.cells.length / 2;
}
