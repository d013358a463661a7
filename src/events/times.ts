// Times as requests and the store write them.

// `Date` takes the 31st of February for a day in March. As a pattern, the calendar is in the OpenAPI description too.
const FOURTH = "(?:0[48]|[2468][048]|[13579][26])";
const LEAP_DAY = `(?:[0-9]{2}${FOURTH}|(?:00|${FOURTH})00)-02-29`;
const OTHER_DAY = "(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31";
const DAY = `(?:${LEAP_DAY}|[0-9]{4}-(?:${OTHER_DAY}))`;
const [HOUR, MINUTE] = ["(?:[01][0-9]|2[0-3])", "[0-5][0-9]"];
export const ISO_TIME: RegExp = new RegExp(
  `^${DAY}(?:[T ]${HOUR}:${MINUTE}(?::${MINUTE}(?:\\.[0-9]+)?)?(Z|[+-]${HOUR}:?${MINUTE})?)?$`,
);

/** Milliseconds since 1970, or NaN. */
export function parseTime(text: string): number {
  const match = ISO_TIME.exec(text);
  if (!match) return Number.NaN;
  return Date.parse(text.length > 10 && !match[1] ? `${text.replace(" ", "T")}Z` : text.replace(" ", "T"));
}
