// Miniflare and esbuild are taken from the user's own wrangler, so that local state is in the form that it reads.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type * as Esbuild from "esbuild";
import type * as Miniflare from "miniflare";
import type * as Wrangler from "wrangler";

/** Miniflare 4 takes these as they are, and Miniflare 5 converts them. */
export type WorkerOptions = Miniflare.V4WorkerOptions;

function wranglerPackage(): string {
  try {
    return createRequire(import.meta.url).resolve("wrangler/package.json");
  } catch (cause) {
    throw new Error("This command needs wrangler. Run `npm install --save-dev wrangler`.", { cause });
  }
}

const load = <Module>(name: string): Module => createRequire(wranglerPackage())(name);

export const wranglerApi = (): typeof Wrangler => load("wrangler");
export const esbuild = (): typeof Esbuild => load("esbuild");
export const wranglerScript = (): string => join(dirname(wranglerPackage()), "bin", "wrangler.js");

export interface RuntimeOptions {
  workers: WorkerOptions[];
  /** Where R2 and KV keep their data. Without it they last as long as the runtime. */
  stateFolder?: string;
  inspectorPort?: number;
}

export function miniflareOptions({ workers, stateFolder, inspectorPort }: RuntimeOptions): Miniflare.MiniflareOptions {
  const { convertV4MiniflareOptions: convert } = load<Partial<typeof Miniflare>>("miniflare");
  const options = { workers, inspectorPort, host: "127.0.0.1", port: 0, cf: false };
  if (convert) return convert({ ...options, resourcePersistencePath: stateFolder });
  return { ...options, defaultPersistRoot: stateFolder } as unknown as Miniflare.MiniflareOptions;
}

/** Starts workerd. Miniflare ends it when this process exits or gets SIGINT, SIGTERM or SIGHUP. */
export async function startMiniflare(options: RuntimeOptions): Promise<Miniflare.Miniflare> {
  const miniflare = new (load<typeof Miniflare>("miniflare").Miniflare)(miniflareOptions(options));
  try {
    await miniflare.ready;
    return miniflare;
  } catch (error) {
    await miniflare.dispose().catch(() => {});
    throw error;
  }
}
