// Reads a catalogue's cells as numbers, dates or booleans. Each reader sees the whole column first, since only some
// cells may show what its decimal mark or its order of day and month is.
import type { ColumnNotes } from "../../../src/model/attributes.ts";
import { decimalMarkOf, isAmbiguousNumber, parseNumber } from "../cells.ts";
import { dayFirst, isDate, isTimestamp, TimeParser } from "../dates.ts";
import { secondsOfSerial } from "../events/clock.ts";
import { quoted } from "../wording.ts";

export interface CellReading {
  /** NaN for a cell that is not of the type. */
  values: number[];
  /** A guess that nothing in the column settled, and the flag that does. */
  doubt?: string;
}

export interface CellType {
  type: "boolean" | "number" | "date";
  /** A quick test. Each cell that can be read passes it. */
  resembles(cell: string, name: string): boolean;
  /** Takes the distinct cells that resemble the type. Gives nothing if, taken together, they are something else. */
  read(cells: string[], name: string, notes: ColumnNotes): CellReading | undefined;
}

const YES = /^(true|yes|y|t|1(\.0)?|ja|oui|s[iíì]|sim|wahr|vrai|verdadero|vero|да|是)$/i;
const NO = /^(false|no|n|f|0(\.0)?|nein|nee|non|não|falsch|faux|falso|нет|否)$/i;
/** Such a column of 0 and 1 is a number that happens to be small. */
const QUANTITY =
  /^(?!(in|is|has|out.?of)[\W_]?).*(stock|inventory|quantity|qty|count|price|cost|weight|rating|score)s?$/i;

const boolean: CellType = {
  type: "boolean",
  resembles: (cell) => YES.test(cell) || NO.test(cell),
  read(cells, name) {
    const has = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(cell));
    // With no T, an F is likelier a sex or a grade.
    if ((has(/^f$/i) && !has(/^t$/i)) || (!has(/\p{L}/u) && QUANTITY.test(name))) return undefined;
    return { values: cells.map((cell) => Number(YES.test(cell))) };
  },
};

const CURRENCY = String.raw`[A-Z]{0,3}\p{Sc}|${Intl.supportedValuesOf("currency").join("|")}|kr\.?|zł|Kč|Ft|lei|руб\.?|円|元|Rs\.?|Fr\.?`;
const DIGITS = String.raw`[\d.,][\d.,'’\s]*(?<!\s)(?:[eE][-+]?\d+)?`;
/** A sign may stand on either side of a currency, and a dash for no cents. */
const AMOUNT = new RegExp(
  String.raw`^'?(?<sign>[-−+(]?)(?:(?:${CURRENCY})\s?)?(?<inner>[-−]?)(?<digits>${DIGITS})[-–]?\s?(?:${CURRENCY}|(?<unit>%|(?<=\s)\p{L}{1,4}\.?))?(?:\s[A-Z]{3})?\)?$`,
  "u",
);
/** Barcodes and postcodes would lose their first zeros, or their last digits. */
const CODE = /^0\d+$|^\d{16,}$/;
const IN_LAKHS = /^\d\d?(,\d\d)+,\d{3}(\.\d+)?$/;
const LONGEST_CELL = 60;

const number: CellType = {
  type: "number",
  resembles: (cell) => cell.length <= LONGEST_CELL && AMOUNT.test(cell.normalize("NFKC")),
  read(cells, _, notes) {
    const parts = cells.map((cell) => AMOUNT.exec(cell.normalize("NFKC"))?.groups as Record<string, string>);
    const units = new Set(parts.map(({ unit }) => unit).filter(Boolean));
    if (units.size > 1 || cells.some((cell) => CODE.test(cell))) return undefined;
    const texts = parts.map(({ digits }) => (IN_LAKHS.test(digits) ? digits.replaceAll(",", "") : digits));
    const ambiguous = texts.find(isAmbiguousNumber);
    const mark = ambiguous === undefined ? "point" : (decimalMarkOf(texts) ?? notes.decimal);
    const values = parts.map(({ sign, inner }, place) => {
      const value = parseNumber(texts[place], mark);
      return /[-−(]/.test(sign + inner) ? 0 - value : value;
    });
    if (mark || ambiguous === undefined) return { values };
    return {
      values,
      doubt: `${quoted(ambiguous)} was read as ${parseNumber(ambiguous)}. If that is wrong, pass --decimal comma.`,
    };
  },
};

const OF_A_TIME = /date|time|added|created|updated|published|released|(^|[\W_])(at|on)$/i;
/** Versions and sizes, such as 1.2.3 or 8/10/12, have no year of four digits. */
const SHORT_YEAR = /^\d\d?([-/.])\d\d?\1\d\d?(\D|$)/;
const NO_SUCH_DAY =
  /^\d{4}([-/.])(0+|1[3-9]|[2-9]\d)\1|^\d{4}([-/.])\d+\3(0+|3[2-9]|[4-9]\d)\b|^(1[3-9]|[2-9]\d)([-/.])(1[3-9]|[2-9]\d)\6/;

/** A spreadsheet's count of days, from 1954 to 2091, as it is exported from a cell that has lost its format. */
const SERIAL_DAY = /^[2-6]\d{4}(\.\d+)?$/;
const OF_A_DAY = /(^|[\W_])(date|added|created|updated|published|released|at|on)$|^date/i;

function secondsOfStamp(cell: string): number {
  if (SERIAL_DAY.test(cell)) return secondsOfSerial(Number(cell));
  const day = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d))?$/.exec(cell)?.slice(1);
  if (day) return Date.parse(`${day.slice(0, 3).join("-")}T${day[3] ? day.slice(3).join(":") : "00:00"}Z`) / 1000;
  let seconds = parseNumber(cell);
  while (seconds >= 4e9) seconds /= 1000;
  return seconds;
}

const date: CellType = {
  type: "date",
  resembles(cell, name) {
    if (cell.length > LONGEST_CELL) return false;
    if (SERIAL_DAY.test(cell)) return OF_A_DAY.test(name);
    if (!isDate(cell)) return OF_A_TIME.test(name) && isTimestamp(cell);
    return !NO_SUCH_DAY.test(cell) && (!SHORT_YEAR.test(cell) || OF_A_TIME.test(name));
  },
  read(cells, _, notes) {
    const clock = new TimeParser();
    const times = cells.map((cell) => (isDate(cell) ? clock.read(cell) : secondsOfStamp(cell)));
    const isDayFirst = clock.needsSwap || (clock.ambiguous && notes.dateOrder === "dmy");
    const isUnclear = (cell: string): boolean => /^(0?\d|1[0-2])[-/.](0?\d|1[0-2])[-/.]/.test(cell);
    const values = times.map((time, place) => (isDayFirst && isUnclear(cells[place]) ? dayFirst(time) : time));
    if (!clock.ambiguous || notes.dateOrder) return { values };
    const example = quoted(cells.find(isUnclear) as string);
    return { values, doubt: `${example} was read with the month first. If that is wrong, pass --date-order dmy.` };
  },
};

/** In the order that they are tried. */
export const CELL_TYPES: CellType[] = [boolean, date, number];
