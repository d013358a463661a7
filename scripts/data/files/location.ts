// From what the user typed to a list of files.
import { createReadStream, createWriteStream, existsSync, type Stats } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join, posix } from "node:path";
import { unescape as unescapeQuery } from "node:querystring";
import { pipeline } from "node:stream/promises";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import { listed, quoted } from "../wording.ts";
import { containerOf, type DataFile, type FileEntry } from "./data-file.ts";
import { download } from "./download.ts";
import { isTar, tarEntries } from "./tar.ts";
import { TempFiles } from "./temp-files.ts";
import { isWorkbook, sheetEntries } from "./workbook.ts";
import { openZip, zipEntries } from "./zip.ts";

export interface OpenLocation {
  name: string;
  entries: FileEntry[];
  /** Those of them that the location names after a `#`. */
  named?: FileEntry[];
  close(): void;
}

const URL_START = /^https?:\/\//i;
const DEEPEST_FOLDER = 4;
/** Extensions of tables. A name with no extension may be a part, or a file like `ratings`. */
const TABLE =
  /(\.(csv|tsv|psv|tab|txt|dat|data|item|genre|base|test|train|inter|rating|mtx|json|jsonl|ndjson|parquet|pq|xlsx|xml)|^[^.]+)(\.gz)?$/i;
const NOT_DATA = /^[._~]|^(readme|licen[cs]e|copying|changelog|checksums|md5|node_modules|makefile)/i;

export async function openLocation(location: string, reporter: Reporter): Promise<OpenLocation> {
  const tempFiles = new TempFiles();
  try {
    const mark = existsSync(location) ? -1 : location.lastIndexOf("#");
    const [outer, inner] = mark > 0 ? [location.slice(0, mark), location.slice(mark + 1)] : [location, ""];
    const { name, entries } = await list(inner && isThere(outer) ? outer : location, tempFiles, reporter);
    if (entries.length === 0) throw new Error(`${name} holds no table. Pass CSV, JSON, Parquet or xlsx.`);
    const named = inner && entries.length > 1 ? namedEntries(name, entries, inner) : undefined;
    return { name, entries, named, close: () => tempFiles.close() };
  } catch (error) {
    tempFiles.close();
    throw error;
  }
}

function isThere(location: string): boolean {
  return location === "-" || URL_START.test(location) || existsSync(location);
}

/** A sheet, a file or a folder of parts, by its name or its path. */
function namedEntries(name: string, entries: FileEntry[], inner: string): FileEntry[] {
  const exact = entries.filter(({ path }) => path === inner);
  const named = exact.length > 0 ? exact : entries.filter(({ path }) => `/${path}/`.includes(`/${inner}/`));
  if (named.length > 0) return named;
  throw new UsageError(
    `${name} has no table ${quoted(inner)}. After the #, name one of ${listed(entries.map(({ path }) => path))}.`,
  );
}

async function list(location: string, tempFiles: TempFiles, reporter: Reporter): Promise<Omit<OpenLocation, "close">> {
  const opened = async (file: DataFile): Promise<Omit<OpenLocation, "close">> => ({
    name: file.name,
    entries: await contentsOf(file, tempFiles),
  });
  if (URL_START.test(location)) return opened(await download(location, tempFiles.newPath(), reporter));
  if (location === "-") {
    if (process.stdin.isTTY) throw new UsageError('"-" reads standard input, but nothing is piped into it.');
    return opened(await saved(process.stdin, "standard input", tempFiles));
  }
  const stats = await statOf(location);
  if (stats.isDirectory())
    return { name: location, entries: withSiblings(await folderEntries(location, "", tempFiles)) };
  // A pipe can be read only once.
  if (!stats.isFile()) return opened(await saved(createReadStream(location), location, tempFiles));
  return opened({ name: location, path: location, sibling: (name) => fileBeside(location, name) });
}

async function statOf(path: string): Promise<Stats> {
  try {
    return await stat(path);
  } catch (cause) {
    if (/^\w+:\/\//.test(path))
      throw new Error(`Cannot read ${path}. Pass a local path or an http(s) URL, or use --engine spark.`, { cause });
    const { code } = cause as NodeJS.ErrnoException;
    const why =
      code === "ENOENT" || code === "ENOTDIR"
        ? "no such file or folder. Check the path"
        : `${code}. Check its permissions`;
    throw new Error(`Cannot read ${path}: ${why}.`, { cause });
  }
}

async function saved(stream: NodeJS.ReadableStream, name: string, tempFiles: TempFiles): Promise<DataFile> {
  const path = tempFiles.newPath();
  await pipeline(stream, createWriteStream(path));
  return { name, path };
}

/** The files in an archive, the sheets of a workbook, or the file itself. */
async function contentsOf(file: DataFile, tempFiles: TempFiles): Promise<FileEntry[]> {
  if (await isTar(file)) return withSiblings(await tarEntries(file, isTablePath, tempFiles));
  if ((await containerOf(file)) !== "zip") return [{ path: basename(file.name), fetch: async () => file }];
  const zip = await openZip(file, tempFiles);
  if (isWorkbook(zip)) return withSiblings(await sheetEntries(zip, tempFiles));
  return withSiblings(
    zipEntries(zip, tempFiles)
      .filter(({ path }) => isTablePath(path))
      .map((entry) => firstSheet(entry, tempFiles)),
  );
}

function isTablePath(path: string): boolean {
  return TABLE.test(posix.basename(path)) && !path.split("/").some((part) => part !== "." && NOT_DATA.test(part));
}

/** A workbook among other files stands for its first sheet. */
function firstSheet(entry: FileEntry, tempFiles: TempFiles): FileEntry {
  if (!/\.xlsx$/i.test(entry.path)) return entry;
  const fetch = async (): Promise<DataFile> => {
    const file = await entry.fetch();
    const sheets = await sheetEntries(await openZip(file, tempFiles), tempFiles);
    if (sheets.length !== 1)
      throw new Error(`${file.name} has ${sheets.length} sheets with rows. Pass the workbook by itself.`);
    return sheets[0].fetch();
  };
  return { path: entry.path, fetch };
}

async function folderEntries(root: string, inner: string, tempFiles: TempFiles): Promise<FileEntry[]> {
  const entries: FileEntry[] = [];
  for (const name of await readdir(join(root, inner))) {
    const path = posix.join(inner, name);
    const stats = NOT_DATA.test(name) ? undefined : await stat(join(root, path)).catch(() => undefined);
    if (stats?.isDirectory() && path.split("/").length <= DEEPEST_FOLDER)
      entries.push(...(await folderEntries(root, path, tempFiles)));
    if (!stats?.isFile() || stats.size === 0 || !isTablePath(name)) continue;
    const file = { name: join(root, path), path: join(root, path) };
    entries.push(firstSheet({ path, fetch: async () => file }, tempFiles));
  }
  return entries;
}

/** Puts entries in their natural order, unpacks each at most once, and lets them find one another. */
function withSiblings(entries: FileEntry[]): FileEntry[] {
  const linked = entries.map(({ path, fetch }): FileEntry => {
    let file: Promise<DataFile> | undefined;
    const sibling = async (name: RegExp): Promise<DataFile | undefined> =>
      linked
        .find((other) => posix.dirname(other.path) === posix.dirname(path) && name.test(posix.basename(other.path)))
        ?.fetch();
    return {
      path,
      fetch: () => (file ??= fetch().then((fetched) => ({ ...fetched, sibling, partition: partitionOf(path) }))),
    };
  });
  return linked.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
}

function partitionOf(path: string): DataFile["partition"] {
  return [...path.matchAll(/([^/=]+)=([^/]*)\//g)].map(([, name, value]) => [
    name,
    value === "__HIVE_DEFAULT_PARTITION__" ? "" : unescapeQuery(value),
  ]);
}

async function fileBeside(path: string, wanted: RegExp): Promise<DataFile | undefined> {
  const names = await readdir(dirname(path)).catch(() => []);
  const name = names.sort().find((other) => wanted.test(other));
  return name === undefined ? undefined : { name: join(dirname(path), name), path: join(dirname(path), name) };
}
