// The package's `edge-als/client`. It imports only types from the Worker, so it adds nothing else to a page.
import type * as Answers from "../../query/answers.ts";
import { type EventQueue, eventQueue, type LossHandler, type TrackedEvent } from "./event-queue.ts";
import { RequestError, type RequestParts, requester } from "./request.ts";

export { RequestError, type TrackedEvent };

export interface ClientOptions {
  /** The Worker's address, with the path that the API is mounted at. */
  url: string;
  /** A user's or a visitor's token; or, on a server alone, `API_TOKEN`. */
  token?: string;
  /** Is given the events that were refused, or that no retry got through. By default, it warns on the console. */
  onError?: LossHandler;
}

type Items = Promise<Answers.List<Answers.ItemResult>>;

/** The lists take the options of their routes. Every call but `track` may reject with a `RequestError`. */
export interface Client extends EventQueue {
  similar(item: string, options?: Answers.ListOptions): Items;
  together(item: string, options?: Answers.FilterOptions): Items;
  trending(options?: Answers.FilterOptions): Items;
  popular(options?: Answers.PopularOptions): Items;
  recommend(user: string, options?: Answers.RecommendOptions): Promise<Answers.List<Answers.Recommendation>>;
  /** For a visitor; or, with `user`, from that user's stored history followed by these events. */
  recommendFrom(
    history: Answers.HistoryEvent[],
    options?: Answers.RecommendOptions & { user?: string },
  ): Promise<Answers.VisitorList>;
  rank(items: string[], options?: Answers.RankOptions): Promise<Answers.RankedItems>;
  /** A new visitor; or, with a visitor's token, a fresh one for the same id. */
  visitor(): Promise<{ user: string; token: string }>;
  /** Gives a visitor's events to a user. It needs `API_TOKEN`. */
  join(user: string, visitor: string): Promise<{ joined: number }>;
  /** Erases a user's past. */
  erase(user: string): Promise<{ erased: number }>;
  /** When a user was last erased, if ever. */
  erasure(user: string): Promise<{ erasedAt?: string }>;
}

/**
 * @example
 * const client = createClient({ url: "https://recs.example" });
 * const { results } = await client.similar("260", { limit: 5 });
 */
export function createClient({ url, token, onError = console.warn }: ClientOptions): Client {
  const request = requester(url, token);
  /** URLs lose a segment that is `.` or `..`, so those ids go in the query. */
  const about = <Answer>(side: string, id: string, tail: string, parts: RequestParts): Promise<Answer> =>
    /^\.\.?$/.test(id)
      ? request(`${side}/-${tail}`, { ...parts, query: { ...parts.query, id } })
      : request(`${side}/${encodeURIComponent(id)}${tail}`, parts);

  return {
    ...eventQueue((events) => request("events", { body: { events }, outlastsPage: true }), onError),
    similar: (item, query) => about("items", item, "/similar", { query }),
    together: (item, query) => about("items", item, "/together", { query }),
    trending: (query) => request("trending", { query }),
    popular: (query) => request("popular", { query }),
    recommend: (user, query) => about("users", user, "/recommendations", { query }),
    recommendFrom(history, { user, ...options } = {}) {
      const parts = { body: { history, ...options } };
      return user ? about("users", user, "/recommendations", parts) : request("recommendations", parts);
    },
    rank: (items, options) => request("rank", { body: { items, ...options } }),
    visitor: () => request("visitors", { method: "POST" }),
    join: (user, visitor) => about("users", user, "/join", { body: { visitor } }),
    erase: (user) => about("users", user, "", { method: "DELETE", outlastsPage: true }),
    erasure: (user) => about("users", user, "/erasure", {}),
  };
}
