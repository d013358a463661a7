import { readFile } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import { esbuild, type WorkerOptions } from "./toolchain.ts";

/** The same date as in wrangler.toml. The oldest supported wrangler must know it. */
export const COMPATIBILITY_DATE = "2026-04-01";

export type Bundle = Pick<WorkerOptions, "modules" | "modulesRoot" | "compatibilityDate">;

/** The path of one of this package's modules, which is `.ts` in a checkout and `.js` once compiled. */
export function ownModule(pathFromRoot: string): string {
  return fileURLToPath(new URL(`../../../${pathFromRoot}${extname(import.meta.url)}`, import.meta.url));
}

/**
 * Bundles a Worker in memory, in a small part of the time that wrangler takes. It has wrangler's rules for imports, and
 * takes the demo shop's CSS as text.
 */
export async function bundleWorker(entry: string): Promise<Bundle> {
  const wasmFiles = new Set<string>();
  const { outputFiles } = await esbuild().build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    format: "esm",
    target: "es2024",
    conditions: ["workerd", "worker", "browser"],
    loader: { ".css": "text", ".html": "text", ".txt": "text" },
    plugins: [separateWasm(wasmFiles)],
    logLevel: "silent",
  });
  const modulesRoot = dirname(entry);
  const wasm = [...wasmFiles].map(async (file) => ({
    type: "CompiledWasm" as const,
    path: join(modulesRoot, basename(file)),
    contents: new Uint8Array(await readFile(file)),
  }));
  const main = { type: "ESModule" as const, path: join(modulesRoot, "worker.js"), contents: outputFiles[0].text };
  return { modules: [main, ...(await Promise.all(wasm))], modulesRoot, compatibilityDate: COMPATIBILITY_DATE };
}

/** A Worker may not compile bytes, so WebAssembly stays a module of its own. */
function separateWasm(found: Set<string>): Plugin {
  return {
    name: "separate-wasm",
    setup(build) {
      build.onResolve({ filter: /\.wasm$/ }, ({ path, resolveDir }) => {
        found.add(join(resolveDir, path));
        return { path: `./${basename(path)}`, external: true };
      });
    },
  };
}
