// Reads R2 through its binding, which throws errors whose messages end in a code.
import { QueryError } from "./errors.ts";
import type { RequestBudget } from "./request-budget.ts";
import type { ByteRange } from "./storage.ts";

/** A range that starts past the end of the object. */
const INVALID_RANGE = "(10039)";
/** An internal error, an unavailable service, too many requests for one object, or a dropped connection. */
const TRANSIENT = /\((10001|10043|10058)\)|Network connection lost/;

/** With one read in twenty failing, five tries lose one list in 100,000. */
const MOST_TRIES = 5;
const FIRST_WAIT_MILLISECONDS = 25;

export interface ObjectBody {
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** As much of an R2 binding as is used. */
export interface ObjectStore {
  get(key: string, options?: { range?: ByteRange }): Promise<ObjectBody | null>;
}

/** The bytes, or `undefined` if there is no such object. A transient error is retried while the budget lasts. */
export async function readObject(
  bucket: ObjectStore,
  key: string,
  range: ByteRange | undefined,
  budget: RequestBudget,
): Promise<Uint8Array | undefined> {
  budget.countRead();
  for (let tries = 1; ; tries++) {
    try {
      const object = await bucket.get(key, range && { range });
      return object ? new Uint8Array(await object.arrayBuffer()) : undefined;
    } catch (cause) {
      if (String(cause).includes(INVALID_RANGE)) return new Uint8Array(0);
      if (!TRANSIENT.test(String(cause)) || tries === MOST_TRIES || !budget.takeRetry()) {
        throw new QueryError("unavailable", "The model's storage did not answer. Try again.", { cause });
      }
    }
    // Jitter keeps reads that failed together from coming back together.
    const milliseconds = FIRST_WAIT_MILLISECONDS * 2 ** (tries - 1) * (0.5 + Math.random() / 2);
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
  }
}
