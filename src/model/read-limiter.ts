/** A request that is cancelled never gives its bytes back, so each loan lapses. */
const LOAN_MILLISECONDS = 3000;
const RETRY_MILLISECONDS = 2;

/**
 * Bounds the bytes that all of an isolate's requests are reading at once. Waiters poll on their own timers, because
 * a promise that another request should settle hangs if that request is cancelled.
 */
export class ReadLimiter {
  readonly #loans = new Set<{ bytes: number; lapses: number }>();
  readonly #capacity: () => number;
  #lent = 0;

  constructor(capacity: () => number) {
    this.#capacity = capacity;
  }

  get held(): number {
    this.#dropLapsed();
    return this.#lent;
  }

  /** Waits for room, and gives the function that frees it again. A read larger than the limiter goes alone. */
  async borrow(bytes: number): Promise<() => void> {
    while (this.held > 0 && this.#lent + bytes > this.#capacity()) {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
    const loan = { bytes, lapses: Date.now() + LOAN_MILLISECONDS };
    this.#loans.add(loan);
    this.#lent += bytes;
    return () => {
      if (this.#loans.delete(loan)) this.#lent -= bytes;
    };
  }

  #dropLapsed(): void {
    for (const loan of this.#loans) {
      if (loan.lapses > Date.now()) return;
      this.#loans.delete(loan);
      this.#lent -= loan.bytes;
    }
  }
}
