import { type Fields, parameters } from "./route.ts";
import { heldToken, privateRoutes } from "./token.ts";

export const API: string = location.origin + location.pathname.replace(/\/$/, "");

export interface ApiCall {
  path: string;
  query?: Fields;
  body?: object;
  private?: boolean;
}

export interface ApiReply<Body> {
  body: Body;
  milliseconds: number;
  /** How many reads of storage the answer took. */
  reads?: number;
}

/** A refusal, in the API's own words. The status is 0 if no answer came. */
export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, detail: string) {
    super(detail);
    this.status = status;
  }
}

/** A call about one item or user. URLs lose a segment that is `.` or `..`, so those ids go in the query. */
export function about(side: "items" | "users", id: string, tail = "", query: Fields = {}): ApiCall {
  const inQuery = id === "." || id === "..";
  return {
    path: `/v1/${side}/${inQuery ? "-" : encodeURIComponent(id)}${tail}`,
    query: { ...query, id: inQuery ? id : undefined },
    private: side === "users" || tail === "/top-users",
  };
}

function urlOf({ path, query = {} }: ApiCall): string {
  const search = String(parameters(query));
  return API + path + (search && `?${search}`);
}

export async function ask<Body>(call: ApiCall): Promise<ApiReply<Body>> {
  const started = performance.now();
  const response = await send(call);
  const body = await response.json().catch(() => undefined);
  if (!response.ok || !body) {
    throw new ApiError(response.status, body?.detail ?? `The server answered ${response.status}, and not as the API.`);
  }
  const reads = response.headers.get("Server-Timing")?.match(/reads=(\d+)/)?.[1];
  return { body, milliseconds: performance.now() - started, reads: reads ? Number(reads) : undefined };
}

async function send(call: ApiCall): Promise<Response> {
  const token = call.private && heldToken();
  try {
    return await fetch(urlOf(call), {
      method: call.body ? "POST" : "GET",
      headers: {
        ...(token && { Authorization: `Bearer ${token}` }),
        ...(call.body && { "Content-Type": "application/json" }),
      },
      body: JSON.stringify(call.body),
      // The time shown should be the Worker's, not that of the browser's cache.
      cache: "no-store",
    });
  } catch {
    throw new ApiError(0, "The Worker did not answer. Check that it is running, and reload the page.");
  }
}

/** The same call for a POSIX shell. It names the token and never holds it, so that it is safe to share. */
export function curlLine(call: ApiCall): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const words = ["curl", quoted(urlOf(call))];
  if (call.private && privateRoutes === "token") words.push('-H "Authorization: Bearer $API_TOKEN"');
  if (call.body) words.push("-H 'Content-Type: application/json' -d", quoted(JSON.stringify(call.body)));
  return words.join(" ");
}
