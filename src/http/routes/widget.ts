import type { Hono } from "hono";
import { hasEventStore } from "../../events/store/location.ts";
import { widgetScript } from "../../widget/script.ts";
import type { StoreUse } from "../../widget/store-use.ts";
import type { AppEnv, Bindings } from "../bindings.ts";
import { matchesTag } from "../entity-tag.ts";
import { takesVisitors } from "../visitors.ts";

/**
 * Any page may load it, whatever `CORS_ORIGINS` says: a module script needs CORS, and this one holds no secret, and
 * must run to say that the variable is missing.
 */
const HEADERS = {
  "Access-Control-Allow-Origin": "*",
  "Cache-Control": "public, max-age=300",
  "Content-Type": "text/javascript; charset=utf-8",
  "Cross-Origin-Resource-Policy": "cross-origin",
  "X-Content-Type-Options": "nosniff",
};

export function serveWidget(app: Hono<AppEnv>): void {
  app.get("/edge-als.js", (c) => {
    const { text, etag } = widgetScript(storeUseOf(c.env));
    const headers = { ...HEADERS, ETag: etag };
    return matchesTag(c.req.header("If-None-Match"), etag) ? c.body(null, 304, headers) : c.body(text, 200, headers);
  });
}

function storeUseOf(env: Bindings): StoreUse {
  if (!hasEventStore(env)) return "nobody";
  return takesVisitors(env) ? "visitors" : "users";
}
