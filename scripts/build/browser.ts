// Bundles the code that runs in a browser. It becomes strings in a module, which any bundler, and Node, imports with
// no loader.
import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import type { Plugin } from "esbuild";
import { filesUnder, isUpToDate } from "./files.ts";

/** For each folder, the names that its built.ts exports, and their entries in its browser/. */
const ASSETS = {
  "src/explorer": { script: "main.ts", style: "style.css" },
  "src/widget": { script: "main.ts" },
};

export async function bundleBrowserCode(): Promise<void> {
  // Both import from other folders too.
  const sources = filesUnder("src").filter((file) => /(?<!built)\.(ts|css)$/.test(file));
  for (const [folder, entries] of Object.entries(ASSETS)) {
    const output = `${folder}/built.ts`;
    if (isUpToDate(output, ["scripts/build/browser.ts", ...sources])) continue;
    const lines = ["// Written by `npm run build` from browser/. Do not edit.\n"];
    for (const [name, entry] of Object.entries(entries)) {
      const text = await bundle(`${folder}/browser/${entry}`);
      const sha256 = createHash("sha256").update(text).digest("base64");
      lines.push(`export const ${name}: { text: string; sha256: string } = ${JSON.stringify({ text, sha256 })};\n`);
    }
    await writeFile(output, lines.join(""));
  }
}

/** A script that imports a style sheet gets its minified text. */
const cssAsText: Plugin = {
  name: "css-as-text",
  setup: (build) =>
    build.onLoad({ filter: /\.css$/ }, async ({ path }) => ({ contents: await bundle(path), loader: "text" })),
};

async function bundle(entry: string): Promise<string> {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    target: ["chrome111", "firefox115", "safari16.4"],
    plugins: entry.endsWith(".css") ? [] : [cssAsText],
  });
  return outputFiles[0].text;
}
