// Tells which files of a folder, an archive or a workbook are the ratings, the catalogue and the tag genome.
import type { Reporter } from "../shared/progress.ts";
import { plainName } from "./column-names.ts";
import {
  type FileGroup,
  filesOf,
  firstTable,
  groupsOf,
  HELD_OUT,
  matching,
  nameOf,
  namesPairs,
} from "./file-groups.ts";
import type { DataFile, FileEntry } from "./files/data-file.ts";
import { type OpenLocation, openLocation } from "./files/location.ts";
import { findJoined } from "./find-orders.ts";
import { listed } from "./wording.ts";

export interface DataSet {
  /** One file, or the parts of one table. */
  ratings: DataFile[];
  /** Where `ratings` are the lines of orders: the orders, with their buyers. */
  orders?: DataFile[];
  items?: DataFile[];
  features?: DataFile[];
  links?: DataFile;
}

type Kind = "catalogue" | "features";

/** Labels from the surest to the least sure. */
const RATINGS = [
  /^(ratings?|u data)$/,
  /ratings?$/,
  /\bratings?\b/,
  /reviews?\b/,
  /\b(interactions?|inter|events?|plays|purchases|transactions|orders|clicks|views|checkins|feedback|animelist|user artists)\b/,
  /\b(train|training)\b/,
];
const ITEM_KINDS =
  "items?|movies?|films?|books?|products?|animes?|games?|artists?|songs?|tracks?|articles?|recipes?|business(es)?|titles?|catalog(ue)?";
const CATALOGUE = [
  new RegExp(`^(u |bx )?(${ITEM_KINDS})( meta ?data)?$`),
  /\bmeta( ?data)?\b/,
  new RegExp(`\\b(${ITEM_KINDS})$`),
  /\bproducts? export\b|\bfeed\b/,
];
const FEATURES = [/^genome scores$/, /\b(features?|tags?)\b/];

export const LINKS = /^links?\.csv(\.gz)?$/i;

export async function findDataSet(place: OpenLocation, reporter: Reporter): Promise<DataSet> {
  const groups = groupsOf(place.entries);
  const choices = groupsOf(place.named ?? place.entries);
  const joined = await findJoined(groups, choices, matching(groups, RATINGS.slice(0, 4)).length > 0);
  const chosen =
    joined?.lines ??
    (choices.length === 1 ? choices[0] : (byLabel(choices, RATINGS, place) ?? (await byHeader(choices, place))));
  const taken = [...chosen.entries, ...(joined?.orders.entries ?? [])];
  const rest = groups.filter((group) => !group.entries.some((entry) => taken.includes(entry)));
  const catalogues = rest.filter(({ label }) => !RATINGS.some((pattern) => pattern.test(label)));
  const labelled = matching(catalogues, CATALOGUE);
  const ratings = await filesOf(chosen);
  const items = labelled.length === 0 && ratings[0].sheet ? await withTitles(catalogues) : labelled;
  const features = matching(rest, FEATURES.slice(0, 1));
  if (place.entries.length > 1) {
    const found = [
      [joined ? "the lines of orders" : "the ratings", [chosen]],
      ["the orders", joined ? [joined.orders] : []],
      ["the catalogue", items],
      ["the tag genome", features],
    ] as const;
    const told = found
      .filter(([, matches]) => matches.length === 1)
      .map(([what, [group]]) => `${what} in ${nameOf(group)}`);
    reporter.notice(`Found ${told.join(", ")}.`);
  }
  if (items.length > 1)
    reporter.notice(`Several files may be the catalogue: ${listed(items.map(nameOf))}. Name one with --items.`);
  return {
    ratings,
    orders: joined && (await filesOf(joined.orders)),
    items: items.length === 1 ? await filesOf(items[0]) : undefined,
    features: features.length === 1 ? await filesOf(features[0]) : undefined,
    links: await ratings[0].sibling?.(LINKS),
  };
}

/** Runs `work` on the table that `--items` or `--features` points to, then removes what was unpacked for it. */
export async function withTableFiles<Result>(
  location: string | DataFile[],
  kind: Kind,
  reporter: Reporter,
  work: (files: DataFile[]) => Promise<Result>,
): Promise<Result> {
  if (typeof location !== "string") return work(location);
  const place = await openLocation(location, reporter);
  try {
    return await work(await findTable(place, kind));
  } finally {
    place.close();
  }
}

async function findTable(place: OpenLocation, kind: Kind): Promise<DataFile[]> {
  const groups = groupsOf(place.named ?? place.entries);
  const group = groups.length === 1 ? groups[0] : byLabel(groups, kind === "catalogue" ? CATALOGUE : FEATURES, place);
  const found = group ? [group] : kind === "catalogue" ? await withTitles(groups) : [];
  if (found.length === 1) return filesOf(found[0]);
  throw new Error(`Cannot tell which table of ${place.name} is the ${kind}: it has ${choiceOf(groups, place)}`);
}

function choiceOf(groups: FileGroup[], place: OpenLocation): string {
  return `${listed(groups.map(nameOf))}. Name one after a #, as in "${place.name}#${groups[0].entries[0].path}".`;
}

function byLabel(groups: FileGroup[], patterns: RegExp[], place: OpenLocation): FileGroup | undefined {
  const matches = matching(groups, patterns);
  if (matches.length < 2) return matches[0];
  throw new Error(`${place.name} has several tables that could be meant: ${choiceOf(matches, place)}`);
}

/** The tables that have titles, and no ratings. */
async function withTitles(groups: FileGroup[]): Promise<FileGroup[]> {
  const found: FileGroup[] = [];
  for (const group of groups) {
    const names = (await firstTable(group))?.names ?? [];
    if (names.some((name) => /(title|name)$/.test(plainName(name))) && !namesPairs(names)) found.push(group);
  }
  return found;
}

/** With no telling name, the ratings are the files that name a user and an item, if they all have one header. */
async function byHeader(groups: FileGroup[], place: OpenLocation): Promise<FileGroup> {
  const entries: FileEntry[] = [];
  const headers = new Set<string>();
  let width: number | undefined;
  for (const group of groups.filter(({ label }) => !HELD_OUT.test(label))) {
    const table = await firstTable(group);
    // A table too long for one sheet goes on in the next, with no header.
    if (table?.file.sheet && !table.dialect.header && table.names.length === width) entries.push(...group.entries);
    else width = undefined;
    if (!table || !namesPairs(table.names)) continue;
    entries.push(...group.entries);
    headers.add(`${table.dialect.format} ${table.names.join("\n")}`);
    width = table.names.length;
  }
  if (headers.size === 1) return { label: "", entries };
  throw new Error(`Cannot tell which table of ${place.name} holds the ratings: it has ${choiceOf(groups, place)}`);
}
