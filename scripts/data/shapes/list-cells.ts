// What a cell that holds a list says: `a|b`, `2 x a, 1 x b`, PostgreSQL's `{a,b}`, or JSON.
import { mostly } from "../cells.ts";
import { cellText, isObject, unwrapNode } from "../formats/json-table.ts";
import { depthOf } from "../formats/json-values.ts";
import { parseLoose } from "../formats/loose-json.ts";
import { MAX_DEPTH } from "../limits.ts";

/** An entry's fields as text. One that is only an id has the key `ID_KEY`. */
export type ListEntry = Map<string, string>;

/** Undefined for a cell that is broken. */
export type ListParser = (cell: string) => unknown[] | undefined;

export const ID_KEY = "";

const SEPARATORS = ["|", ";", ",", "\n", " "];
const DEEPEST_FIELD = 3;
const BRACKETED = /^\[.*\]$|^\{[^:]*\}$/s;
const TIMES = [/^(?<quantity>\d+) ?[x×] (?<id>.+)$/, /^(?<id>.+) [x×] ?(?<quantity>\d+)$/];

export function areBracketed(cells: string[]): boolean {
  return mostly(cells, (cell) => BRACKETED.test(cell));
}

export const bracketedList: ListParser = (cell) => {
  if (!BRACKETED.test(cell)) return cell.startsWith("[") ? undefined : [cell];
  const inner = cell.slice(1, -1);
  if (depthOf(cell) > MAX_DEPTH) return undefined;
  const list = parseLoose(`[${inner}]`);
  if (Array.isArray(list)) return list;
  // NumPy prints a list with spaces alone.
  return /[[{]/.test(inner)
    ? undefined
    : inner.split(inner.includes(",") ? "," : /\s+/).map((part) => part.trim().replace(/^["']|["']$/g, ""));
};

/**
 * A column that is named as a list need only have the separator. In any other, the same parts must come at
 * different places, as they do not in titles with commas or in ids of several parts.
 */
export function separatedList(cells: string[], isNamed: boolean): ListParser | undefined {
  const separator = SEPARATORS.find((separator) => {
    const lists = cells.map((cell) => partsOf(cell.slice(0, 10_000), separator));
    const several = lists.filter(({ length }) => length > 1);
    if (separator === " " && !mostly(lists.flat(), (part) => /\d/.test(part))) return false;
    return isNamed
      ? several.length >= Math.max(cells.length / 10, 1)
      : several.length > cells.length / 2 && arePlacesMixed(lists);
  });
  if (separator === undefined) return undefined;
  const parts = cells.slice(0, 100).flatMap((cell) => partsOf(cell.slice(0, 10_000), separator));
  const times = TIMES.find((pattern) => parts.filter((part) => pattern.test(part)).length > parts.length / 2);
  return (cell) =>
    partsOf(cell, separator).map((part) => {
      const { id = part, quantity = "1" } = times?.exec(part)?.groups ?? {};
      return times ? { [ID_KEY]: id, quantity } : part;
    });
}

function partsOf(cell: string, separator: string): string[] {
  return cell
    .split(separator)
    .map((part) => part.trim())
    .filter((part) => part !== "");
}

function arePlacesMixed(lists: string[][]): boolean {
  const firsts = new Set(lists.map(([first]) => first));
  const later = new Set(lists.flatMap((parts) => parts.slice(1)));
  return (
    new Set(lists.map(({ length }) => length)).size > 1 &&
    [...firsts].filter((part) => later.has(part)).length > firsts.size / 3
  );
}

export function entryOf(value: unknown, entry: ListEntry = new Map(), path: string[] = []): ListEntry {
  const inner = path.length === 0 ? unwrapNode(value) : value;
  if (!isObject(inner) || path.length === DEEPEST_FIELD) return entry.set(path.join("."), cellText(inner));
  for (const key in inner) entryOf(inner[key], entry, [...path, key]);
  return entry;
}
