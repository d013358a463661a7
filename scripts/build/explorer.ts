import { createHash } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { filesUnder, isUpToDate } from "./files.ts";

const OUTPUT = "src/explorer/built.ts";

/** The page's script and style become strings in a module, which any bundler, and Node, imports with no loader. */
export async function bundleExplorer(): Promise<void> {
  const sources = filesUnder("src/explorer").filter((file) => !file.endsWith("built.ts"));
  if (isUpToDate(OUTPUT, ["scripts/build/explorer.ts", ...sources])) return;
  const assets = { script: await bundle("main.ts"), style: await bundle("style.css") };
  const lines = Object.entries(assets).map(([name, text]) => {
    const sha256 = createHash("sha256").update(text).digest("base64");
    return `export const ${name}: { text: string; sha256: string } = ${JSON.stringify({ text, sha256 })};\n`;
  });
  await writeFile(OUTPUT, ["// Written by `npm run build` from browser/. Do not edit.\n", ...lines].join(""));
}

async function bundle(entry: string): Promise<string> {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    entryPoints: [`src/explorer/browser/${entry}`],
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    target: ["chrome111", "firefox115", "safari16.4"],
  });
  return outputFiles[0].text;
}
