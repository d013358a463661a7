import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { type RunOptions, runWorker, WORKER_NAME } from "../../scripts/deploy/serve/run-worker.ts";
import { silent } from "../../scripts/shared/progress.ts";

interface Options extends Omit<RunOptions, "reporter"> {
  /** A model folder to publish before the first request. */
  model?: string;
}

export type TestWorker = Awaited<ReturnType<typeof startWorker>>;

/** The real Worker in workerd, on a free port of loopback, with Miniflare's R2 and KV. Call `stop` when done. */
export async function startWorker({ model, ...options }: Options = {}) {
  const worker = await runWorker({ ...options, reporter: silent });
  const request = (path: string, init?: RequestInit) => fetch(worker.url + path, init);

  /** An isolate keeps its pointer for some seconds, so `restart` to see a second model at once. */
  async function publish(folder: string) {
    return (await publishModel(await worker.store(), await checkModel(folder, true, silent), silent)).version;
  }

  /** The body of an answer that must be a success. */
  async function json(path: string, init?: RequestInit) {
    const response = await request(path, init);
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  }

  try {
    if (model) await publish(model);
  } catch (error) {
    await worker.stop();
    throw error;
  }
  return {
    ...worker,
    fetch: request,
    json,
    publish,
    /** Ask for these again after a `restart`. */
    bucket: () => worker.miniflare.getR2Bucket("MODELS", WORKER_NAME),
    namespace: () => worker.miniflare.getKVNamespace("POINTER", WORKER_NAME),
  };
}
