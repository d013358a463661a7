// Dates, as seconds since 1970. A time that is a number stays as it is here.
import { parseNumber } from "./cells.ts";

export type DateOrder = "dmy" | "mdy";

const CLOCK = String.raw`(?:[T\s,]+(\d{1,2})[:.](\d\d)(?:[:.](\d\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?)?`;
const NUMERIC_DATE = new RegExp(String.raw`^(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)${CLOCK}$`, "i");
const MONTH = String.raw`(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\.?`;
const WORDED_DATE = new RegExp(String.raw`^([a-z]{3,9},? )?(${MONTH} \d\d?,? |\d\d?[- ]${MONTH}[-, ]+)\d\d`, "i");
/** The form of Amazon's reviews: `09 13, 2009`. */
const SPACED_DATE = /^\d\d? \d\d?, \d{4}$/;

export function isDate(cell: string): boolean {
  return NUMERIC_DATE.test(cell) || WORDED_DATE.test(cell) || SPACED_DATE.test(cell);
}

/** Seconds, or thousandths and so on, from 1973 to 2096; or a day written as `20240131`. */
export function isTimestamp(cell: string): boolean {
  if (/^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{6})?$/.test(cell)) return true;
  const value = parseNumber(cell);
  return [1, 1e3, 1e6, 1e9].some((unit) => value >= 1e8 * unit && value < 4e9 * unit);
}

/** Reads one column of times. Whether `01/02/2024` is in January may show only in its last row. */
export class TimeParser {
  /** The first date on a day that does not exist. */
  impossible?: string;
  #order?: DateOrder;
  #sawAmbiguous = false;

  constructor(order?: DateOrder) {
    this.#order = order;
  }

  /** Whether some dates could be read both ways, and nothing told which. */
  get ambiguous(): boolean {
    return this.#sawAmbiguous && this.#order === undefined;
  }

  /** Whether the times that were read must pass through `dayFirst`. */
  get needsSwap(): boolean {
    return this.#sawAmbiguous && this.#order === "dmy";
  }

  /** NaN if the cell is no time. A date that could be read both ways is read with the month first, for now. */
  read(cell: string): number {
    if (cell === "") return Number.NaN;
    const number = Number(cell);
    if (!Number.isNaN(number)) return number;
    const match = NUMERIC_DATE.exec(cell);
    if (!match && !isDate(cell)) return parseNumber(cell);
    const seconds = match ? this.#day(match) + secondsOfDay(match) : secondsOfWords(cell);
    // Databases write 0000-00-00 for no date.
    if (Number.isNaN(seconds) && !cell.startsWith("0000")) this.impossible ??= cell;
    return seconds;
  }

  #day([, firstText, mark, secondText, thirdText]: string[]): number {
    const [first, second, third] = [firstText, secondText, thirdText].map(Number);
    if (firstText.length === 4) return startOfDay(first, second, third);
    const year = third >= 100 ? third : third + (third < 70 ? 2000 : 1900);
    if (first > 12 || mark === ".") this.#order ??= "dmy";
    else if (second > 12) this.#order ??= "mdy";
    if (first <= 12 && second <= 12 && first !== second) this.#sawAmbiguous = true;
    return first > 12 ? startOfDay(year, second, first) : startOfDay(year, first, second);
  }
}

/** Months count from 1. NaN for a day that does not exist, which `Date` would take for one in the next month. */
export function startOfDay(year: number, month: number, day: number): number {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 ? date.getTime() / 1000 : Number.NaN;
}

function secondsOfWords(cell: string): number {
  const parse = (text: string): number =>
    Date.parse(/[-+]\d{4}\b.*\d{4}|:.*([-+]\d{4}|GMT|UTC|Z)/.test(text) ? text : `${text} UTC`) / 1000;
  const [date = ""] = WORDED_DATE.exec(cell) ?? [];
  const day = Number(/\d+/.exec(date)?.[0]);
  if (!(day > 28)) return parse(cell);
  // The middle of the month is in that month in any time zone.
  const middle = new Date(1000 * parse(cell.replace(/\d+/, "15")));
  return Number.isNaN(startOfDay(middle.getUTCFullYear(), middle.getUTCMonth() + 1, day)) ? Number.NaN : parse(cell);
}

function secondsOfDay(match: string[]): number {
  const [hours = "0", minutes = "0", seconds = "0", half, zoneHours = "0", zoneMinutes = "0"] = match.slice(5);
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const zone = Number(zoneHours) * 60 + Number(zoneMinutes) * (zoneHours.startsWith("-") ? -1 : 1);
  return hour * 3600 + (Number(minutes) - zone) * 60 + Number(seconds);
}

/** The same time with its day and month exchanged, where that gives a date. */
export function dayFirst(time: number): number {
  const date = new Date(time * 1000);
  if (!(date.getUTCDate() <= 12)) return time;
  return date.setUTCMonth(date.getUTCDate() - 1, date.getUTCMonth() + 1) / 1000;
}
