// Keeps the columns that only the owner may know of apart from an item's details, so that nothing else is made of them.
import { closestMatch } from "leven";
import { attributeKey } from "../../../src/model/attributes.ts";
import type { Details } from "../../../src/model/detail-changes.ts";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import { plainName } from "../column-names.ts";
import type { Catalogue, CatalogueItem } from "../tables.ts";
import { listed, quoted } from "../wording.ts";

const LOOKS_PRIVATE =
  /(^| )((unit|item|net)?costs?(price)?|cogs|margins?|mark ?up|profits?|wholesale|suppliers?|(purchase|purchasing|buy|buying|trade) price|commission|revenue|internal|private|secret|confidential|password|token|e ?mail|ek|einkaufspreis|marge|margen|lieferant|fournisseur|costo)( |$)/;

export const allDetails = ({ details, privateDetails }: CatalogueItem): Details =>
  privateDetails ? [...details, ...privateDetails] : details;

/** Whether a column is one of those that were named, however its name is spelled. `cost` names `Cost (GBP)` too. */
export function isNamedIn(given: string[], name: string): boolean {
  return given.some((own) => [attributeKey(name), plainName(name)].includes(attributeKey(own)));
}

/** A misspelt name would leave its column public. */
export function checkPrivateColumns(given: string[], columns: string[]): void {
  const unknown = given.find((own) => !columns.some((name) => isNamedIn([own], name)));
  if (unknown === undefined) return;
  const nearest =
    columns.find((name) => attributeKey(name).includes(attributeKey(unknown))) ?? closestMatch(unknown, columns);
  const hint =
    nearest === undefined
      ? "Name a catalogue that has it with --items."
      : `The nearest is ${quoted(nearest)}. Its details are ${listed(columns)}.`;
  throw new UsageError(`--private-columns names ${quoted(unknown)}, and the catalogue has no such detail. ${hint}`);
}

export function warnOfPrivateLooks(names: string[], reporter: Reporter): void {
  const wordsOf = (name: string): string =>
    name
      .replace(/(?<=\p{Ll})(?=\p{Lu})|[^\p{L}]+/gu, " ")
      .toLowerCase()
      .trim();
  const suspects = names.filter((name) => LOOKS_PRIVATE.test(wordsOf(name)));
  if (suspects.length === 0) return;
  const [subject, them] = suspects.length > 1 ? ["look", "them"] : ["looks", "it"];
  reporter.warn(
    `The catalogue's ${listed(suspects)} ${subject} private, but anyone can see ${them}. To keep ${them} for yourself, name ${them} with --private-columns.`,
  );
}

/** `names` are exact. */
export function withPrivateApart(catalogue: Catalogue, names: string[] = []): Catalogue {
  if (names.length === 0) return catalogue;
  const apart = (item: CatalogueItem): CatalogueItem => ({
    ...item,
    details: allDetails(item).filter(([name]) => !names.includes(name)),
    privateDetails: allDetails(item).filter(([name]) => names.includes(name)),
  });
  return new Map([...catalogue].map(([id, item]) => [id, apart(item)]));
}
