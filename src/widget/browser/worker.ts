// The Worker that served this script.
import { type Client, createClient, type RequestError } from "../client/index.ts";
import type { StoreUse } from "../store-use.ts";
import type { Credentials } from "./page.ts";

/** The Worker writes it in front of the script. */
declare const EDGE_ALS_STORE: StoreUse;

export const storeUse: StoreUse = EDGE_ALS_STORE;

export const url: string = new URL(".", import.meta.url).href;

/** It sends no token, so browsers and caches may share its answers. */
export const anonymous: Client = createClient({ url });

export const clientOf = ({ token }: Credentials): Client => createClient({ url, token });

/** For `catch`: gives true if the Worker refused the token, and passes any other failure on. */
export const ifRefused = (error: RequestError): true | Promise<never> => error.status === 401 || Promise.reject(error);

export function warn(error: unknown): undefined {
  console.warn(`edge-als: ${(error as Error).message}`);
}
