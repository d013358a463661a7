// Where the store's objects are. Each jurisdiction has objects of its own, so the first write settles which are used.
import { QueryError } from "../../model/errors.ts";

export const LOCATIONS = ["wnam", "enam", "sam", "weur", "eeur", "apac", "apac-ne", "apac-se", "oc", "afr", "me"];
export const JURISDICTIONS = ["eu", "us", "fedramp", "fedramp-high"];
export const ANYWHERE = "";

interface ObjectStub {
  fetch(url: string, init: { method: string; body: string }): Promise<{ status: number; text(): Promise<string> }>;
}

/** The part of a Durable Object namespace that the Worker uses. */
export interface EventNamespace {
  idFromName(name: string): object;
  get(id: object, options?: object): ObjectStub;
  jurisdiction?(name: string): EventNamespace;
}

/** What the store reads of the Worker's bindings. */
export interface StoreBindings {
  EVENTS: EventNamespace;
  EVENT_RETENTION_DAYS?: string | number;
  EVENT_LOCATION?: string;
  EVENT_JURISDICTION?: string;
}

/** A host may have a queue, a database or a variable of its own by the name `EVENTS`. */
export function hasEventStore<Env extends { EVENTS?: unknown }>(env: Env): env is Env & StoreBindings {
  // A service binding is an RPC proxy, on which every name is a function.
  return typeof Object(env.EVENTS).idFromName === "function" && typeof Object(env.EVENTS).fetch !== "function";
}

function choiceOf(name: string, given: unknown, choices: string[]): string {
  const value = String(given ?? "").toLowerCase();
  if (value === "" || choices.includes(value)) return value;
  throw new QueryError("unavailable", `${name} must be one of: ${choices.join(", ")}.`);
}

export function locationOf(env: Omit<StoreBindings, "EVENTS">): { locationHint?: string; jurisdiction: string } {
  return {
    locationHint: choiceOf("EVENT_LOCATION", env.EVENT_LOCATION, LOCATIONS) || undefined,
    jurisdiction: choiceOf("EVENT_JURISDICTION", env.EVENT_JURISDICTION, JURISDICTIONS),
  };
}

export function stubOf(env: StoreBindings, jurisdiction: string, name: string): ObjectStub {
  const options = { locationHint: locationOf(env).locationHint };
  const stubIn = (objects: EventNamespace, key: string): ObjectStub => objects.get(objects.idFromName(key), options);
  if (jurisdiction === ANYWHERE) return stubIn(env.EVENTS, name);
  try {
    return stubIn((env.EVENTS as Required<EventNamespace>).jurisdiction(jurisdiction), name);
  } catch (error) {
    // A local Worker has no jurisdictions. Other names give it other objects, as Cloudflare would.
    if (!String(error).includes("not implemented in workerd")) throw error;
    return stubIn(env.EVENTS, `${jurisdiction}:${name}`);
  }
}

export function misplaced(home: string, wanted: string): QueryError {
  const named = (jurisdiction: string): string =>
    jurisdiction ? `the jurisdiction "${jurisdiction}"` : "no jurisdiction";
  return new QueryError(
    "unavailable",
    `The event store was made with ${named(home)}, and the Worker now has ${named(wanted)}. Stored events cannot move, ` +
      `so nothing was read or stored. ${home ? `Set EVENT_JURISDICTION to "${home}"` : "Remove EVENT_JURISDICTION"}.`,
  );
}
