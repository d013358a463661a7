// Finds the columns that --private-columns and --public-columns name.
import { closestMatch } from "leven";
import { attributeKey } from "../../../src/model/attributes.ts";
import { UsageError } from "../../shared/usage-error.ts";
import { plainName } from "../column-names.ts";
import { listed, quoted } from "../wording.ts";

/** Whether a column is one of those that were named, however its name is spelled. `cost` names `Cost (GBP)` too. */
export function isNamedIn(given: string[], name: string): boolean {
  return given.some((own) => [attributeKey(name), plainName(name)].includes(attributeKey(own)));
}

export const isSpelledIn = (names: string[], name: string): boolean =>
  names.some((own) => attributeKey(own) === attributeKey(name));

/** For making public, where too many is worse than too few: `notes` names `Notes (staff)` only if nothing else fits. */
export function namedAmong(given: string[], columns: string[]): string[] {
  return given.flatMap((own) => {
    const alike = [...new Set(columns)].filter((name) => isNamedIn([own], name));
    return alike.length === 1 ? alike : alike.filter((name) => isSpelledIn([own], name));
  });
}

export function noSuchColumn(flag: string, unknown: string, columns: string[]): UsageError {
  const nearest =
    columns.find((name) => attributeKey(name).includes(attributeKey(unknown))) ?? closestMatch(unknown, columns);
  const hint =
    nearest === undefined
      ? "Name a catalogue that has it with --items."
      : `The nearest is ${quoted(nearest)}. It has ${listed(columns)}.`;
  return new UsageError(`${flag} names ${quoted(unknown)}, and the catalogue has no such column. ${hint}`);
}
