import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { SCRIPTS } from "./project-files.ts";

type DependencySection = "dependencies" | "devDependencies" | "optionalDependencies" | "peerDependencies";

export interface PackageFile extends Partial<Record<DependencySection | "scripts", Record<string, string>>> {
  name?: string;
  version?: string;
}

const SECTIONS: DependencySection[] = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];

export function readPackageFile(folder: string): PackageFile | undefined {
  const path = join(folder, "package.json");
  if (!existsSync(path)) return undefined;
  try {
    return JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (cause) {
    throw new Error(`${path} is not valid JSON, so nothing was changed. Mend it, and run this again.`, { cause });
  }
}

/** Adds the dependencies and scripts that are missing. Returns whether there were any. */
export function completePackageFile(folder: string, name: string): boolean {
  const existing = readPackageFile(folder);
  const file: PackageFile = structuredClone(existing) ?? ({ name, private: true, type: "module" } as PackageFile);
  const root = ownFolder();
  file.scripts = { ...file.scripts };
  for (const [script, command] of Object.entries(SCRIPTS)) file.scripts[script] ??= command;
  if (!rangeOf(file, "edge-als")) file.dependencies = { ...file.dependencies, "edge-als": ownSource(root, folder) };
  if (!rangeOf(file, "wrangler")) {
    const wrangler = readPackageFile(root)?.peerDependencies?.wrangler ?? "*";
    file.devDependencies = { ...file.devDependencies, wrangler };
  }
  if (JSON.stringify(file) === JSON.stringify(existing)) return false;
  const path = join(folder, "package.json");
  const indent = (existing && /^[ \t]+(?=")/m.exec(readFileSync(path, "utf8"))?.[0]) ?? "  ";
  writeFileSync(path, `${JSON.stringify(file, undefined, indent)}\n`);
  return true;
}

function rangeOf(file: PackageFile | undefined, dependency: string): string | undefined {
  return SECTIONS.map((section) => file?.[section]?.[dependency]).find((range) => range !== undefined);
}

export function ownVersion(): string {
  return readPackageFile(ownFolder())?.version ?? "unknown";
}

function ownFolder(): string {
  const above = resolve(fileURLToPath(import.meta.url), "../../../..");
  return basename(above) === "dist" && !existsSync(join(above, "package.json")) ? dirname(above) : above;
}

/** Where this very copy came from, so that the new project gets the same: a checkout, a tarball, git or the registry. */
function ownSource(root: string, project: string): string {
  const asFile = (path: string): string => `file:${relative(project, path).replaceAll(sep, "/")}`;
  if (basename(dirname(root)) !== "node_modules") return asFile(root);
  const installer = resolve(root, "../..");
  const range = rangeOf(readPackageFile(installer), "edge-als") ?? `^${ownVersion()}`;
  return range.startsWith("file:") ? asFile(resolve(installer, range.slice("file:".length))) : range;
}
