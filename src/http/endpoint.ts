import type { Hook, RouteConfig, z } from "@hono/zod-openapi";
import type { MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { type Access, admit } from "./access.ts";
import { problem } from "./answer-schemas.ts";
import type { AppEnv } from "./bindings.ts";
import { crossOrigin } from "./cors.ts";
import { MAX_BODY_BYTES } from "./limits.ts";
import { PROBLEM_TYPE, Problem } from "./problems.ts";

interface Endpoint extends Pick<RouteConfig, "request" | "description"> {
  method: "get" | "post" | "delete";
  path: string;
  operationId: string;
  summary: string;
  access: Access;
  /** For a public route whose handler treats it as a user's if its body names one. */
  mayNameUser?: boolean;
  /** For a route of the event store. It needs a real token if it needs any, and has `refusals` of its own. */
  store?: { refusals?: Partial<Record<ErrorStatus, string>> };
  answer: z.ZodType;
}

interface ResponseContent<Type extends string, Schema> {
  description: string;
  content: Record<Type, { schema: Schema }>;
}

type ErrorStatus = 400 | 401 | 403 | 404 | 409 | 413 | 415 | 429 | 503;

type Route<Definition extends Endpoint> = Omit<Definition, "access" | "mayNameUser" | "store" | "answer"> & {
  middleware: MiddlewareHandler<AppEnv>[];
  responses: Record<200, ResponseContent<"application/json", Definition["answer"]>> &
    Record<ErrorStatus, ResponseContent<typeof PROBLEM_TYPE, typeof problem>>;
};

const SECURITY: Record<Access, RouteConfig["security"]> = {
  anyone: [],
  owner: [{ apiToken: [] }],
  user: [{ apiToken: [] }, { userToken: [] }],
};

const limitBody = bodyLimit({
  maxSize: MAX_BODY_BYTES,
  onError() {
    throw new Problem(413, `The body may have at most ${MAX_BODY_BYTES} bytes. Send less at a time.`);
  },
});

/**
 * A route from one definition, so that its guards and its description cannot disagree. The guards stand on each route,
 * never on `*`, which leaves alone the routes of a host that mounts the app.
 */
export function endpoint<const Definition extends Endpoint>(definition: Definition): Route<Definition> {
  const { access, mayNameUser, store, answer, ...route } = definition;
  const refusals = Object.entries(refusalsOf(definition)).map(([status, description]) => [
    status,
    { description, content: { [PROBLEM_TYPE]: { schema: problem } } },
  ]);
  const isShared = access === "anyone" && route.method === "get" && route.path.startsWith("/v1/");
  return {
    ...route,
    security: mayNameUser ? [{}, ...(SECURITY.user ?? [])] : SECURITY[access],
    middleware: [crossOrigin, admit(access, store !== undefined), ...(route.method === "post" ? [limitBody] : [])],
    responses: {
      200: { description: route.summary, content: { "application/json": { schema: answer } } },
      ...(isShared && { 304: { description: "`If-None-Match` names the live version." } }),
      ...(route.request?.query && { 414: { description: "The runtime refused a URL of over 16 KB, in plain text." } }),
      ...Object.fromEntries(refusals),
    },
  };
}

function refusalsOf({
  method,
  path,
  access,
  mayNameUser,
  store,
  request,
}: Endpoint): Partial<Record<ErrorStatus, string>> {
  return {
    ...(request && { 400: "A value is wrong or past its limit." }),
    ...(request && !store && { 409: "The model lacks what the query needs." }),
    ...((access !== "anyone" || mayNameUser) && {
      401: "The token is missing, wrong or expired.",
      403: "Private routes are closed, or the token does not open this one.",
    }),
    ...(path.includes("{id}") && { 404: "There is no such item or path." }),
    ...(method === "post" && { 413: `The body is over ${MAX_BODY_BYTES} bytes.`, 415: "The body is not JSON." }),
    503: "No model is published, a page of it is damaged, storage failed, or the default filter does not fit the model.",
    ...(store && {
      404: "The Worker has no event store.",
      503: "The event store failed, or was slow.",
      ...store.refusals,
    }),
  };
}

export function jsonBody<Schema extends z.ZodType>(
  schema: Schema,
): { required: true; content: { "application/json": { schema: Schema } } } {
  return { required: true, content: { "application/json": { schema } } };
}

const ISSUES_SHOWN = 3;

/** Turns a failed validation into a 400 that names each value and what it must be. */
export const refuseInvalid: Hook<unknown, AppEnv, string, void> = (result) => {
  if (result.success) return;
  const sentences = result.error.issues.map(({ path, message }) => {
    const name = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
    return `${name ? `\`${name.slice(1)}\`` : "The body"} ${message}.`;
  });
  throw new Problem(400, [...new Set(sentences)].slice(0, ISSUES_SHOWN).join(" "));
};
