import { setTimeout as sleep } from "node:timers/promises";
import { formatDuration, type Reporter } from "../progress.ts";

const MOST_TRIES = 10;
const FIRST_WAIT_SECONDS = 0.5;
/** Cloudflare counts calls over five minutes, so no refusal lasts longer. */
const LONGEST_WAIT_SECONDS = 300;
/** R2 and KV take one write a second for a key, so short waits are part of an ordinary publish. */
const QUIET_WAIT_SECONDS = 1;
const CHUNK_BYTES = 1 << 20;

export interface Call {
  method?: "PUT" | "DELETE";
  body?: Uint8Array;
  headers?: Record<string, string>;
  /** Told the bytes of the body sent so far. It starts again from 0 on a retry. */
  onProgress?(bytes: number): void;
}

export interface Credentials {
  headers: Record<string, string>;
  /** For a login, which lapses after an hour: gets new headers. */
  renew?(): Promise<Record<string, string>>;
}

interface Answer {
  /** 0 if no answer came. */
  status: number;
  text: string;
  retryAfter?: number;
}

/** Calls Cloudflare's API, or the local gateway. Every call here is safe to repeat. */
export class Api {
  readonly #base: string;
  readonly #credentials: Credentials;
  readonly #reporter: Reporter;

  constructor(base: string, credentials: Credentials, reporter: Reporter) {
    this.#base = base.replace(/\/$/, "");
    this.#credentials = credentials;
    this.#reporter = reporter;
  }

  /** The answer's text, or `undefined` for a 404. */
  async send(path: string, call: Call = {}): Promise<string | undefined> {
    for (let tries = 1; ; tries++) {
      const answer = await this.#sendSignedIn(path, call);
      if (answer.status === 404) return undefined;
      if (answer.status >= 200 && answer.status < 300) return answer.text;
      const passing = answer.status === 0 || answer.status === 429 || answer.status >= 500;
      const failure = `${call.method ?? "GET"} ${path.split("?")[0]} failed: ${describe(answer)}.`;
      if (!passing || tries === MOST_TRIES) throw new Error(`${failure} ${remedy(answer.status)}`);
      const seconds = Math.min(answer.retryAfter ?? FIRST_WAIT_SECONDS * 2 ** (tries - 1), LONGEST_WAIT_SECONDS);
      if (seconds > QUIET_WAIT_SECONDS) this.#reporter.notice(`${failure} Trying again in ${formatDuration(seconds)}.`);
      await sleep(seconds * 1000);
    }
  }

  async #sendSignedIn(path: string, call: Call): Promise<Answer> {
    const answer = await this.#sendOnce(path, call);
    if (!isRefusal(answer.status) || !this.#credentials.renew) return answer;
    this.#credentials.headers = await this.#credentials.renew();
    return this.#sendOnce(path, call);
  }

  async #sendOnce(path: string, { method, body, headers, onProgress }: Call): Promise<Answer> {
    const length: Record<string, string> = body ? { "Content-Length": String(body.length) } : {};
    const request = {
      method,
      headers: { ...this.#credentials.headers, ...headers, ...length },
      body: body && inChunks(body, onProgress),
      duplex: "half",
    };
    try {
      const response = await fetch(this.#base + path, request);
      const retryAfter = Number.parseFloat(response.headers.get("Retry-After") ?? "");
      return { status: response.status, text: await response.text(), ...(retryAfter >= 0 && { retryAfter }) };
    } catch (error) {
      const { cause, message } = error as Error;
      return { status: 0, text: (cause instanceof Error && cause.message) || message };
    }
  }
}

const isRefusal = (status: number): boolean => status === 401 || status === 403;

function inChunks(bytes: Uint8Array, onProgress?: (bytes: number) => void): ReadableStream<Uint8Array> {
  let sent = 0;
  return new ReadableStream({
    pull(controller) {
      onProgress?.(sent);
      if (sent === bytes.length) return controller.close();
      const chunk = bytes.subarray(sent, sent + CHUNK_BYTES);
      sent += chunk.length;
      controller.enqueue(chunk);
    },
  });
}

function describe({ status, text }: Answer): string {
  if (status === 0) return text;
  try {
    const { errors } = JSON.parse(text) as { errors: { message: string }[] };
    return `${status}, ${errors[0].message.replace(/\.$/, "")}`;
  } catch {
    return `status ${status}`;
  }
}

function remedy(status: number): string {
  return isRefusal(status)
    ? "Run `npx wrangler login`, or set CLOUDFLARE_API_TOKEN to a token that may edit Workers, KV and R2."
    : "Run the command again once that is mended: it keeps what is already done.";
}
