// The events on their way to the store. None outlives the spell of consent in which it was made.
import { type EventQueue, eventQueue, type TrackedEvent } from "../client/event-queue.ts";
import { requester } from "../client/request.ts";
import { consentSpell } from "./answer.ts";
import type { Credentials } from "./page.ts";
import { url, warn } from "./worker.ts";

/** By token. One that the page no longer names may still have events to send. */
const queues = new Map<string, EventQueue>();
let spell: number | undefined;
let posts = new AbortController();

/** Once the spell has ended, it drops the queued events and breaks off the posts that are under way. */
export function dropStaleEvents(): void {
  if (queues.size === 0 || spell === consentSpell()) return;
  for (const queue of queues.values()) queue.discard();
  queues.clear();
  posts.abort();
  posts = new AbortController();
}

export function outboxOf({ token }: Credentials): EventQueue {
  dropStaleEvents();
  spell = consentSpell();
  const { signal } = posts;
  async function post(events: TrackedEvent[]): Promise<void> {
    // A page that was frozen, or is closing, may come here before it hears of a withdrawal.
    dropStaleEvents();
    if (!signal.aborted) await requester(url, token)("events", { body: { events }, outlastsPage: true, signal });
  }
  if (!queues.has(token)) queues.set(token, eventQueue(post, warn));
  return queues.get(token) as EventQueue;
}
