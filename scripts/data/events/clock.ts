// Tools write a moment as a number in many ways. Events keep seconds since 1970.
import { startOfDay } from "../dates.ts";

/** 1973, in seconds. A smaller number only puts events in order. */
const EARLIEST = 1e8;
/** Past this, a number is in thousandths of the unit. */
const LATEST = 1e11;

/** A spreadsheet counts days. These are 1970, and the years 1990 to 2050. */
const SERIALS = { epoch: 25_569, least: 32_874, most: 54_789 };

export const secondsOfSerial = (days: number): number => Math.round((days - SERIALS.epoch) * 86_400);

/** Converts in place, and says whether the times are dates. Among dates, 0 is no time. */
export function toSeconds(times: Float64Array): boolean {
  let least = Infinity;
  let most = 0;
  let hasZero = false;
  for (let row = 0; row < times.length; row++) {
    const time = times[row];
    if (time === 0) hasZero = true;
    else if (time < least) least = time;
    if (time > most) most = time;
  }
  const areDays = least >= 1970_01_01 && most <= 2099_12_31 && times.every((time) => !time || isDay(time));
  if (least >= SERIALS.least && least <= most && most <= SERIALS.most) {
    for (let row = 0; row < times.length; row++) times[row] = times[row] ? secondsOfSerial(times[row]) : Number.NaN;
    return true;
  }
  if (!areDays && most < EARLIEST) return false;
  if (!areDays && !hasZero && most < LATEST) return true;
  for (let row = 0; row < times.length; row++) times[row] = times[row] ? secondsOf(times[row]) : Number.NaN;
  return true;
}

/** As in `20240131`. */
function isDay(number: number): boolean {
  const [month, day] = [Math.floor(number / 100) % 100, number % 100];
  return number >= 1970_01_01 && number <= 2099_12_31 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

function secondsOf(time: number): number {
  if (isDay(time)) return startOfDay(Math.floor(time / 1e4), Math.floor(time / 100) % 100, time % 100);
  const [day, clock] = [Math.floor(time / 1e6), time % 1e6];
  if (isDay(day))
    return secondsOf(day) + Math.floor(clock / 1e4) * 3600 + (Math.floor(clock / 100) % 100) * 60 + (clock % 100);
  let unit = 1;
  while (time >= LATEST * unit) unit *= 1000;
  return time / unit;
}
