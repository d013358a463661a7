// What the Worker and the store's objects say to each other. After a deployment an object may run the old code for
// some minutes, so calls and fields may be added here, but never changed.
import { bucketOfId } from "../../model/buckets.ts";
import type { HistoryEvent } from "../history-events.ts";
import type { Gain, LiveTrends, TrendRules } from "./trend-counts.ts";

/** Part of the format: another number would send users to shards that lack their events. */
export const SHARDS = 8;
export const EVERY_SHARD: number[] = Array.from({ length: SHARDS }, (_, shard) => shard);

/** For a canonical user id, or an address. */
export const shardOf = (key: string): number => bucketOfId(key, SHARDS);

/** Places in a shard's log are microseconds since 1970. They only grow, even where a store is restored or replaced. */
export const placeAt = (milliseconds: number): number => milliseconds * 1000;

export interface UserEvent extends HistoryEvent {
  user: string;
  /** One user's events with the same id are stored once. */
  id?: string;
  /** Set by the Worker, for an event that came with a visitor's token. */
  postedBy?: "visitor";
  /** Set by the Worker, where another visitor of the same network had the item that day. It counts only for its user. */
  capped?: true;
}

export interface StoredEvent extends UserEvent {
  time: string;
}

/** A user who was erased, or a visitor whose events so far were given to a user. */
export interface Removal {
  /** From `markOf`. */
  mark: string;
  cause: "erased" | "joined";
  /** When they were last erased. */
  time?: string;
}

export type LogEntry = { place: number } & ({ event: StoredEvent } | { removal: Removal });

export interface Added {
  /** Events that the store now holds, whether or not it had them before. */
  accepted: number;
  duplicates: number;
  /** Events from before their user was erased. */
  dropped: number;
}

export interface LiveUser {
  /** Oldest first. */
  events: StoredEvent[];
  /** Whether what the model knows of them must not be used. */
  isHidden: boolean;
}

/** Why a token's events were not stored: it has posted too many, or it is an erased visitor's. */
export type Refusal = "too-many" | "erased";

/** Each `after` is a place in the shard's log. Users' ids are canonical. */
export interface StoreCalls {
  /** With `limited`, it stores nothing, and gives null, if that user has posted too much. */
  add(request: { events: UserEvent[]; limited?: string; areMoved?: boolean }): Added | "erased" | null;
  /** For each item and who wants to count for it, whether they are the network's first today. Both are hashes. */
  claim(request: { day: number; network: string; claims: [item: number, by: number][] }): boolean[];
  user(request: { user: string; after: number }): LiveUser;
  /** The marks that hide users from a model, of all users or among the given ones. */
  hidden(request: { after: number; among?: string[] }): string[];
  log(request: { after: number; limit: number; onlyRemovals?: boolean }): LogEntry[];
  erase(request: { user: string }): { erased: number };
  erasure(request: { user: string }): { erasedAt?: string };
  /** The visitor's next events. Once none is left after `after`, it removes them all. */
  handOver(request: { user: string; after: number }): { events: StoredEvent[]; last: number };
  /** Whether the address may have another visitor. */
  admit(request: { address: string }): boolean;
  gains(request: { after: number; rules: TrendRules }): { gains: Gain[]; last: number };
  /** These two go to the object that merges the trends. `trends` gives null if `known` is still their stamp. */
  advance(request: { shard: number; last: number }): null;
  trends(request: { rules: TrendRules; known?: string }): LiveTrends | null;
  /** The jurisdiction that the store is in, or null until its first write. */
  home(request: { jurisdiction: string; isWrite: boolean }): string | null;
}

export type CallRequest<Name extends keyof StoreCalls> = Parameters<StoreCalls[Name]>[0];
export type CallAnswer<Name extends keyof StoreCalls> = ReturnType<StoreCalls[Name]>;
