// Joins what a file shows of its columns, what the flags say, and what a model knew already.
import type { ColumnNotes } from "../../../src/model/attributes.ts";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import type { ReadOptions } from "../reading.ts";
import { quoted } from "../wording.ts";
import { checkPrivateColumns, isNamedIn, warnOfPrivateLooks } from "./private-columns.ts";

export type ColumnFlags = Pick<ReadOptions, "privateColumns" | "decimal" | "dateOrder">;

export interface ReadColumnFacts {
  /** The names of the catalogue's details. */
  details: string[];
  found: ColumnNotes;
  /** Of the model that the file updates. What is private there stays so. */
  earlier?: { details: Set<string>; notes: ColumnNotes };
}

const ROLES = { id: "ids", title: "titles", category: "categories" };

export function settleNotes(
  { details, found, earlier }: ReadColumnFacts,
  { privateColumns: given = [], decimal, dateOrder }: ColumnFlags,
  reporter: Reporter,
): ColumnNotes {
  const before = earlier?.notes ?? {};
  const sourceOf = (role: keyof typeof ROLES): string | undefined => before.sources?.[role] ?? found.sources?.[role];
  const sources = { id: sourceOf("id"), title: sourceOf("title"), category: sourceOf("category") };
  for (const [role, name] of Object.entries(sources)) {
    if (name === undefined || !isNamedIn(given, name)) continue;
    const remedy = role === "id" ? "Ids are always public." : "To make it a private detail, train again with the flag.";
    throw new UsageError(
      `--private-columns names ${quoted(name)}, which gives the items' ${ROLES[role as keyof typeof ROLES]}. ${remedy}`,
    );
  }

  const known = [...(before.private ?? []), ...(found.private ?? [])];
  checkPrivateColumns(given, [...new Set([...details, ...known])]);
  const withheld = new Set([...known, ...details.filter((name) => isNamedIn([...given, ...known], name))]);
  const novel = details.filter((name) => !withheld.has(name) && !earlier?.details.has(name));
  warnOfPrivateLooks(novel, reporter);
  const lists = [...new Set([...(before.lists ?? []), ...(found.lists ?? [])])];
  return {
    private: [...withheld],
    sources,
    lists,
    decimal: decimal ?? before.decimal,
    dateOrder: dateOrder ?? before.dateOrder,
  };
}
