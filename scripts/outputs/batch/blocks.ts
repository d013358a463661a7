import { once } from "node:events";
import { extname } from "node:path";
import { Worker } from "node:worker_threads";
import { QueryError } from "../../../src/model/errors.ts";
import { THREAD_LIMITS } from "../../shared/machine.ts";
import type { BatchRequest } from "./rows.ts";
import type { ListBlock, ThreadReply } from "./thread.ts";

const THREAD_FILE = new URL(`./thread${extname(import.meta.url)}`, import.meta.url);

/** Enough to hide the cost of a message, and little enough that the first rows appear at once. */
const BLOCK_IDS = 128;

/** How many blocks each thread may run ahead of the reader. It bounds memory, however slow the reader is. */
const BLOCKS_AHEAD = 4;

/** Answers the request for each id on several threads, and yields the blocks in the ids' order. */
export async function* answerInBlocks(
  request: BatchRequest,
  ids: string[],
  threads: number,
): AsyncGenerator<ListBlock & { done: number }> {
  const blocks = Math.ceil(ids.length / BLOCK_IDS);
  const workers = Array.from(
    { length: Math.min(threads, blocks) },
    () => new Worker(THREAD_FILE, { workerData: request, resourceLimits: THREAD_LIMITS }),
  );
  // Each thread works through its own chain of blocks. A failure is a value here, so that none goes unhandled.
  const tails = workers.map((): Promise<ThreadReply | undefined> => Promise.resolve(undefined));
  const waiting: Promise<ThreadReply>[] = [];
  let started = 0;
  try {
    for (let block = 0; block < blocks; block++) {
      for (; started < Math.min(block + BLOCKS_AHEAD * workers.length, blocks); started++) {
        const thread = started % workers.length;
        const part = ids.slice(started * BLOCK_IDS, (started + 1) * BLOCK_IDS);
        const reply = tails[thread].then((last) => (last && "failure" in last ? last : ask(workers[thread], part)));
        tails[thread] = reply;
        waiting.push(reply);
      }
      const reply = await (waiting.shift() as Promise<ThreadReply>);
      if ("failure" in reply) throw reply.kind ? new QueryError(reply.kind, reply.failure) : new Error(reply.failure);
      yield { ...reply, done: Math.min((block + 1) * BLOCK_IDS, ids.length) };
    }
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}

async function ask(worker: Worker, ids: string[]): Promise<ThreadReply> {
  worker.postMessage(ids);
  try {
    const [reply] = await once(worker, "message");
    return reply;
  } catch (error) {
    return { failure: (error as Error).message };
  }
}
