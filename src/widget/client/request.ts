// One call to the API, in a browser or on a server.

const TIMEOUT_MILLISECONDS = 15_000;
/** A page may have 64 KiB under way that outlasts it. */
const LONGEST_KEPT_BODY = 30_000;

/** A refusal, in the API's own words. */
export class RequestError extends Error {
  override name = "RequestError";
  /** 0 if no answer came. */
  declare readonly status: number;
  /** How many seconds the API asked to be left alone. */
  declare readonly retryAfter: number;

  constructor(message: string, status: number, retryAfter = 0) {
    super(message);
    Object.assign(this, { status, retryAfter });
  }
}

export interface RequestParts {
  /** By default, POST with a body and GET without. */
  method?: "POST" | "DELETE";
  query?: object;
  body?: object;
  /** Whether it should be finished even if the page closes. */
  outlastsPage?: boolean;
}

export type RequestSender = <Answer>(path: string, parts?: RequestParts) => Promise<Answer>;

export function requester(url: string, token?: string): RequestSender {
  return async (path, { method, query = {}, body, outlastsPage } = {}) => {
    const pairs = Object.entries(query).flatMap(([name, values]) =>
      // Only a boost is an object.
      [values ?? []].flat().map((value) => [name, value.weight ? `${value.filter}:${value.weight}` : value]),
    );
    const text = body && JSON.stringify(body);
    let response: Response;
    try {
      response = await fetch(`${url.replace(/\/$/, "")}/v1/${path}?${new URLSearchParams(pairs)}`.replace(/\?$/, ""), {
        method: method ?? (body && "POST"),
        headers: {
          ...(token && { Authorization: `Bearer ${token}` }),
          ...(body && { "Content-Type": "application/json" }),
        },
        body: text,
        keepalive: outlastsPage && "document" in globalThis && (text ?? "").length < LONGEST_KEPT_BODY,
        signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
      });
    } catch (cause) {
      // A browser does not tell a page whether the network failed or CORS refused.
      const origin = cause instanceof TypeError && globalThis.location?.origin;
      const remedy = origin ? `If it is running, add ${origin} to its CORS_ORIGINS.` : cause;
      throw new RequestError(`${url} did not answer. ${remedy}`, 0);
    }
    const answer = await response.json().catch(() => {});
    if (response.ok && answer) return answer;
    const { status, headers } = response;
    throw new RequestError(
      answer?.detail ?? `${url} answered ${status}, and not as the API.`,
      status,
      Number(headers.get("Retry-After")) || 0,
    );
  };
}
