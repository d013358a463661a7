// Fetches the events that a Worker has stored since the last time.
import { setTimeout as sleep } from "node:timers/promises";
import type { LogPage } from "../../../src/events/store/log-pages.ts";
import type { Removal } from "../../../src/events/store/protocol.ts";
import { fieldsOf } from "../../../src/model/json-fields.ts";
import type { Reporter } from "../../shared/progress.ts";
import { UsageError } from "../../shared/usage-error.ts";
import { isTransient, noAnswer } from "../http-failures.ts";
import { EventFile } from "./event-file.ts";

/** A page of this many events fits the free plan's 10 ms of CPU. Each failure halves it. */
const PAGE = 1000;
const TRIES = 7;
const WAIT_MS = { first: 250, longest: 1000 };
const LONGEST_CALL_MS = 60_000;

export interface WorkerAccess {
  /** Of the Worker, with the path that the API is mounted at. */
  url: string;
  token?: string;
}

export interface Pulled {
  added: number;
  /** Lines of erased users, and of visitors whose events have come again as a user's. */
  removed: number;
}

/** The caller holds the file's lock. */
export async function pullEvents(
  source: WorkerAccess,
  path: string,
  reporter: Reporter,
): Promise<Pulled & { file: EventFile }> {
  const address = addressOf(source.url);
  const file = await EventFile.open(path);
  const task = reporter.task("Pulling events");
  let added = 0;
  if (file.hasUndatedErasures) {
    const removals: Removal[] = [];
    for await (const page of pagesOf(new URL("?only=removed", address), source.token)) removals.push(...page.removed);
    await file.dateErasures(removals);
  }
  for await (const page of pagesOf(address, source.token, file.after)) {
    await file.append(page);
    added += page.events.length;
  }
  const removed = await file.finish();
  task.finish();
  return { file, added, removed };
}

function addressOf(url: string): URL {
  const base = URL.canParse(url) ? new URL(url) : undefined;
  if (!base || !/^https?:$/.test(base.protocol) || base.username || base.password) {
    throw new UsageError("--url must be the Worker's address, as in https://recs.example.workers.dev.");
  }
  const address = new URL(base.origin);
  address.pathname = `${base.pathname.replace(/(\/v1(\/events)?)?\/*$/, "")}/v1/events`;
  return address;
}

async function* pagesOf(address: URL, token: string | undefined, after?: string): AsyncGenerator<LogPage> {
  address.searchParams.set("limit", String(PAGE));
  for (let page: Partial<LogPage> = { next: after, more: true }; page.more; yield page as LogPage) {
    if (page.next) address.searchParams.set("after", page.next);
    page = await fetchPage(address, token);
  }
}

/** A smaller `limit` stays in the address, for the pages after this one. */
async function fetchPage(address: URL, token: string | undefined): Promise<LogPage> {
  for (let tries = 1; ; tries++) {
    const { status, text } = await fetchOnce(address, token);
    const body = fieldsOf<LogPage & { detail: string }>(text);
    if (status === 200 && [body.events, body.removed].every(Array.isArray) && body.next) return body as LogPage;
    if (tries < TRIES && isTransient(status)) {
      const limit = Number(address.searchParams.get("limit"));
      address.searchParams.set("limit", String(Math.max(limit >> 1, PAGE >> (TRIES - 1))));
      await sleep(Math.min(WAIT_MS.first * 2 ** (tries - 1), WAIT_MS.longest));
      continue;
    }
    const cause =
      status === 0
        ? `${text}.`
        : `It answered ${status}. ${body.detail ?? "That is not edge-als's answer: check --url."}`;
    const remedy = status === 401 || status === 403 ? " Put the Worker's API_TOKEN in the environment." : "";
    throw new Error(`No events came from ${address.origin}${address.pathname}. ${cause}${remedy}`);
  }
}

async function fetchOnce(address: URL, token: string | undefined): Promise<{ status: number; text: string }> {
  // The error that `fetch` has for this would quote the token.
  if (token && /[^ -~]/.test(token)) throw new UsageError("API_TOKEN has a character that a header cannot hold.");
  try {
    const headers = token ? { Authorization: `Bearer ${token}` } : undefined;
    const response = await fetch(address, {
      headers,
      redirect: "manual",
      signal: AbortSignal.timeout(LONGEST_CALL_MS),
    });
    return { status: response.status, text: await response.text() };
  } catch (error) {
    return noAnswer(error);
  }
}
