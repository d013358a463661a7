// What a user's token may post. It lives in a browser, where anyone can make it say anything.
import { typeNamed } from "../events/event-types.ts";
import { STORE_LIMITS } from "../events/store/limits.ts";
import type { UserEvent } from "../events/store/protocol.ts";
import { parseTime } from "../events/times.ts";
import { Problem } from "./problems.ts";

const LARGEST_FROM_BROWSER = 100;

export function checkBrowserEvents(events: UserEvent[]): void {
  if (events.length > STORE_LIMITS.eventsAMinute) {
    throw new Problem(413, `A user token may post at most ${STORE_LIMITS.eventsAMinute} events at a time.`);
  }
  for (const [place, event] of events.entries()) {
    const claim = forbiddenIn(event);
    if (claim)
      throw new Problem(403, `\`events[${place}]\` has ${claim}, which only the owner may post. Nothing was stored.`);
  }
}

function forbiddenIn({ type, time, rating = 0, quantity }: UserEvent): string | undefined {
  const { kind } = typeNamed(type ?? "");
  if (kind === "purchase") return "a purchase";
  if (kind === "return" || (quantity ?? 0) < 0) return "a return";
  if (type === undefined && quantity !== undefined) return "a quantity and no type, and so a purchase";
  if (Math.max(Math.abs(rating), quantity ?? 0) > LARGEST_FROM_BROWSER)
    return `a rating or quantity above ${LARGEST_FROM_BROWSER}`;
  const isFar = time !== undefined && Math.abs(parseTime(time) - Date.now()) > STORE_LIMITS.skewMs;
  return isFar ? "a time over an hour from now" : undefined;
}
