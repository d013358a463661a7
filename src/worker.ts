// The package's `edge-als/worker`. It is apart from index.ts because a Worker's entry may export only handlers.
import type { ModelBindings } from "./http/bindings.ts";
import { liveRecommender, type RequestContext } from "./http/live-model.ts";
import app from "./index.ts";
import kernel from "./kernel/kernel.wasm";
import type { ShownRecommender } from "./query/recommender.ts";

export { EventStore } from "./events/store/event-store.ts";
export type { Bindings } from "./http/bindings.ts";
export { QueryError } from "./model/errors.ts";
export type { ShownRecommender as Recommender };

/** The whole API. Export it as a Worker, or mount it: `host.route("/recs", edgeAls)`. */
export default app;

/** For Hono's client: `hc<AppType>("https://shop.example/recs")`. */
export type AppType = typeof app;

/**
 * The live model, for a handler of your own. It applies no access rule, and it keeps to one version, so ask for it
 * in each request. With `visit`, pages are also kept in the data centre's cache. Its lists obey
 * `DEFAULT_FILTER` and follow the event store, and it answers as to the public, unless it has `{ owner: true }`.
 *
 * @example
 * const model = await recommender(env, { request, ctx });
 * const { results } = await model.similar("260", { limit: 5 });
 */
export function recommender(
  env: ModelBindings,
  visit?: RequestContext,
  options?: { owner?: boolean },
): Promise<ShownRecommender> {
  return liveRecommender(kernel, env, visit, options);
}
