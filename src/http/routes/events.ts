import { OpenAPIHono } from "@hono/zod-openapi";
import type { Context } from "hono";
import { STORE_LIMITS } from "../../events/store/limits.ts";
import type { StoreBindings } from "../../events/store/location.ts";
import { readLog } from "../../events/store/log-pages.ts";
import { addEvents, eraseUser, erasureOfUser, joinVisitor } from "../../events/store/writes.ts";
import { storedIds } from "../../model/aliases.ts";
import { authorize } from "../access.ts";
import type { AppEnv } from "../bindings.ts";
import { checkBrowserEvents } from "../browser-events.ts";
import { endpoint, jsonBody } from "../endpoint.ts";
import {
  added,
  DEFAULT_PAGE,
  erased,
  erasure,
  eventsBody,
  joinBody,
  joined,
  logPage,
  logQuery,
  visitor,
} from "../event-schemas.ts";
import { liveModel } from "../live-model.ts";
import { asVisitorEvents, networkOf } from "../networks.ts";
import { Problem } from "../problems.ts";
import { idOf, idPath, idQuery } from "../request-schemas.ts";
import { discardBody } from "../unread-body.ts";
import { admitVisitor, erasedVisitor, requireVisitors, visitorSecret } from "../visitors.ts";

const post = endpoint({
  method: "post",
  path: "/v1/events",
  operationId: "postEvents",
  summary: "Stores events",
  description:
    "It answers once they are on the disk. A user's token may not post a purchase, a return or a time far from now.",
  access: "user",
  store: { refusals: { 429: "The user's token has posted too many events in this minute." } },
  request: { body: jsonBody(eventsBody) },
  answer: added,
});

const log = endpoint({
  method: "get",
  path: "/v1/events",
  operationId: "events",
  summary: "The stored events, a page at a time",
  access: "owner",
  store: {},
  request: { query: logQuery },
  answer: logPage,
});

const erase = endpoint({
  method: "delete",
  path: "/v1/users/{id}",
  operationId: "eraseUser",
  summary: "Erases a user's past",
  description: "Later events are a new person's. An erased visitor's token is refused from then on.",
  access: "user",
  store: {},
  request: { params: idPath, query: idQuery },
  answer: erased,
});

const lastErasure = endpoint({
  method: "get",
  path: "/v1/users/{id}/erasure",
  operationId: "erasure",
  summary: "When a user was last erased",
  description: "Whoever keeps a copy of their history, as a browser does, should drop what is older.",
  access: "user",
  store: {},
  request: { params: idPath, query: idQuery },
  answer: erasure,
});

const join = endpoint({
  method: "post",
  path: "/v1/users/{id}/join",
  operationId: "joinVisitor",
  summary: "Gives a visitor's events to a user",
  access: "owner",
  store: {},
  request: { params: idPath, query: idQuery, body: jsonBody(joinBody) },
  answer: joined,
});

const newVisitor = endpoint({
  method: "post",
  path: "/v1/visitors",
  operationId: "visitor",
  summary: "A new visitor's id and token",
  description: "With a visitor's token, it gives a fresh one for the same id.",
  access: "anyone",
  store: {
    refusals: {
      401: "The token to renew is wrong or expired, or its visitor was erased.",
      403: "Visitors are switched off, the caller is a crawler, or the token is not a visitor's.",
      429: "The address has had too many new visitors in this minute.",
    },
  },
  answer: visitor,
});

const PRIVATE = { "Cache-Control": "private, no-store" };

/** These routes are reached only where it is bound. */
const storeOf = (c: Context<AppEnv>): StoreBindings => c.env as StoreBindings;

/** Events are taken even with no model to be had. Each item is then a product of its own. */
function productsIn(kernel: WebAssembly.Module, c: Context<AppEnv>): (items: string[]) => Promise<string[]> {
  return (items) =>
    liveModel(kernel, c.env, { isOwner: false })
      .then((model) => storedIds(model, "items", items))
      .catch(() => items);
}

export function eventRoutes(kernel: WebAssembly.Module) {
  return new OpenAPIHono<AppEnv>()
    .openapi(post, async (c) => {
      let { events } = c.req.valid("json");
      const caller = authorize(
        c,
        events.map(({ user }) => user),
      );
      if (caller.role === "user") {
        if (caller.isVisitor) requireVisitors(c.env);
        checkBrowserEvents(events);
        if (caller.isVisitor) {
          const from = { network: networkOf(c.req), secret: visitorSecret(c), productsOf: productsIn(kernel, c) };
          events = await asVisitorEvents(events, { ...from, store: storeOf(c) });
        }
      }
      const answer = await addEvents(storeOf(c), events, { isLimited: caller.role !== "owner" });
      if (answer === "erased") throw erasedVisitor();
      if (answer !== "too-many") return c.json(answer, 200, PRIVATE);
      throw new Problem(
        429,
        `A user token may post ${STORE_LIMITS.eventsAMinute} events a minute. Nothing was stored.`,
      );
    })
    .openapi(log, async (c) => {
      const { after, limit = DEFAULT_PAGE, only } = c.req.valid("query");
      return c.json(await readLog(storeOf(c), after, { most: limit, onlyRemovals: only === "removed" }), 200, PRIVATE);
    })
    .openapi(erase, async (c) => {
      const user = idOf(c.req.valid("param"), c.req.valid("query"));
      authorize(c, [user]);
      return c.json(await eraseUser(storeOf(c), user), 200, PRIVATE);
    })
    .openapi(lastErasure, async (c) => {
      const user = idOf(c.req.valid("param"), c.req.valid("query"));
      const caller = authorize(c, [user]);
      const answer = await erasureOfUser(storeOf(c), user);
      if (answer.erasedAt && caller.role === "user" && caller.isVisitor) throw erasedVisitor();
      return c.json(answer, 200, PRIVATE);
    })
    .openapi(join, async (c) => {
      const user = idOf(c.req.valid("param"), c.req.valid("query"));
      return c.json(await joinVisitor(storeOf(c), user, c.req.valid("json").visitor), 200, PRIVATE);
    })
    .openapi(newVisitor, async (c) => {
      await discardBody(c.req.raw);
      return c.json(await admitVisitor(c, storeOf(c)), 200, PRIVATE);
    });
}
