import type { EventNamespace } from "../events/store/location.ts";
import type { ObjectStore } from "../model/object-store.ts";

/** The part of a KV namespace that the Worker uses. */
export interface PointerStore {
  get(key: string): Promise<string | null>;
}

/** Where the published models are, and what holds for all their lists. */
export interface ModelBindings {
  MODELS: ObjectStore;
  POINTER: PointerStore;
  /** A filter that every list of items must pass, such as `in_stock = true`. */
  DEFAULT_FILTER?: string;
  /** The event store: Durable Objects of the class `EventStore`. */
  EVENTS?: EventNamespace;
  /** The region in which Cloudflare should create the store's objects, such as `weur`. */
  EVENT_LOCATION?: string;
  /** The jurisdiction that the store's objects never leave, such as `eu`. It cannot change after the first event. */
  EVENT_JURISDICTION?: string;
}

export interface Bindings extends ModelBindings {
  /** Opens every private route. */
  API_TOKEN?: string;
  /** Signs the tokens that open one user's own routes. */
  USER_TOKEN_SECRET?: string;
  /** `"true"` opens the private routes to everyone, for as long as neither secret is set. */
  PUBLIC_USER_ROUTES?: string | boolean;
  /** The sites whose pages may call the API, with commas between them, or `*`. */
  CORS_ORIGINS?: string;
  /** `"false"` switches the explorer off. */
  EXPLORER?: string | boolean;
  /** `"true"` lets anyone get a visitor's token, and post events with it. */
  VISITOR_EVENTS?: string | boolean;
  /** How long the store keeps an event; 90 by default. */
  EVENT_RETENTION_DAYS?: string | number;
}

/** The variable that `serve` sets where only this machine can call it, and no secret is set. */
export const LOCAL_OWNER = "EDGE_ALS_LOCAL_OWNER";

/** What a request was let in as. */
export type Caller = { role: "anyone" } | { role: "owner" } | { role: "user"; id: string; isVisitor?: boolean };

export interface AppEnv {
  Bindings: Bindings;
  /** A host app shares these variables, hence the prefix. */
  Variables: { edgeAlsCaller?: Caller; edgeAlsLacksStore?: boolean };
}
