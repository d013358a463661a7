import { setTimeout as sleep } from "node:timers/promises";
import type { Dispatcher } from "undici";
import { fieldsOf } from "../../../src/model/json-fields.ts";
import { formatDuration, type Reporter } from "../../shared/progress.ts";
import { noAnswer } from "../http-failures.ts";
import { type ApiResponse, describeFailure, type Envelope, outcomeOf, remedyFor } from "./api-errors.ts";
import { undici } from "./toolchain.ts";

const MOST_TRIES = 10;
const FIRST_WAIT_SECONDS = 0.5;
/** Cloudflare counts calls over five minutes, so no refusal lasts longer. */
const LONGEST_WAIT_SECONDS = 300;
/** R2 and KV take one write a second for a key, so short waits are part of an ordinary publish. */
const QUIET_WAIT_SECONDS = 1;
const CHUNK_BYTES = 1 << 20;

export interface ApiRequest {
  method?: "PUT" | "DELETE";
  body?: Uint8Array;
  headers?: Record<string, string>;
  /** Whether a success is to be kept as bytes, and not as text. */
  isBinary?: boolean;
  /** Told the bytes of the body sent so far. It starts again from 0 on a retry. */
  onProgress?(bytes: number): void;
}

export interface Connection {
  base: string;
  /** The credentials. */
  headers: Record<string, string>;
  /** Gets them anew, since a login lapses after an hour. */
  renew?(): Promise<Record<string, string>>;
  dispatcher: Dispatcher;
  /** Ends every call, with its reason. */
  signal?: AbortSignal;
}

/** Calls Cloudflare's API, or the local gateway. Every call here is safe to repeat. */
export class Api {
  readonly #connection: Connection;
  readonly #reporter: Reporter;

  constructor(connection: Connection, reporter: Reporter) {
    this.#connection = connection;
    this.#reporter = reporter;
  }

  /** The answer's text, or `undefined` for a 404. */
  async send(path: string, call: ApiRequest = {}): Promise<string | undefined> {
    return (await this.#sendUntilDone(path, call))?.text;
  }

  async download(path: string, call: ApiRequest): Promise<Uint8Array | undefined> {
    return (await this.#sendUntilDone(path, { ...call, isBinary: true }))?.bytes;
  }

  async #sendUntilDone(path: string, call: ApiRequest): Promise<ApiResponse | undefined> {
    for (let tries = 1; ; tries++) {
      const answer = await this.#sendSignedIn(path, call);
      const outcome = outcomeOf(answer);
      if (outcome === "done") return answer;
      this.#connection.signal?.throwIfAborted();
      if (outcome === "missing") return undefined;
      const failure = `${nameOf(path, call)} failed: ${describeFailure(answer)}.`;
      if (outcome !== "transient" || tries === MOST_TRIES) throw new Error(`${failure} ${remedyFor(answer)}`);
      const seconds = Math.min(answer.retryAfter ?? FIRST_WAIT_SECONDS * 2 ** (tries - 1), LONGEST_WAIT_SECONDS);
      if (seconds > QUIET_WAIT_SECONDS) this.#reporter.notice(`${failure} Trying again in ${formatDuration(seconds)}.`);
      await sleep(seconds * 1000);
    }
  }

  /** For a call that is answered in JSON, which a proxy's own page is not. */
  async json<Body>(path: string, call: ApiRequest = {}): Promise<Body | undefined> {
    const text = await this.send(path, call);
    if (text === undefined) return undefined;
    const body = fieldsOf<Envelope>(text);
    if (body.success === true) return body as Body;
    throw new Error(`${nameOf(path, call)} got an answer that is not Cloudflare's. Check the network and any proxy.`);
  }

  async #sendSignedIn(path: string, call: ApiRequest): Promise<ApiResponse> {
    const answer = await this.#sendOnce(path, call);
    if (outcomeOf(answer) !== "refused" || !this.#connection.renew) return answer;
    this.#connection.headers = await this.#connection.renew();
    return this.#sendOnce(path, call);
  }

  async #sendOnce(path: string, { method, body, headers, isBinary, onProgress }: ApiRequest): Promise<ApiResponse> {
    const { base, dispatcher, signal, headers: credentials } = this.#connection;
    const length: Record<string, string> = body ? { "Content-Length": String(body.length) } : {};
    const request = {
      method,
      headers: { ...credentials, ...headers, ...length },
      body: body && inChunks(body, onProgress),
      duplex: "half",
      dispatcher,
      signal,
    } as const;
    try {
      const response = await undici().fetch(base + path, request);
      if (isBinary && response.ok) {
        return { status: response.status, text: "", bytes: new Uint8Array(await response.arrayBuffer()) };
      }
      const retryAfter = Number.parseFloat(response.headers.get("Retry-After") ?? "");
      return { status: response.status, text: await response.text(), ...(retryAfter >= 0 && { retryAfter }) };
    } catch (error) {
      return noAnswer(error);
    }
  }
}

const nameOf = (path: string, { method }: ApiRequest): string => `${method ?? "GET"} ${path.split("?")[0]}`;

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
