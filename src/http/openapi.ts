import type { OpenAPIHono } from "@hono/zod-openapi";
import { basePath } from "hono/route";
import { admit } from "./access.ts";
import type { AppEnv } from "./bindings.ts";
import { crossOrigin } from "./cors.ts";
import { MAX_BODY_BYTES } from "./limits.ts";

const INFO = {
  title: "edge-als",
  version: "1",
  description: `Recommendations from a trained model. Ids are opaque text. A body may have at most ${MAX_BODY_BYTES} bytes. Errors are RFC 9457 problems.`,
};

/** Serves the description of the app's routes, which is generated on first use so that start-up does not pay for it. */
export function serveDescription(app: OpenAPIHono<AppEnv>): void {
  app.openAPIRegistry.registerComponent("securitySchemes", "apiToken", {
    type: "http",
    scheme: "bearer",
    description: "The secret API_TOKEN. It opens every route, so keep it on a server.",
  });
  app.openAPIRegistry.registerComponent("securitySchemes", "userToken", {
    type: "http",
    scheme: "bearer",
    bearerFormat: "JWT",
    description: "An HS256 JWT signed with USER_TOKEN_SECRET. It needs `exp`, and opens only the user in its `sub`.",
  });

  let description: object | undefined;
  app.get("/openapi.json", crossOrigin, admit("anyone"), (c) => {
    description ??= app.getOpenAPI31Document({ openapi: "3.1.0", info: INFO });
    c.header("Cache-Control", "public, max-age=300");
    return c.json({ ...description, servers: [{ url: basePath(c) }] });
  });
}
