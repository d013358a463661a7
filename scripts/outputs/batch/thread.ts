// A thread of a batch: it turns each block of ids that it is sent into the text of their lists.
import { parentPort, workerData } from "node:worker_threads";
import { type FailureKind, QueryError } from "../../../src/model/errors.ts";
import type { List, Recommendation } from "../../../src/query/answers.ts";
import { openModel } from "../../pack/open.ts";
import { type BatchQuestion, formatList } from "./rows.ts";

export interface Block {
  text: string;
  /** Items that have no vector to compare. */
  skipped: number;
}

/** An error loses its class between threads, so its kind travels beside it. */
export type Reply = Block | { failure: string; kind?: FailureKind };

const question: BatchQuestion = workerData;
const model = await openModel(question.folder, { exact: question.exact });

parentPort?.on("message", async (ids: string[]) => {
  const reply = await answerBlock(ids).catch((error: Error) => ({
    failure: error.message,
    kind: error instanceof QueryError ? error.kind : undefined,
  }));
  parentPort?.postMessage(reply satisfies Reply);
});

async function answerBlock(ids: string[]): Promise<Block> {
  const block = { text: "", skipped: 0 };
  for (const id of ids) {
    const list = await (question.kind === "recommend" ? model.recommend(id, question.options) : similarTo(id));
    if (list) block.text += formatList(question, id, list);
    else block.skipped++;
  }
  return block;
}

/** An item that lacks the vectors is skipped. A model that lacks them still fails. */
async function similarTo(id: string): Promise<List<Recommendation> | undefined> {
  try {
    return await model.similar(id, question.options);
  } catch (error) {
    if (!(error instanceof QueryError && error.kind === "unsupported")) throw error;
    const usable = model.card.by.filter((name) => name === (question.options.by ?? name));
    const { vectors } = await model.item(id);
    if (usable.length === 0 || usable.some((name) => vectors.includes(name))) throw error;
    return undefined;
  }
}
