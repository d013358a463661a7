/**
 * On the free plan, a request's Cache API calls and `fetch()` calls share a quota of 50. This many find every page of
 * a list of ten, and leave 18 to an app that mounts the API.
 */
const MAX_CACHE_CALLS = 32;

const FIRST_RETRIES = 16;
/** So a long request outlasts as high a rate of errors as a short one, and an outage cannot multiply the load. */
const RETRIES_PER_READ = 0.25;

/** What one request may still spend, however many recommenders it opens. */
export class RequestBudget {
  cacheCalls: number = MAX_CACHE_CALLS;
  #retries = FIRST_RETRIES;

  countRead(): void {
    this.#retries += RETRIES_PER_READ;
  }

  /** Whether a failed read may be tried again. If so, that is counted. */
  takeRetry(): boolean {
    if (this.#retries < 1) return false;
    this.#retries--;
    return true;
  }
}
