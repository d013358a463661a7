import { tmpdir } from "node:os";
import type { Miniflare } from "miniflare";
import { FORMAT } from "../../../src/model/manifest.ts";
import type { Reporter } from "../../shared/progress.ts";
import { bundleWorker, ownModule } from "../publish/bundle.ts";
import { watchDisk } from "../publish/full-disk.ts";
import { type LocalStorage, localGateway } from "../publish/local-store.ts";
import type { ModelStore } from "../publish/store.ts";
import { miniflareOptions, type RuntimeOptions, startMiniflare, type WorkerOptions } from "../publish/toolchain.ts";
import { stateWithEventsIn } from "./event-folder.ts";

export const WORKER_NAME = "edge-als";
const STORAGE: LocalStorage = { r2Buckets: { MODELS: "models" }, kvNamespaces: { POINTER: "pointer" } };

export interface RunOptions {
  host?: string;
  /** 0, the default, takes any free port. */
  port?: number;
  variables?: Record<string, string>;
  /** Another module to run in place of the Worker's entry. */
  entry?: string;
  /** Switches the event store on. With no `folder`, its events last until `stop`. */
  events?: { folder?: string };
  inspectorPort?: number;
  reporter: Reporter;
}

export interface RunningWorker {
  /** With no slash at the end. */
  url: string;
  /** The scratch bucket and namespace, which last until `stop`. */
  store(): Promise<ModelStore>;
  miniflare: Miniflare;
  /** Starts a new isolate at the same address, over the same storage. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** Runs the real Worker in workerd, with nothing published yet. */
export async function runWorker(options: RunOptions): Promise<RunningWorker> {
  const { host = "127.0.0.1", port = 0, variables, entry = ownModule("src/index"), inspectorPort, reporter } = options;
  const disk = watchDisk(tmpdir());
  const [gateway, bundle] = await Promise.all([localGateway(STORAGE, { newest: FORMAT }, disk), bundleWorker(entry)]);
  // A socket of its own leads straight to the Worker. Miniflare's port, which obeys debugging headers, stays on loopback.
  const unsafeDirectSockets = [{ host, port }];
  const worker = {
    name: WORKER_NAME,
    ...bundle,
    ...STORAGE,
    bindings: variables,
    durableObjects: options.events && { EVENTS: { className: "EventStore", useSQLite: true } },
    unsafeDirectSockets,
  } as WorkerOptions;
  const state = options.events?.folder === undefined ? undefined : await stateWithEventsIn(options.events.folder);
  const runtime: RuntimeOptions = { workers: [gateway.worker, worker], inspectorPort, stateFolder: state?.path, disk };
  const miniflare = await startMiniflare(runtime).catch(async (error: Error) => {
    await state?.release();
    throw error;
  });
  const stop = (): Promise<void> => miniflare.dispose().finally(state?.release);
  await state?.heldBy(await miniflare.ready).catch(async (error: Error) => {
    await stop();
    throw error;
  });
  return {
    url: (await miniflare.unsafeGetDirectURL(WORKER_NAME)).origin,
    store: async () => gateway.connect(await miniflare.ready, reporter),
    miniflare,
    restart: () => miniflare.setOptions(miniflareOptions(runtime)),
    stop,
  };
}
