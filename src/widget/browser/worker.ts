// The Worker that served this script.
import { type Client, createClient } from "../client/index.ts";
import type { StoreUse } from "../store-use.ts";
import type { Credentials } from "./page.ts";

/** The Worker writes it in front of the script. */
declare const EDGE_ALS_STORE: StoreUse;

export const storeUse: StoreUse = EDGE_ALS_STORE;

export const url: string = new URL(".", import.meta.url).href;

/** It sends no token, so browsers and caches may share its answers. */
export const anonymous: Client = createClient({ url });

export const clientOf = ({ token }: Credentials): Client => createClient({ url, token });

export function warn(error: unknown): undefined {
  console.warn(`edge-als: ${(error as Error).message}`);
}
