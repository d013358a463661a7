import type { Context, TypedResponse } from "hono";
import type { ModelCard } from "../model/card.ts";
import { hidesCounts, keepsSecrets } from "../model/privacy.ts";
import { Recommender, type ShownRecommender } from "../query/recommender.ts";
import { authorize, isProvenOwner } from "./access.ts";
import type { AppEnv } from "./bindings.ts";
import { entityTag, matchesTag } from "./entity-tag.ts";
import { isolateOf, liveModel, type RequestContext } from "./live-model.ts";
import { refuseErased } from "./visitors.ts";

/** About as long as KV takes to spread a new pointer, so that caching delays a release by no more than KV does. */
const SHARED_CACHING = "public, max-age=60";
/** With the time that trends take to merge and to reach an isolate, this stays within a minute. */
const TREND_CACHING = "public, max-age=15";

interface AnswerOptions {
  /** The users whom the answer is about, for a route that user tokens may call. */
  users?: string[];
  /** Keeps a public answer out of every cache. */
  fresh?: boolean;
  /** Whether a public answer follows live trends. */
  followsTrends?: (card: ModelCard) => boolean;
}

/** Runs one query on one version of the live model, and sends the answer with its caching headers. */
export type Responder = <Body extends object>(
  c: Context<AppEnv>,
  ask: (recommender: ShownRecommender) => Body | Promise<Body>,
  options?: AnswerOptions,
) => Promise<Response & TypedResponse<Body, 200, "json">>;

export function answerWith(kernel: WebAssembly.Module): Responder {
  const answer = async (
    c: Context<AppEnv>,
    ask: (recommender: ShownRecommender) => object,
    { users = [], fresh = false, followsTrends }: AnswerOptions = {},
  ): Promise<Response> => {
    const caller = authorize(c, users);
    const isPublic = caller.role === "anyone";
    const usage = { reads: 0, bytes: 0 };
    const model = await liveModel(kernel, c.env, {
      visit: requestContextOf(c),
      usage,
      isOwner: await isProvenOwner(c),
      isVisitor: caller.role === "user" && caller.isVisitor,
    });
    const report = (): void => {
      // The sizes of pages grow with the numbers of users and events.
      const sizes = hidesCounts(model) ? "" : ` bytes=${usage.bytes} held=${isolateOf(kernel).held}`;
      c.header("Server-Timing", `storage;desc="reads=${usage.reads}${sizes}"`, { append: true });
    };

    const hasPrivate = keepsSecrets(model);
    const live = followsTrends?.(model.card) ? model.live : undefined;
    const etag = entityTag(c.req, model, (await live?.trends())?.stamp);
    const isOwn = !isPublic || (hasPrivate && model.audience.isOwner);
    const shared = !isOwn && !fresh && c.req.method !== "POST" && !live?.isDegraded;
    const unchanged = shared && matchesTag(c.req.header("If-None-Match"), etag);
    let body: object | undefined;
    try {
      if (!unchanged) [body] = await Promise.all([ask(new Recommender(model)), refuseErased(c.env, caller)]);
    } finally {
      report();
    }
    c.header("Cache-Control", shared ? (live ? TREND_CACHING : SHARED_CACHING) : "private, no-store");
    if (shared) c.header("ETag", etag);
    if (shared && hasPrivate) c.header("Vary", "Authorization", { append: true });
    return body ? c.json(body) : c.body(null, 304);
  };
  // A 304 reaches only callers that asked for one, so the client's type leaves it out.
  return answer as Responder;
}

function requestContextOf(c: Context): RequestContext | undefined {
  try {
    return { request: c.req.raw, ctx: c.executionCtx };
  } catch {
    // Hono throws where there is no execution context, as on Node and under `app.request`.
    return undefined;
  }
}
