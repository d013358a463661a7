// What a value in a filter means, given its attribute's type.
import { parseTime } from "../../events/times.ts";
import { hashOfText } from "../../model/attribute-columns.ts";
import type { StoredAttribute } from "../../model/attributes.ts";
import { FilterError, shown, type Token } from "./tokens.ts";

/** A place among an attribute's sorted values: just before this one, or just after it. */
export interface Cut {
  value: number;
  isAfter: boolean;
}

export type Interval = [start: Cut, end: Cut];

const DAY_SECONDS = 86_400;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const DAY = /^\d{4}-\d\d-\d\d$/;
const BOOLEANS = new Map(Object.entries({ true: 1, yes: 1, 1: 1, false: 0, no: 0, 0: 0 }));

const EXPECTED = {
  number: "a number, such as 49.95",
  date: "a date, such as 2026-01-31 or 2026-01-31T09:30:00Z",
  boolean: "true or false",
};

const only = (value: number): Interval => [
  { value, isAfter: false },
  { value, isAfter: true },
];

/** The stored values that equal it. A date with no time is that whole day, in UTC. */
export function intervalOf({ name, type, builtIn }: StoredAttribute, { text, at }: Token): Interval {
  if (type === "text" || type === "list") return only(hashOfText(text, builtIn === "id"));
  const value = storedValue(type, text);
  if (!Number.isFinite(value)) throw new FilterError(at, `${shown(name)} takes ${EXPECTED[type]}, not ${shown(text)}.`);
  const [start, end] = only(value);
  return [start, type === "date" && DAY.test(text) ? { value: value + DAY_SECONDS, isAfter: false } : end];
}

function storedValue(type: keyof typeof EXPECTED, text: string): number {
  if (type === "boolean") return BOOLEANS.get(text.toLowerCase()) ?? Number.NaN;
  if (type === "number") return NUMBER.test(text) ? Number(text) : Number.NaN;
  return parseTime(text) / 1000;
}
