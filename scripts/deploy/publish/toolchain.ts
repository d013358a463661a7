// Miniflare, esbuild and undici are taken from the user's own wrangler, so that local state is in the form that it
// reads, and a proxy is used as it uses one.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type * as Esbuild from "esbuild";
import type * as Miniflare from "miniflare";
import type * as Undici from "undici";
import type * as Wrangler from "wrangler";
import type { DiskWatch } from "./full-disk.ts";
import { watchWorkerd } from "./watchdog.ts";

/** Miniflare 4 takes these as they are, and Miniflare 5 converts them. */
export type WorkerOptions = Miniflare.V4WorkerOptions;

/** The last release of wrangler that runs on Node 20, and the oldest that edge-als supports. */
const WRANGLER_FOR_NODE_20 = "4.86.0";

/** The path of wrangler's package.json. Throws if there is no wrangler, or if it cannot run on this Node. */
export function wranglerPackage(): string {
  const require = createRequire(import.meta.url);
  let path: string;
  try {
    path = require.resolve("wrangler/package.json");
  } catch (cause) {
    throw new Error("This command needs wrangler. Run `npm install --save-dev wrangler`.", { cause });
  }
  const { version, engines }: { version: string; engines?: { node?: string } } = require(path);
  const least = /^>=\s*([\d.]+)$/.exec(engines?.node ?? "")?.[1];
  if (least && process.versions.node.localeCompare(least, "en", { numeric: true }) < 0) {
    throw new Error(
      `This command needs wrangler, and wrangler ${version} needs Node ${least} or later, but this is Node ` +
        `${process.versions.node}. Upgrade Node, or run \`npm install --save-dev wrangler@${WRANGLER_FOR_NODE_20}\`.`,
    );
  }
  return path;
}

const load = <Module>(name: string): Module => createRequire(wranglerPackage())(name);

export const wranglerApi = (): typeof Wrangler => load("wrangler");
export const esbuild = (): typeof Esbuild => load("esbuild");
/** Not every supported wrangler depends on it directly, but every Miniflare does. */
export const undici = (): typeof Undici =>
  createRequire(createRequire(wranglerPackage()).resolve("miniflare"))("undici");
export const wranglerScript = (): string => join(dirname(wranglerPackage()), "bin", "wrangler.js");

export interface RuntimeOptions {
  workers: WorkerOptions[];
  /** Where R2, KV and Durable Objects keep their data. Without it they last as long as the runtime. */
  stateFolder?: string;
  inspectorPort?: number;
  disk: DiskWatch;
}

export function miniflareOptions({
  workers,
  stateFolder,
  inspectorPort,
  disk,
}: RuntimeOptions): Miniflare.MiniflareOptions {
  const { convertV4MiniflareOptions: convert } = load<Partial<typeof Miniflare>>("miniflare");
  function handleStructuredLogs({ level, message }: Miniflare.WorkerdStructuredLog): void {
    disk.hear(message);
    (level === "error" || level === "warn" ? console.error : console.log)(message);
  }
  const options = { workers, inspectorPort, handleStructuredLogs, host: "127.0.0.1", port: 0, cf: false };
  if (convert) return convert({ ...options, resourcePersistencePath: stateFolder });
  return { ...options, defaultPersistRoot: stateFolder } as unknown as Miniflare.MiniflareOptions;
}

/** Starts workerd, which ends when this process does. */
export async function startMiniflare(options: RuntimeOptions): Promise<Miniflare.Miniflare> {
  watchWorkerd();
  const miniflare = new (load<typeof Miniflare>("miniflare").Miniflare)(miniflareOptions(options));
  try {
    await miniflare.ready;
    return miniflare;
  } catch (error) {
    await miniflare.dispose().catch(() => {});
    options.disk.signal.throwIfAborted();
    throw error;
  }
}
