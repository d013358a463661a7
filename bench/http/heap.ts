import { once } from "node:events";
import { type RunningWorker, WORKER_NAME } from "../../scripts/deploy/serve/run-worker.ts";

/** The isolate's objects and buffers after a collection, as V8's inspector reports them. */
export async function heapBytes({ miniflare }: RunningWorker): Promise<number> {
  const inspector = await miniflare.getInspectorURL();
  const socket = new WebSocket(new URL(`/core:user:${WORKER_NAME}`, inspector));
  await once(socket, "open", { signal: AbortSignal.timeout(30_000) });
  const call = (id: number, method: string): Promise<Record<string, number>> =>
    new Promise((resolve, reject) => {
      socket.addEventListener("message", ({ data }) => {
        const reply = JSON.parse(data);
        if (reply.id === id) reply.error ? reject(new Error(reply.error.message)) : resolve(reply.result);
      });
      socket.send(JSON.stringify({ id, method }));
    });
  try {
    // Taking a snapshot collects the garbage first.
    await call(1, "HeapProfiler.takeHeapSnapshot");
    const { usedSize, embedderHeapUsedSize, backingStorageSize } = await call(2, "Runtime.getHeapUsage");
    return usedSize + embedderHeapUsedSize + backingStorageSize;
  } finally {
    socket.close();
  }
}
