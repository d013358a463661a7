// What answers a request that no route takes.
import type { Context, Handler, Hono } from "hono";
import { basePath, matchedRoutes } from "hono/route";
import { hasEventStore } from "../events/store/location.ts";
import type { AppEnv } from "./bindings.ts";
import { crossOrigin } from "./cors.ts";
import { Problem, problemResponse } from "./problems.ts";

/** With no event store it passes the request on, so that a host may have a route of its own at the same path. */
export function onlyWithStore(handler: Handler<AppEnv>): Handler<AppEnv> {
  return (c, next) => {
    if (hasEventStore(c.env)) return handler(c, next);
    c.set("edgeAlsLacksStore", true);
    return next();
  };
}

/** Adds preflights, 405s and 404s for the routes that the app has by now. */
export function refuseUnmatched(app: Hono<AppEnv>, storePaths: Set<string>): void {
  const methodsOf = new Map<string, Set<string>>();
  for (const { path, method } of app.routes) methodsOf.set(path, (methodsOf.get(path) ?? new Set()).add(method));

  for (const [path, methods] of methodsOf) {
    const allowed = [...methods, ...(methods.has("GET") ? ["HEAD"] : []), "OPTIONS"].join(", ");
    const refuse: Handler<AppEnv> = (c) => {
      c.header("Allow", allowed);
      if (c.req.method === "OPTIONS") return c.body(null, 204, { "Cache-Control": "no-store" });
      throw new Problem(405, `This path takes ${allowed}.`);
    };
    for (const handler of [crossOrigin, refuse]) app.all(path, storePaths.has(path) ? onlyWithStore(handler) : handler);
  }

  // A host that mounts the app keeps its own `notFound`, and may have routes of its own below /v1.
  app.all("/v1/*", async (c, next) => {
    if (c.req.routeIndex < matchedRoutes(c).length - 1) return next();
    const preflight = await crossOrigin(c, async () => {
      c.res = noSuchPath(c);
    });
    return preflight ?? c.res;
  });
  app.notFound(noSuchPath);
}

function noSuchPath(c: Context<AppEnv>): Response {
  const description = `${basePath(c).replace(/\/$/, "")}/openapi.json`;
  const detail = `There is no such path; ${description} lists them. An id in a path must be percent-encoded.`;
  const noStore =
    " This one needs the event store, which `edge-als init --events` adds, and `serve --events DIR` runs.";
  return problemResponse(c, new Problem(404, c.get("edgeAlsLacksStore") ? detail + noStore : detail));
}
