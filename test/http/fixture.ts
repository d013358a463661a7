import { sign } from "hono/jwt";
import { expect } from "vitest";
import { generatedContents, packedModel } from "../support/models.ts";
import { shared } from "../support/shared.ts";
import { withSignals } from "../support/signals.ts";

/** Each of these is both a user and an item of the model, and is part of that item's title. */
export const AWKWARD_IDS = [
  ...[".", "..", "-", "a/b", "a/../b", "%2F", "%", "100%25", "a b", "a+b", "a?b#c&d=e", "a\\b", "a\nb", ":id"],
  ...['"quoted"', "it's", "📚", "é", "007", "7", "__proto__", "constructor", "similar", "=1+1", "x".repeat(256)],
];

export const FORMULA_TITLE = '=HYPERLINK("http://127.0.0.1/", "Café, open")';

export const USER = "reader";
export const OTHER_USER = "another reader";
export const ITEM = "book";

/** A generated model whose first users and items have the ids above, and the user `USER` a known history. */
export function awkwardContents(seed = 1) {
  const contents = generatedContents({ users: 400, items: 600, rank: 8, seed });
  const names = new Map([ITEM, ...AWKWARD_IDS].map((name, index) => [contents.itemIds[index], name]));
  const rename = (id: string) => names.get(id) ?? `i${id}`;
  const titleOf = (id: string) => (id === ITEM ? FORMULA_TITLE : `Awkward ${id} title`);
  contents.catalogue = new Map(
    [...(contents.catalogue ?? [])].map(([id, item]) => [
      rename(id),
      names.has(id)
        ? { title: titleOf(rename(id)), categories: ["Sci/Fi & 📚"], details: [["__proto__", "kept"]] }
        : item,
    ]),
  );
  if (contents.features) contents.features.itemIds = contents.features.itemIds.map(rename);
  contents.itemIds = contents.itemIds.map(rename);
  contents.userIds = contents.userIds.map((id, index) => [USER, OTHER_USER, ...AWKWARD_IDS][index] ?? `user-${id}`);
  return contents;
}

export const awkwardModel = ({ paged = false, seed = 1, blended = false } = {}) =>
  shared(`awkward-${paged}-${seed}-${blended}`, async () => {
    const contents = awkwardContents(seed);
    return packedModel(blended ? await withSignals(contents) : contents, { paged });
  });

export const OPEN = { PUBLIC_USER_ROUTES: "true" };
export const SECRETS = { API_TOKEN: "the api token", USER_TOKEN_SECRET: "a PRIVATE secret, not a PUBLIC key" };

export const post = (body: unknown, headers: Record<string, string> = {}) => ({
  method: "POST",
  headers: { "Content-Type": "application/json", ...headers },
  body: JSON.stringify(body),
});

export const bearer = (token: string) => ({ Authorization: `Bearer ${token}` });

export const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

export async function signed(
  claims: Record<string, unknown>,
  secret = SECRETS.USER_TOKEN_SECRET,
  bits: 256 | 512 = 256,
) {
  const algorithm = { name: "HMAC", hash: `SHA-${bits}` };
  const key = await crypto.subtle.importKey("raw", new TextEncoder().encode(secret), algorithm, false, ["sign"]);
  return sign(claims, key, `HS${bits}`);
}

/** Checks that a response is a well-formed problem that no cache keeps, and gives its detail. */
export async function problemDetail(pending: Response | Promise<Response>, status: number): Promise<string> {
  const response = await pending;
  const body = await response.json();
  expect({ status: response.status, body }).toEqual({
    status,
    body: { type: "about:blank", title: expect.any(String), status, detail: expect.any(String) },
  });
  expect(response.headers.get("Content-Type")).toBe("application/problem+json");
  expect(response.headers.get("Cache-Control")).toBe("no-store");
  expect(response.headers.get("ETag")).toBeNull();
  return body.detail;
}
