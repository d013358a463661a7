// Posts events in batches, in their order, and again after a failure. Their ids let the store keep each once.
import type { HistoryEvent } from "../../query/answers.ts";
import type { RequestError } from "./request.ts";

/** Within what a user's token may post at a time. */
const BATCH = 100;
const GATHERING_MILLISECONDS = 1000;
const RETRIES = 5;

export interface TrackedEvent extends HistoryEvent {
  user: string;
  /** Random by default. */
  id?: string;
}

export interface EventQueue {
  /** Queues an event, which is sent within a second, or as the page closes. */
  track(event: TrackedEvent): void;
  /** Sends the queued events now. It resolves once they are stored, and rejects if any was given up. */
  flush(): Promise<void>;
  /** Drops the events that are still queued. */
  discard(): void;
}

export type LossHandler = (error: RequestError, events: TrackedEvent[]) => void;

/** `isParting` is set for a page that is hidden, and may be closing. */
type Poster = (events: TrackedEvent[], isParting?: boolean) => Promise<unknown>;

export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

export function eventQueue(post: Poster, onError: LossHandler): EventQueue {
  /** Each event that is not stored yet, and whether it is on its way. */
  const queue = new Map<TrackedEvent, boolean>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  let draining: Promise<void> | undefined;

  const remove = (events: TrackedEvent[]): void => {
    for (const event of events) queue.delete(event);
  };

  async function send(events: TrackedEvent[], isParting?: boolean): Promise<void> {
    const mark = (isSent: boolean): void => {
      for (const event of events) if (queue.has(event)) queue.set(event, isSent);
    };
    mark(true);
    await post(events, isParting).finally(() => mark(false));
    remove(events);
  }

  async function drain(): Promise<void> {
    let [size, failures] = [BATCH, 0];
    let lost: RequestError | undefined;
    while (queue.size > 0) {
      const events: TrackedEvent[] = [];
      for (const [event] of queue) if (events.push(event) === size) break;
      try {
        await send(events);
        [size, failures] = [Math.min(2 * size, BATCH), 0];
      } catch (failure) {
        const error = failure as RequestError;
        const { status, retryAfter } = error;
        if ([400, 403, 413].includes(status) && events.length > 1) {
          // One bad event refuses its whole batch, so halving finds it and saves the others.
          size = events.length >> 1;
        } else if ((status === 0 || status === 429 || status >= 500) && failures < RETRIES) {
          await sleep(1000 * Math.max(retryAfter, 2 ** failures++) * (1 + Math.random() / 4));
        } else {
          remove(events);
          [lost, failures] = [error, 0];
          // Apart from this loop, which a handler that throws must not end.
          queueMicrotask(() => onError(error, events));
        }
      }
    }
    draining = undefined;
    if (lost) throw lost;
  }

  async function flush(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    if (queue.size > 0) draining ??= drain();
    return draining;
  }

  /** Nothing may run after this, so it waits for no answer. */
  function sendTheRest(): void {
    const rest = [...queue.keys()].filter((event) => !queue.get(event));
    while (rest.length > 0) send(rest.splice(0, BATCH), true).catch(() => {});
  }

  return {
    track(event) {
      // `randomUUID` is missing on a page that is served over plain HTTP.
      queue.set({ ...event, id: event.id ?? crypto.getRandomValues(new BigUint64Array(2)).join("-") }, false);
      timer ??= setTimeout(() => flush().catch(() => {}), GATHERING_MILLISECONDS);
      if (globalThis.document) for (const name of ["visibilitychange", "pagehide"]) addEventListener(name, sendTheRest);
    },
    flush,
    discard: () => queue.clear(),
  };
}
