import { sign, verify } from "hono/jwt";
import { timingSafeEqual } from "hono/utils/buffer";
import type { Bindings, Caller } from "./bindings.ts";
import { Problem } from "./problems.ts";

const VISITOR_SECONDS = 365 * 86_400;

interface Secrets {
  apiToken?: string;
  userTokenSecret?: string;
}

/** A header cannot end in white space, so a token that was stored with its line break could never match. */
export const secretsOf = (env: Bindings): Secrets => ({
  apiToken: env.API_TOKEN?.trim(),
  userTokenSecret: env.USER_TOKEN_SECRET,
});

const tokenIn = (header: string | undefined): string | undefined => header?.match(/^Bearer +(.+)$/i)?.[1];

export async function holdsApiToken(header: string | undefined, apiToken: string | undefined): Promise<boolean> {
  const token = tokenIn(header);
  return Boolean(token && apiToken && (await timingSafeEqual(token, apiToken)));
}

/** Who sent this `Authorization` header. Throws a 401 unless it holds a good token. */
export async function identify(header: string | undefined, { apiToken, userTokenSecret }: Secrets): Promise<Caller> {
  const token = tokenIn(header);
  if (!token) throw new Problem(401, "This route is private. Send the header `Authorization: Bearer TOKEN`.");
  if (await holdsApiToken(header, apiToken)) return { role: "owner" };
  if (!userTokenSecret) throw wrongToken();

  const { sub, exp, nbf, visitor } = await verifiedClaims(token, userTokenSecret);
  // The times are checked here, since the host chooses Hono's version, and older ones let `exp: 0` last for ever.
  const now = Date.now() / 1000;
  if (typeof exp !== "number") throw new Problem(401, "A user token must have `exp`, in seconds since 1970.");
  if (exp <= now) throw new Problem(401, "The token has expired. Get a new one.");
  if (nbf !== undefined && !(Number(nbf) <= now)) throw new Problem(401, "The token's `nbf` has not come yet.");
  if (typeof sub !== "string" || sub === "") {
    throw new Problem(401, "A user token must have `sub`, the user's id as a string.");
  }
  return { role: "user", id: sub, isVisitor: visitor === true };
}

/** The claim `visitor` is what lets it be renewed, which a user's own short-lived token must not be. */
export async function signVisitor(id: string, secret: string): Promise<string> {
  const exp = Math.floor(Date.now() / 1000) + VISITOR_SECONDS;
  return sign({ sub: id, exp, visitor: true }, await keyOf(secret), "HS256");
}

/** 128 bits of an HMAC, in base 64. */
export async function keyedHash(text: string, secret: string): Promise<string> {
  const digest = await crypto.subtle.sign("HMAC", await keyOf(secret), new TextEncoder().encode(text));
  return btoa(String.fromCharCode(...new Uint8Array(digest, 0, 16)));
}

/** Given text, Hono would take a secret that holds "PUBLIC" or "PRIVATE" for a PEM key. */
function keyOf(secret: string): Promise<CryptoKey> {
  const bytes = new TextEncoder().encode(secret);
  return crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["sign", "verify"]);
}

async function verifiedClaims(token: string, secret: string): Promise<Record<string, unknown>> {
  const key = await keyOf(secret);
  try {
    // `iat` is not checked: a signer whose clock runs a second ahead would see its fresh tokens refused.
    return { ...(await verify(token, key, { alg: "HS256", exp: false, nbf: false, iat: false })) };
  } catch {
    throw wrongToken();
  }
}

function wrongToken(): Problem {
  return new Problem(401, "The token is not valid. Send API_TOKEN, or an HS256 JWT signed with USER_TOKEN_SECRET.");
}
