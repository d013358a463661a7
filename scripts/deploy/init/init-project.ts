import { appendFileSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { wranglerApi } from "../publish/toolchain.ts";
import {
  addExport,
  EXPORT_LINE,
  exportsClass,
  IGNORED_EVENTS,
  missingForEvents,
  missingVariables,
  type ObjectConfig,
  type StoreLocation,
} from "./add-events.ts";
import { completePackageFile, readPackageFile } from "./package-file.ts";
import {
  bindingsFor,
  bindingsToml,
  cloudflareName,
  IGNORED,
  type StorageBindings,
  tomlLines,
  WORKER_SOURCE,
  wranglerToml,
} from "./project-files.ts";

/** In the order that wrangler looks for them. */
const CONFIG_FILES = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];

export interface Initialised {
  created: string[];
  /** Files that were added to. Nothing in them was changed or removed. */
  extended: string[];
  /** The project's own Worker, in which the app has yet to be mounted. */
  mountIn?: string;
  /** The same, where the event store's class has yet to be exported, since the entry is not a file that is there. */
  exportIn?: string;
}

export interface InitOptions extends StoreLocation {
  events?: boolean;
}

/** Makes a folder a Worker project that serves edge-als, by adding only what it lacks. */
export function initProject(path: string, { events = false, ...where }: InitOptions = {}): Initialised {
  const folder = resolve(path);
  if (statSync(folder, { throwIfNoEntry: false })?.isFile()) throw new Error(`${path} is a file. Name a folder.`);
  const name = cloudflareName(readPackageFile(folder)?.name ?? basename(folder));
  const result: Initialised = { created: [], extended: [] };

  function edit(file: string, change: (path: string) => boolean): void {
    const target = join(folder, file);
    const list = existsSync(target) ? result.extended : result.created;
    mkdirSync(dirname(target), { recursive: true });
    if (change(target) && !result.created.includes(file)) list.push(file);
  }

  const config = CONFIG_FILES.find((file) => existsSync(join(folder, file)));
  const own = config && wranglerApi().experimental_readRawConfig({ config: join(folder, config) }).rawConfig;
  const main = own ? own.main : freeEntry(folder);
  const entry = main && join(folder, main);
  const objects = (own || {}) as ObjectConfig;
  const forEvents = events ? { ...missingForEvents(objects, entry), ...missingVariables(objects, where) } : {};
  if (own) edit(config, (target) => addBindings(target, { ...missingBindings(own, own.name ?? name), ...forEvents }));
  else edit("wrangler.toml", (target) => create(target, wranglerToml(name, main as string, forEvents)));
  if (!own) edit(main as string, (target) => create(target, WORKER_SOURCE));
  if (events && entry && existsSync(entry)) edit(main, addExport);
  if (events && !exportsClass(entry)) result.exportIn = main ?? "your Worker";
  edit("package.json", () => completePackageFile(folder, name));
  edit(".gitignore", (target) => addIgnored(target, events ? [...IGNORED, ...IGNORED_EVENTS] : IGNORED));
  return entry && usesPackage(entry) ? result : { ...result, mountIn: main ?? "your Worker" };
}

function usesPackage(path: string): boolean {
  return existsSync(path) && readFileSync(path, "utf8").replace(EXPORT_LINE, "").includes("edge-als/worker");
}

/** An npm project's own src/index.ts need not be a Worker. */
function freeEntry(folder: string): string {
  for (let attempt = 0; ; attempt++) {
    const file = ["src/index.ts", "src/worker.ts"][attempt] ?? `src/worker-${attempt}.ts`;
    if (!existsSync(join(folder, file)) || usesPackage(join(folder, file))) return file;
  }
}

function create(path: string, text: string): boolean {
  if (existsSync(path)) return false;
  writeFileSync(path, text);
  return true;
}

function missingBindings(
  config: Partial<Record<keyof StorageBindings, { binding: string }[]>>,
  name: string,
): StorageBindings {
  const has = (kind: string, wanted: string): boolean | undefined =>
    config[kind as keyof StorageBindings]?.some(({ binding }) => binding === wanted);
  return Object.fromEntries(Object.entries(bindingsFor(name)).filter(([kind, [{ binding }]]) => !has(kind, binding)));
}

function addBindings(path: string, missing: StorageBindings & ObjectConfig): boolean {
  if (Object.keys(missing).length === 0) return false;
  if (!path.endsWith(".toml")) {
    wranglerApi().experimental_patchConfig(path, missing as StorageBindings);
    return true;
  }
  // Wrangler's own patching refuses TOML with comments. TOML lets nothing be appended to a list written inline.
  const inline = Object.keys(missing).find((kind) =>
    new RegExp(`^\\s*(${kind}(\\.bindings)?|\\[${kind}\\][^[]*bindings)\\s*=`, "m").test(readFileSync(path, "utf8")),
  );
  if (inline) {
    throw new Error(
      `${path} has ${inline} as an inline list. Add these to it by hand, and run this again:${bindingsToml(missing)}`,
    );
  }
  // Nor may a table come twice, so variables go into the one that is there.
  const [text, { vars, ...others }] = [readFileSync(path, "utf8"), missing];
  const table = /^[ \t]*\[vars\].*/m;
  const hasTable = vars !== undefined && table.test(text);
  const start = hasTable ? text.replace(table, (header) => `${header}\n${tomlLines(vars).trimEnd()}`) : text;
  writeFileSync(path, `${start}\n${bindingsToml(hasTable ? others : missing).trimStart()}`);
  return true;
}

function addIgnored(path: string, lines: string[]): boolean {
  const text = existsSync(path) ? readFileSync(path, "utf8") : "";
  const bare = (line: string): string => line.trim().replace(/^\/|\/$/g, "");
  const present = new Set(text.split("\n").map(bare));
  const missing = lines.filter((line) => !present.has(bare(line)));
  if (missing.length > 0)
    appendFileSync(path, `${text === "" || text.endsWith("\n") ? "" : "\n"}${missing.join("\n")}\n`);
  return missing.length > 0;
}
