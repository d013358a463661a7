import type { MiddlewareHandler } from "hono";
import { cors } from "hono/cors";
import { hasEventStore } from "../events/store/location.ts";
import type { AppEnv } from "./bindings.ts";

const PREFLIGHT_SECONDS = 86_400;

/** With no `CORS_ORIGINS` it adds nothing, which leaves a host app's own CORS rules in charge. */
export const crossOrigin: MiddlewareHandler<AppEnv> = async (c, next) => {
  const origins = allowedOrigins(c.env.CORS_ORIGINS ?? "");
  if (origins.length === 0) return next();
  if (c.req.method === "OPTIONS") c.header("Cache-Control", "no-store");
  const allow = cors({
    origin: origins.includes("*") ? "*" : origins,
    allowMethods: hasEventStore(c.env) ? ["GET", "POST", "DELETE"] : ["GET", "POST"],
    allowHeaders: ["Authorization", "Content-Type", "If-None-Match"],
    exposeHeaders: ["ETag", "Retry-After", "Server-Timing"],
    maxAge: PREFLIGHT_SECONDS,
  });
  return allow(c, next);
};

/** In the form that browsers send: in lower case, with no closing slash. */
function allowedOrigins(setting: string): string[] {
  return (String(setting).match(/[^\s,]+/g) ?? []).map((origin) => origin.toLowerCase().replace(/\/$/, ""));
}
