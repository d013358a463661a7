// What the browser keeps of each person: the anonymous visitor, and every customer who has signed in.
import type { HistoryEvent } from "../../query/answers.ts";
import type { Credentials } from "./page.ts";
import { load, namesFrom, save } from "./storage.ts";

export const ANONYMOUS = "";
const CUSTOMER = "#customer-";
const MOST_EVENTS = 50;

export interface KeptVisitor extends Credentials {
  /** When the token was given, by this browser's clock. */
  since: number;
}

export interface Memory {
  /** Oldest first. */
  history: HistoryEvent[];
  /** Only the anonymous person has one. */
  visitor?: KeptVisitor;
  /** The visitors that a customer was before signing in, oldest first. They are kept to be joined or erased. */
  earlier?: KeptVisitor[];
  /** A customer's latest erasure, as the store gave it. The history is from after that. */
  erasedAt?: string;
}

/** The histories that storage would not take, for as long as the page lasts. No token is kept this way. */
export const unstored: Map<string, HistoryEvent[]> = new Map();

/** The 64-bit FNV-1a hash of the id, since `crypto.subtle` is missing on a page that is served over plain HTTP. */
export function nameOf({ user }: Credentials): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(user)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return CUSTOMER + hash.toString(36);
}

export const everyName = (): string[] => [ANONYMOUS, ...namesFrom(CUSTOMER)];

export function recall(name: string): Memory {
  const memory = load<Memory>(name);
  const history = unstored.get(name) ?? [memory?.history].flat();
  return { ...memory, history: history.filter((event): event is HistoryEvent => Boolean(event?.item)) };
}

/** Says whether storage took it. */
export function remember(name: string, changes: Partial<Memory>): boolean {
  const memory = { ...recall(name), ...changes };
  const isSaved = save(name, memory);
  if (isSaved) unstored.delete(name);
  else unstored.set(name, memory.history);
  return isSaved;
}

/** A later event takes the place of an earlier one of the same item and type. */
export const latestOf = (events: HistoryEvent[]): HistoryEvent[] =>
  events
    .filter(({ item, type }, place) => place === events.findLastIndex((e) => e.item === item && e.type === type))
    .slice(-MOST_EVENTS);
