import { script } from "./built.ts";
import type { StoreUse } from "./store-use.ts";

/** The text of /edge-als.js, and a tag that changes with it. */
export function widgetScript(store: StoreUse): { text: string; etag: string } {
  return { text: `const EDGE_ALS_STORE="${store}";${script.text}`, etag: `W/"${script.sha256.slice(0, 16)}-${store}"` };
}
