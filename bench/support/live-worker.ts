// A model in workerd, called as its owner would.
import { checkModel, publishModel } from "../../scripts/deploy/publish/publish-model.ts";
import { type RunOptions, runWorker } from "../../scripts/deploy/serve/run-worker.ts";
import { silent } from "../../scripts/shared/progress.ts";

const API_TOKEN = "benchmark";

export interface LiveWorker {
  /** Posts where there is a body. It throws unless the answer is a success, and has all its live events. */
  call<Answer>(path: string, body?: unknown): Promise<Answer>;
  stop(): Promise<void>;
}

export async function liveWorker(model: string, events: RunOptions["events"]): Promise<LiveWorker> {
  const worker = await runWorker({ variables: { API_TOKEN }, events, reporter: silent });
  await publishModel(await worker.store(), await checkModel(model, true, silent), silent);
  const headers = { Authorization: `Bearer ${API_TOKEN}`, "Content-Type": "application/json" };
  return {
    async call(path, body) {
      const init = body === undefined ? { headers } : { headers, method: "POST", body: JSON.stringify(body) };
      const response = await fetch(worker.url + path, init);
      const answer = await response.json();
      if (!response.ok || answer.degraded)
        throw new Error(`${path} gave ${response.status}: ${JSON.stringify(answer)}`);
      return answer;
    },
    stop: worker.stop,
  };
}
