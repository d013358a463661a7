// The entry of a helper thread.
import { parentPort, workerData } from "node:worker_threads";
import { Kernel } from "../../../src/kernel/kernel.ts";
import { JobBoard } from "./job-board.ts";

export interface ThreadData {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  board: SharedArrayBuffer;
  thread: number;
}

const { module, memory, board, thread }: ThreadData = workerData;
const jobs = new JobBoard(board, new Kernel(module, memory), thread);
parentPort?.postMessage("ready");
jobs.serve();
