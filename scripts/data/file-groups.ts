// The tables of a folder, an archive or a workbook, each of which may be in several files.
import { posix } from "node:path";
import { columnsByName, plainName } from "./column-names.ts";
import type { DataFile, FileEntry } from "./files/data-file.ts";
import { openTable } from "./formats/open-table.ts";
import type { Table } from "./formats/table.ts";
import { counted } from "./wording.ts";

/** One table: a file, or the parts that were split from one. */
export interface FileGroup {
  /** The words of its name, without numbers and extensions. */
  label: string;
  entries: FileEntry[];
}

export const HELD_OUT = /\b(test|valid|validation|val|dev|probe|holdout|sample|small|tags?)\b/;

export function groupsOf(entries: FileEntry[]): FileGroup[] {
  const groups = new Map<string, FileGroup>();
  for (const entry of entries) {
    const name = posix.basename(entry.path);
    // Spark and its kin name a table by its folder, and its parts by number.
    const isPart = /^(part|data|chunk)?[-_]?(r-|m-)?\d+\b|^x[a-z]{2}$/i.test(name);
    const folder = posix.dirname(entry.path).replace(/(^|\/)[^/]*=[^/]*/g, "") || ".";
    const key = isPart ? folder : `${folder}/${name.replace(/(?<![a-z\d])\d+(?![km\d])|(?<=part)\d+/gi, "#")}`;
    const group = groups.get(key) ?? { label: labelOf(isPart ? posix.basename(folder) : name), entries: [] };
    group.entries.push(entry);
    groups.set(key, group);
  }
  return [...groups.values()];
}

function labelOf(name: string): string {
  const bare = name.replace(/(\.(csv|tsv|psv|tab|txt|dat|json|jsonl|ndjson|parquet|pq|xlsx|xml|gz|snappy))+$/i, "");
  return (
    bare
      .replace(/(?<=[a-z])(?=[A-Z])/g, " ")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? []
  ).join(" ");
}

export function nameOf({ entries }: FileGroup): string {
  return entries.length === 1 ? entries[0].path : `${counted(entries.length, "part")} from ${entries[0].path} on`;
}

export async function filesOf({ entries }: FileGroup): Promise<DataFile[]> {
  const files: DataFile[] = [];
  for (const entry of entries) files.push(await entry.fetch());
  return files;
}

/** The groups that match the surest pattern that any does. Test sets and samples give way to the whole. */
export function matching(groups: FileGroup[], patterns: RegExp[]): FileGroup[] {
  const matches =
    patterns.map((pattern) => groups.filter(({ label }) => pattern.test(label))).find(({ length }) => length > 0) ?? [];
  const whole = matches.filter(({ label }) => !HELD_OUT.test(label));
  return whole.length > 0 ? whole : matches;
}

export async function firstTable({ entries }: FileGroup): Promise<Table | undefined> {
  return openTable(await entries[0].fetch()).catch(() => undefined);
}

/** Whether a header has a user and an item. An author stands for a user in reviews, but not in a list of books. */
export function namesPairs(names: string[]): boolean {
  const { user, item } = columnsByName(names);
  if (user === undefined || item === undefined) return false;
  return !(/author/i.test(names[user]) && names.some((name) => plainName(name).endsWith("title")));
}
