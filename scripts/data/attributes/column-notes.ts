// Joins what a file shows of its columns, what the flags say, and what a model knew already.
import { type ColumnNotes, isPrivate } from "../../../src/model/attributes.ts";
import { isPublicKind } from "../../../src/model/public-kinds.ts";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import type { Catalogue } from "../tables.ts";
import { listed, quoted } from "../wording.ts";
import { isNamedIn, isSpelledIn, namedAmong, noSuchColumn } from "./named-columns.ts";
import { detailNames } from "./private-columns.ts";

export interface ColumnFlags extends Pick<ColumnNotes, "decimal" | "dateOrder"> {
  /** The catalogue's columns that anyone may see, beyond what a shop window shows. */
  publicColumns?: string[];
  /** Those that only the owner may see, filter or boost by, whatever they are called. */
  privateColumns?: string[];
}

/** What reading a file learns of its columns. */
export interface FoundNotes extends Pick<ColumnNotes, "private" | "sources" | "lists"> {
  /** The names of all of them. */
  columns?: string[];
}

/** What an earlier model hands on. */
export interface KeptColumns {
  notes: ColumnNotes & Required<Pick<ColumnNotes, "private" | "public" | "named">>;
  categories: Set<string>;
}

/** What the reader of a catalogue is told of who may see its columns. */
export interface ColumnChoices {
  /** These are details, whatever they look like. */
  privateColumns?: string[];
  /** These are kept, and may give the titles or the categories, though they are of no public kind. */
  publicColumns?: string[];
  /** The categories that are public already. */
  categories?: Set<string>;
}

const ROLES = { id: "ids", title: "titles", category: "categories" };

/** All of a model's choices. Where its notes do not list the public details, the catalogue shows which they are. */
export function keptColumns(notes: ColumnNotes = {}, catalogue: Catalogue = new Map()): KeptColumns {
  const names = [...new Set([...(notes.public ?? []), ...(notes.private ?? []), ...detailNames(catalogue)])];
  return {
    notes: {
      ...notes,
      private: names.filter((name) => isPrivate(name, notes)),
      public: names.filter((name) => !isPrivate(name, notes)),
      named: notes.named ?? { private: notes.private ?? [], public: [] },
    },
    categories: new Set([...catalogue.values()].flatMap(({ categories }) => categories)),
  };
}

/** A column that was named private stays so, until it is named public. */
export function columnChoices(
  { privateColumns = [], publicColumns = [] }: ColumnFlags,
  { notes, categories }: KeptColumns = keptColumns(),
): Required<ColumnChoices> {
  const opened = namedAmong(publicColumns, [...notes.public, ...notes.private]);
  return {
    privateColumns: [...notes.named.private.filter((name) => !opened.includes(name)), ...privateColumns],
    publicColumns: [...publicColumns, ...notes.named.public, ...(notes.sources?.title ? [notes.sources.title] : [])],
    categories,
  };
}

export interface ColumnFacts {
  catalogue?: Catalogue;
  found?: FoundNotes;
  kept?: KeptColumns;
  /** Whether the catalogue takes the place of the earlier model's, and is no update of it. */
  isNew?: boolean;
}

export function settleNotes(
  { catalogue, found = {}, kept = keptColumns(), isNew }: ColumnFacts,
  flags: ColumnFlags,
  reporter: Reporter,
): ColumnNotes {
  const before = kept.notes;
  const sourceOf = (role: keyof typeof ROLES): string | undefined =>
    (isNew ? undefined : before.sources?.[role]) ?? found.sources?.[role];
  const sources = { id: sourceOf("id"), title: sourceOf("title"), category: sourceOf("category") };
  const present = [...detailNames(catalogue)];
  const details = [...new Set([...before.public, ...before.private, ...present, ...(found.private ?? [])])];
  const builtIns = Object.values(sources).filter((name) => name !== undefined);
  const columns = [...new Set([...details, ...builtIns, ...(found.columns ?? [])])];
  checkFlags(flags, sources, details, columns);

  const withheld = [...columnChoices(flags, kept).privateColumns, ...(found.private ?? [])];
  const opened = namedAmong(flags.publicColumns ?? [], columns);
  const named = {
    private: details.filter((name) => isNamedIn(withheld, name)),
    public: [...new Set([...before.named.public, ...opened])].filter((name) => !isNamedIn(withheld, name)),
  };
  const isPublic = (name: string): boolean =>
    !named.private.includes(name) &&
    (opened.includes(name) ||
      (!isSpelledIn(before.private, name) && (isSpelledIn(before.public, name) || isPublicKind(name))));
  const notes = {
    private: details.filter((name) => !isPublic(name)),
    public: details.filter(isPublic),
    named,
    sources,
    lists: [...new Set([...(before.lists ?? []), ...(found.lists ?? [])])],
    decimal: flags.decimal ?? before.decimal,
    dateOrder: flags.dateOrder ?? before.dateOrder,
  };

  const refused = opened.filter((name) => named.private.includes(name));
  if (refused.length > 0) {
    reporter.warn(
      `Keeping ${listed(refused)} private. --private-columns has named ${listed(named.private)}, and a column that repeats one of those is private too.`,
    );
  }
  const isAsBefore = (name: string): boolean => before[isPublic(name) ? "public" : "private"].includes(name);
  if (catalogue && (isNew || !present.every(isAsBefore))) {
    const hidden = present.filter((name) => !isPublic(name));
    reporter.notice(describeColumns([...builtInsOf(catalogue), ...present.filter(isPublic)], hidden));
  }
  return notes;
}

/** A misspelt name would leave its column as it was. */
function checkFlags(
  { privateColumns = [], publicColumns = [] }: ColumnFlags,
  sources: Record<keyof typeof ROLES, string | undefined>,
  details: string[],
  columns: string[],
): void {
  for (const [role, name] of Object.entries(sources)) {
    if (name === undefined || !isNamedIn(privateColumns, name)) continue;
    const remedy = role === "id" ? "Ids are always public." : "To make it a private detail, train again with the flag.";
    throw new UsageError(
      `--private-columns names ${quoted(name)}, which gives the items' ${ROLES[role as keyof typeof ROLES]}. ${remedy}`,
    );
  }
  for (const own of privateColumns) {
    if (!details.some((name) => isNamedIn([own], name))) throw noSuchColumn("--private-columns", own, details);
  }
  for (const own of publicColumns) {
    if (namedAmong([own], columns).length === 0) throw noSuchColumn("--public-columns", own, columns);
  }
}

function builtInsOf(catalogue: Catalogue): string[] {
  const items = [...catalogue.values()];
  const has = {
    id: true,
    title: items.some(({ title }) => title !== undefined),
    category: items.some(({ categories }) => categories.length > 0),
  };
  return Object.entries(has).flatMap(([name, isThere]) => (isThere ? name : []));
}

function describeColumns(shown: string[], hidden: string[]): string {
  const open = `Public columns, which anyone can see: ${listed(shown, shown.length)}.`;
  if (hidden.length === 0) return open;
  return `${open}\nPrivate columns: ${listed(hidden)}. To make one public, name it in --public-columns.`;
}
