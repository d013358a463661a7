/** No user's text is longer than this in the report, which bounds its size. */
const MOST_CHARACTERS = 160;

/** On one line, and cut short with an ellipsis. */
export function clipped(text: string, most: number = MOST_CHARACTERS): string {
  const characters = [...text.slice(0, 4 * most).replace(/[\s\p{Cc}]+/gu, " ")];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

/** A score, with as many places as `evaluate` prints. */
export function score(value: number): string {
  return value.toFixed(4);
}

export function rounded(value: number, digits = 3): string {
  if (value !== 0 && (Math.abs(value) >= 1e15 || Math.abs(value) < 1e-6)) return value.toExponential(1);
  const wholeDigits = Math.abs(value).toFixed(0).length;
  return (value + 0).toLocaleString("en-US", { maximumSignificantDigits: Math.max(digits, wholeDigits) });
}

export function share(value: number, digits = 2): string {
  // A share that falls short of the whole must not read as 100%.
  return `${rounded(value * 100, value > 0.99 ? Math.max(digits, 4) : digits)}%`;
}

/** Round numbers become 12k and 3M, and a year stays a year. */
export function brief(value: number): string {
  const size = Math.abs(value);
  if (size < 1e4 || size >= 1e15) return rounded(value, 6).replace(",", "");
  if (Number(value.toPrecision(3)) !== value) return rounded(value, 6);
  return value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 }).replace("K", "k");
}

/** A trial may take milliseconds or hours. */
export function seconds(value: number): string {
  return `${rounded(value, 2)} s`;
}
