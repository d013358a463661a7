import { OpenAPIHono } from "@hono/zod-openapi";
import type { Hono, Schema } from "hono";
import { explorer } from "../explorer/app.ts";
import { answerWith } from "./answer.ts";
import type { AppEnv } from "./bindings.ts";
import { refuseInvalid } from "./endpoint.ts";
import { serveDescription } from "./openapi.ts";
import { handleError } from "./problems.ts";
import { eventRoutes } from "./routes/events.ts";
import { itemRoutes } from "./routes/items.ts";
import { modelRoutes } from "./routes/model.ts";
import { predictionRoutes } from "./routes/predictions.ts";
import { rankRoutes } from "./routes/rank.ts";
import { userRoutes } from "./routes/users.ts";
import { serveWidget } from "./routes/widget.ts";
import { onlyWithStore, refuseUnmatched } from "./unmatched.ts";

/**
 * The whole API over a compiled kernel: export it as a Worker, or mount it with `host.route("/recs", app)`.
 * Here and in routes/, return types are inferred, since they carry every route's types to Hono's client.
 */
export function createApp(kernel: WebAssembly.Module) {
  const answer = answerWith(kernel);
  const app = new OpenAPIHono<AppEnv>({ defaultHook: refuseInvalid });
  const events = eventRoutes(kernel);
  for (const route of events.routes) route.handler = onlyWithStore(route.handler);
  const typed = app
    .route("/", itemRoutes(answer))
    .route("/", userRoutes(answer))
    .route("/", rankRoutes(answer))
    .route("/", predictionRoutes(answer))
    .route("/", modelRoutes(answer))
    .route("/", events);
  serveDescription(app);
  serveWidget(app);
  refuseUnmatched(app, new Set(events.routes.map(({ path }) => path)));
  serveExplorer(app);
  app.onError(handleError);
  return asHono(typed);
}

/** Where `EXPLORER` is "false" it passes the request on, so that a host may have a page of its own at the same path. */
function serveExplorer(app: Hono<AppEnv>): void {
  for (const { method, path, handler } of explorer.routes) {
    app.on(method, path, (c, next) => (String(c.env.EXPLORER) === "false" ? next() : handler(c, next)));
  }
}

/** Keeps the OpenAPI library out of the public type. */
function asHono<Routes extends Schema>(app: Hono<AppEnv, Routes>): Hono<AppEnv, Routes> {
  return app;
}
