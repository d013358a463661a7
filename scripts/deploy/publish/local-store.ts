import { randomUUID } from "node:crypto";
import { join, resolve } from "node:path";
import type { Reporter } from "../../shared/progress.ts";
import { Api } from "./api.ts";
import { bundleWorker, ownModule } from "./bundle.ts";
import type { WorkerFormat } from "./deployed-worker.ts";
import { type DiskWatch, watchDisk } from "./full-disk.ts";
import type { Project } from "./project.ts";
import { ModelStore } from "./store.ts";
import { startMiniflare, undici, type WorkerOptions } from "./toolchain.ts";

export interface LocalStorage {
  r2Buckets: { MODELS: string };
  kvNamespaces: { POINTER: string };
}

interface Gateway {
  /** To be the first of Miniflare's Workers, which is the one that its port reaches. */
  worker: WorkerOptions;
  connect(url: URL, reporter: Reporter): ModelStore;
}

export async function localGateway(
  storage: LocalStorage,
  workerFormat: WorkerFormat,
  { signal }: DiskWatch,
): Promise<Gateway> {
  const token = randomUUID();
  const bundle = await bundleWorker(ownModule("scripts/deploy/publish/gateway"));
  // Its own dispatcher, since users' histories must not pass through a proxy on their way to loopback.
  const connection = { headers: { Authorization: `Bearer ${token}` }, dispatcher: new (undici().Agent)() };
  return {
    worker: { name: "gateway", ...bundle, ...storage, bindings: { TOKEN: token } } as WorkerOptions,
    connect: (url, reporter) =>
      new ModelStore(
        new Api({ ...connection, base: url.origin, signal }, reporter),
        { bucket: "", namespace: "" },
        async () => workerFormat,
      ),
  };
}

/** Runs `work` on the state that `wrangler dev` reads for this project, which may be running meanwhile. */
export async function withLocalStore<Result>(
  project: Project,
  { persistTo, reporter }: { persistTo?: string; reporter: Reporter },
  work: (store: ModelStore) => Promise<Result>,
): Promise<Result> {
  const { bucket, namespace } = project;
  // The names under which `wrangler dev` files them.
  const storage = {
    r2Buckets: { MODELS: bucket.preview_bucket_name ?? bucket.bucket_name ?? "MODELS" },
    kvNamespaces: { POINTER: namespace.preview_id ?? namespace.id ?? "POINTER" },
  };
  const stateFolder = join(resolve(persistTo ?? join(project.folder, ".wrangler", "state")), "v3");
  const disk = watchDisk(stateFolder);
  const gateway = await localGateway(storage, { unknown: "With --local, there is no deployed Worker to ask." }, disk);
  const miniflare = await startMiniflare({ workers: [gateway.worker], stateFolder, disk });
  try {
    return await work(gateway.connect(await miniflare.ready, reporter));
  } finally {
    await miniflare.dispose();
  }
}
