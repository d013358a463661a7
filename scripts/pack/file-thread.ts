// The entry of a `FileThread`. A failure ends the thread, which reports it.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { type FileContents, storeFile } from "./pack-file.ts";

parentPort?.on("message", async ({ contents, reply }: { contents: FileContents; reply: MessagePort }) => {
  reply.postMessage(await storeFile(workerData, contents));
});
