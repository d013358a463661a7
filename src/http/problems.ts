// Every failure leaves the API as an RFC 9457 problem.
import type { Context } from "hono";
import { HTTPException } from "hono/http-exception";
import { type FailureKind, QueryError } from "../model/errors.ts";
import { discardBody } from "./unread-body.ts";

export const PROBLEM_TYPE = "application/problem+json";

const TITLES = {
  400: "Bad Request",
  401: "Unauthorized",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  409: "Conflict",
  413: "Content Too Large",
  415: "Unsupported Media Type",
  429: "Too Many Requests",
  500: "Internal Server Error",
  503: "Service Unavailable",
} as const;

export type ProblemStatus = keyof typeof TITLES;

const STATUS_OF: Record<FailureKind, ProblemStatus> = {
  "unknown-item": 404,
  invalid: 400,
  unsupported: 409,
  damaged: 503,
  unavailable: 503,
};

const RETRY_SECONDS: Partial<Record<ProblemStatus, number>> = { 429: 60, 503: 10 };

/** A refusal whose message names the cause and the remedy, and is safe to show to the caller. */
export class Problem extends Error {
  override name = "Problem";
  readonly status: ProblemStatus;

  constructor(status: ProblemStatus, detail: string) {
    super(detail);
    this.status = status;
  }
}

export function problemResponse(c: Context, { status, message }: Problem): Response {
  c.header("Cache-Control", "no-store");
  if (status === 401) c.header("WWW-Authenticate", "Bearer");
  if (RETRY_SECONDS[status]) c.header("Retry-After", String(RETRY_SECONDS[status]));
  const body = { type: "about:blank", title: TITLES[status], status, detail: message };
  return c.json(body, status, { "Content-Type": PROBLEM_TYPE });
}

export async function handleError(error: Error, c: Context): Promise<Response> {
  const problem = problemOf(error);
  // The caller gets no internals, so the owner needs them in the log.
  if (problem.status === 500 || (problem.status === 503 && error.cause)) console.error(error.cause ?? error);
  await discardBody(c.req.raw);
  return problemResponse(c, problem);
}

function problemOf(error: Error): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof QueryError) return new Problem(STATUS_OF[error.kind], error.message);
  // Hono's validators throw these two while they read a body.
  if (error instanceof HTTPException && error.status === 400) {
    return new Problem(400, `${error.message}. Send one JSON object, as application/json.`);
  }
  if (error instanceof HTTPException && error.status === 415) {
    return new Problem(415, "Send the body as JSON, with the header `Content-Type: application/json`.");
  }
  return new Problem(500, "The request failed unexpectedly. The Worker's log has the cause.");
}
