// A thread of a batch: it turns each block of ids that it is sent into the text of their lists.
import { parentPort, workerData } from "node:worker_threads";
import { type FailureKind, QueryError } from "../../../src/model/errors.ts";
import type { List, ListOptions, Recommendation } from "../../../src/query/answers.ts";
import { openModel } from "../../pack/open.ts";
import { type BatchRequest, formatList } from "./rows.ts";

export interface ListBlock {
  text: string;
  /** Items that have no vector to compare. */
  skipped: number;
}

/** An error loses its class between threads, so its kind travels beside it. */
export type ThreadReply = ListBlock | { failure: string; kind?: FailureKind };

const request: BatchRequest = workerData;
const model = await openModel(request.folder, { exact: request.exact });

parentPort?.on("message", async (ids: string[]) => {
  const reply = await answerBlock(ids).catch((error: Error) => ({
    failure: error.message,
    kind: error instanceof QueryError ? error.kind : undefined,
  }));
  parentPort?.postMessage(reply satisfies ThreadReply);
});

async function answerBlock(ids: string[]): Promise<ListBlock> {
  const block = { text: "", skipped: 0 };
  for (const id of ids) {
    const list = await (request.kind === "recommend" ? model.recommend(id, request.options) : similarTo(id));
    if (list) block.text += formatList(request, id, list);
    else block.skipped++;
  }
  return block;
}

/** An item that lacks the vectors is skipped. A model that lacks them still fails. */
async function similarTo(id: string): Promise<List<Recommendation> | undefined> {
  try {
    return await model.similar(id, request.options as ListOptions);
  } catch (error) {
    if (!(error instanceof QueryError && error.kind === "unsupported")) throw error;
    const usable = model.card.by.filter((name) => name === (request.options.by ?? name));
    const { vectors } = await model.item(id);
    if (usable.length === 0 || usable.some((name) => vectors.includes(name))) throw error;
    return undefined;
  }
}
