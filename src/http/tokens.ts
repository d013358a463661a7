import { verify } from "hono/jwt";
import { timingSafeEqual } from "hono/utils/buffer";
import { JwtTokenExpired, JwtTokenNotBefore } from "hono/utils/jwt/types";
import type { Caller } from "./bindings.ts";
import { Problem } from "./problems.ts";

interface Secrets {
  apiToken?: string;
  userTokenSecret?: string;
}

/** Who sent this `Authorization` header. Throws a 401 unless it holds a good token. */
export async function identify(header: string | undefined, { apiToken, userTokenSecret }: Secrets): Promise<Caller> {
  const token = header?.match(/^Bearer +(.+)$/i)?.[1];
  if (!token) throw new Problem(401, "This route is private. Send the header `Authorization: Bearer TOKEN`.");
  if (apiToken && (await timingSafeEqual(token, apiToken))) return { role: "owner" };
  if (!userTokenSecret) throw wrongToken();

  const { sub, exp } = await verifiedClaims(token, userTokenSecret);
  if (exp === undefined) throw new Problem(401, "A user token must have `exp`, the time at which it expires.");
  if (typeof sub !== "string" || sub === "") {
    throw new Problem(401, "A user token must have `sub`, the user's id as a string.");
  }
  return { role: "user", id: sub };
}

async function verifiedClaims(token: string, secret: string): Promise<{ sub?: unknown; exp?: number }> {
  // Given text, Hono would take a secret that holds "PUBLIC" or "PRIVATE" for a PEM key.
  const bytes = new TextEncoder().encode(secret);
  const key = await crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["verify"]);
  try {
    // `iat` is not checked: a signer whose clock runs a second ahead would see its fresh tokens refused.
    return await verify(token, key, { alg: "HS256", iat: false });
  } catch (error) {
    if (error instanceof JwtTokenExpired) throw new Problem(401, "The token has expired. Get a new one.");
    if (error instanceof JwtTokenNotBefore) throw new Problem(401, "The token is not valid yet. Check its `nbf`.");
    throw wrongToken();
  }
}

function wrongToken(): Problem {
  return new Problem(401, "The token is not valid. Send API_TOKEN, or an HS256 JWT signed with USER_TOKEN_SECRET.");
}
