// What the browser keeps of a visitor.
import type { HistoryEvent } from "../../query/answers.ts";
import { url } from "./worker.ts";

/** The key has the format's version, so no script reads or overwrites another version's. */
const KEY = `edge-als:1:${url}`;
const MOST_EVENTS = 50;

export interface BrowserMemory {
  /** Oldest first. */
  history: HistoryEvent[];
  /** `since` is when the token was given, by this browser's clock. */
  visitor?: { user: string; token: string; since: number };
}

/** Stands in where storage is blocked or full, for as long as the page lasts. */
let unstored: BrowserMemory | undefined;

/** It reads each time, since another tab may have written. */
export function recall(): BrowserMemory {
  try {
    const memory = unstored ?? JSON.parse(localStorage[KEY]);
    return { ...memory, history: memory.history.filter(({ item }: HistoryEvent) => item) };
  } catch {
    return { history: [] };
  }
}

export function remember(changes: Partial<BrowserMemory>): void {
  unstored = { ...recall(), ...changes };
  try {
    localStorage.setItem(KEY, JSON.stringify(unstored));
    unstored = undefined;
  } catch {}
}

/** It takes the place of an earlier event of the same item and type. */
export function rememberEvent(event: HistoryEvent): void {
  const others = recall().history.filter(({ item, type }) => item !== event.item || type !== event.type);
  remember({ history: [...others, event].slice(-MOST_EVENTS) });
}

export function clearMemory(): void {
  unstored = undefined;
  try {
    localStorage.removeItem(KEY);
  } catch {}
}
