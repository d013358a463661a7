// Tells lines that list items from rows of a table, in which each column holds a different kind of thing.
import { isNumber, isPlaceholder, mostly } from "../cells.ts";
import { isDate, isTimestamp } from "../dates.ts";
import { plainNumber } from "../ids.ts";

export type LineShape = "baskets" | "sequences";

/** `lines` have no header and no title among them. */
export function guessLineShape(padded: string[][]): LineShape | undefined {
  const lines = padded.map((cells) =>
    cells.slice(0, cells.findLastIndex((cell) => !isPlaceholder(cell)) + 1).map(plainNumber),
  );
  const [first, second, third] = [0, 1, 2].map((column) => lines.flatMap((cells) => cells[column] || []));
  const widths = new Map<number, number>();
  for (const { length } of lines) widths.set(length, (widths.get(length) ?? 0) + 1);
  const isRagged = Math.max(...widths.values()) < 0.8 * lines.length;
  if (second.length === 0) return undefined;
  const areNumbers = mostly(second, isNumber);
  const rest = lines.flatMap((cells) => cells.slice(1, 50));
  // Baskets of one or two items.
  if (third.length === 0) return isRagged && !areNumbers && shares(first, second) ? "baskets" : undefined;
  if (!areAlike(lines, areNumbers)) return undefined;
  const isPlain = areNumbers
    ? widths.size >= 3 && isRagged && !isScale(third, second)
    : shares(second, third, isRagged && widths.size >= 4);
  if (!isPlain) return undefined;

  const items = new Set(rest);
  const isApart = first.filter((cell) => items.has(cell)).length <= first.length / 10;
  const isDistinct = new Set(first).size >= 0.95 * first.length;
  if (mostly(first, isNumber) !== areNumbers) return "sequences";
  if (!areNumbers) return isApart && (isDistinct || !shares(rest, first, true)) ? "sequences" : "baskets";
  const isAscending = first.filter((cell, line) => Number(cell) < Number(first[line - 1])).length <= first.length / 10;
  const isSorted = lines.every((cells) =>
    cells.every((cell, column) => column === 0 || Number(cell) > Number(cells[column - 1])),
  );
  if (isSorted && !isDistinct) return "baskets";
  return isApart || (isDistinct && lines.length >= 5) || isAscending ? "sequences" : "baskets";
}

/** Whether the first few columns after the first hold one kind of thing, and that could be an item. */
function areAlike(lines: string[][], areNumbers: boolean): boolean {
  const columns = [1, 2, 3, 4].map((column) => lines.flatMap((cells) => cells[column] || []));
  const areLong = mostly(columns[0], isTimestamp);
  const isOdd = (cell: string): boolean =>
    isDate(cell) ||
    (isNumber(cell) ? !areNumbers || !Number.isInteger(Number(cell)) || (!areLong && isTimestamp(cell)) : areNumbers);
  return columns.every((cells) => cells.filter(isOdd).length <= cells.length / 2);
}

/** Whether `b` draws on the values of `a`. Where values seldom repeat that cannot show, and `byDefault` decides. */
function shares(a: string[], b: string[], byDefault = false): boolean {
  const known = new Set(a);
  const repeats = 1 - known.size / a.length;
  const shared = b.filter((cell) => known.has(cell)).length / b.length;
  return shared >= Math.max(repeats / 4, 0.1) || (byDefault && repeats < 0.4);
}

/** Ratings have a few levels, where the items before them are many. */
function isScale(values: string[], items: string[]): boolean {
  return (
    3 * new Set(values).size < new Set(items.slice(0, values.length)).size &&
    mostly(values, (cell) => Number(cell) <= 10)
  );
}
