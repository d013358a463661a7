// The lines that put the list of a call on a page.
import { API, type ApiCall } from "./api.ts";
import type { Fields } from "./route.ts";

const LIST_PATH = /^\/v1\/(?:(?:items|users)\/([^/]+)\/)?(similar|together|trending|recommendations)$/;

/** Missing for a list that <edge-als-list> has no kind for. Like the curl line, it never holds a token. */
export function tagLines({ path, query, body }: ApiCall): string | undefined {
  const [, inPath, list] = LIST_PATH.exec(path) ?? [];
  const isAboutUser = path.startsWith("/v1/users/");
  if (!list || (isAboutUser && list !== "recommendations")) return undefined;
  const {
    id = inPath && decodeURIComponent(inPath),
    by,
    category,
    filter,
    includeSeen,
  }: Fields = { ...query, ...body };
  const personal = by === "repeat" ? { kind: "buy-again" } : { kind: "for-you", by };
  const attributes = {
    ...(list === "recommendations" ? personal : { kind: list, item: id, by }),
    category,
    filter,
    "include-seen": includeSeen,
    ...(isAboutUser && { user: id, token: "THEIR_TOKEN" }),
    consent: list === "recommendations" ? "false" : undefined,
  };
  const written = Object.entries(attributes).map(([name, value]) => (value ? ` ${name}=${quoted(String(value))}` : ""));
  return `<script type="module" src=${quoted(`${API}/edge-als.js`)}></script>\n<edge-als-list${written.join("")}></edge-als-list>`;
}

const quoted = (text: string): string => `"${text.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}"`;
