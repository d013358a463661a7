/** A cancelled request may never end its claim, so each lapses. A read of R2 may take hundreds of milliseconds. */
const CLAIM_MILLISECONDS = 1000;
const POLL_MILLISECONDS = 5;
/** For the first reader, and for the one that takes over from it. Waiting longer is unlikely to pay. */
const MOST_WAITS = 2;

/** Gives the value from `known` if another request's read puts it there soon, and otherwise from `read`. */
export type SharedRead<Key> = <Value>(
  key: Key,
  known: () => Value | undefined,
  read: () => Promise<Value>,
) => Promise<Value>;

/**
 * Says what an isolate's requests are reading, so that others wait for the value and do not read it too. A claim is
 * plain data and waiters poll on their own timers, because a promise of a cancelled request never settles.
 */
export class ReadClaims<Key> {
  /** Oldest first. */
  readonly #claims = new Map<Key, { lapses: number }>();

  /** For one request alone. With its context, a read that others wait for goes on if the request is cancelled. */
  join(context?: { waitUntil?(work: Promise<unknown>): void }): SharedRead<Key> {
    const tick = sharedTimer();
    return async (key, known, read) => {
      let value = known();
      for (let waits = 0; waits < MOST_WAITS && value === undefined; waits++) {
        const awaited = this.#claimOn(key);
        while (value === undefined && awaited && this.#claimOn(key) === awaited) {
          await tick();
          value = known();
        }
      }
      if (value !== undefined) return value;
      const release = this.#claim(key);
      const reading = read().finally(release);
      context?.waitUntil?.(reading.catch(() => {}));
      return reading;
    };
  }

  #claim(key: Key): () => void {
    const claim = { lapses: Date.now() + CLAIM_MILLISECONDS };
    this.#claims.delete(key);
    this.#claims.set(key, claim);
    return () => {
      if (this.#claims.get(key) === claim) this.#claims.delete(key);
    };
  }

  #claimOn(wanted: Key): object | undefined {
    for (const [key, { lapses }] of this.#claims) {
      if (lapses > Date.now()) break;
      this.#claims.delete(key);
    }
    return this.#claims.get(wanted);
  }
}

/** Timers cost CPU time, so a request has one however many pages it waits for. */
function sharedTimer(): () => Promise<unknown> {
  let next: Promise<unknown> | undefined;
  return () => {
    next ??= new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS)).finally(() => {
      next = undefined;
    });
    return next;
  };
}
