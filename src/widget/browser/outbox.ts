// The events on their way to the store. None is sent after the spell of consent in which it was made.
import { type EventQueue, eventQueue, type TrackedEvent } from "../client/event-queue.ts";
import { requester } from "../client/request.ts";
import { consentSpell } from "./answer.ts";
import type { Credentials } from "./page.ts";
import { url, warn } from "./worker.ts";

/** By spell and token. One that the page no longer names may still have events to send. */
const queues = new Map<string, EventQueue>();

export function outboxOf({ token }: Credentials): EventQueue {
  const spell = consentSpell();
  async function post(events: TrackedEvent[], isParting?: boolean): Promise<void> {
    // Asked at each post, since a page that was frozen, or is closing, comes here before it hears of a withdrawal.
    if (!spell || spell !== consentSpell()) return;
    const posting = requester(url, token)("events", { body: { events }, outlastsPage: true });
    // A lock would keep a page that is being left out of the back/forward cache.
    if (!isParting) navigator.locks?.request(url, { mode: "shared" }, () => posting).catch(() => {});
    await posting;
  }
  const key = `${spell} ${token}`;
  if (!queues.has(key)) queues.set(key, eventQueue(post, warn));
  return queues.get(key) as EventQueue;
}

/** Waits for the posts that are under way in any tab, and says whether there were any. Plain HTTP has no locks. */
export async function awaitPosts(): Promise<boolean> {
  const isBusy = await navigator.locks?.request(url, { ifAvailable: true }, (lock) => !lock).catch(() => false);
  return isBusy && navigator.locks.request(url, () => true);
}
