// Gives a browser an id of its own, with a token for it.
import type { Context } from "hono";
import { isCrawler } from "../events/crawlers.ts";
import { callStore, WAIT_MS } from "../events/store/calls.ts";
import { STORE_LIMITS } from "../events/store/limits.ts";
import { hasEventStore, type StoreBindings } from "../events/store/location.ts";
import { shardOf } from "../events/store/protocol.ts";
import { erasureOfUser } from "../events/store/writes.ts";
import { isLocalOwner } from "./access.ts";
import { type AppEnv, type Bindings, type Caller, LOCAL_OWNER } from "./bindings.ts";
import { networkOf } from "./networks.ts";
import { Problem } from "./problems.ts";
import { identify, secretsOf, signVisitor } from "./tokens.ts";

export const takesVisitors = ({ VISITOR_EVENTS }: Bindings): boolean => String(VISITOR_EVENTS) === "true";

export function requireVisitors(env: Bindings): void {
  if (takesVisitors(env)) return;
  throw new Problem(403, 'Visitors may not post events. To let them, set VISITOR_EVENTS = "true".');
}

/** What signs visitors' tokens. Under `serve` with no secret, every caller is the owner, so it need not be secret. */
export function visitorSecret(c: Context<AppEnv>): string {
  const secret = secretsOf(c.env).userTokenSecret || (isLocalOwner(c) && LOCAL_OWNER);
  if (secret) return secret;
  throw new Problem(403, "Visitors' tokens cannot be signed. Set the secret USER_TOKEN_SECRET.");
}

export const erasedVisitor = (): Problem => new Problem(401, "This visitor was erased. Get a new token.");

/** If the store is slow or fails, the request goes on, since the store is then hiding the visitor's events too. */
export async function refuseErased(env: Bindings, caller: Caller): Promise<void> {
  if (caller.role !== "user" || !caller.isVisitor || !hasEventStore(env)) return;
  if ((await erasureOfUser(env, caller.id, WAIT_MS.list).catch(() => undefined))?.erasedAt) throw erasedVisitor();
}

export async function admitVisitor(c: Context<AppEnv>, store: StoreBindings): Promise<{ user: string; token: string }> {
  requireVisitors(c.env);
  const secret = visitorSecret(c);
  const header = c.req.header("Authorization");
  const secrets = { ...secretsOf(c.env), userTokenSecret: secret };
  const caller: Caller = header ? await identify(header, secrets) : { role: "anyone" };
  if (caller.role === "user" && !caller.isVisitor)
    throw new Problem(403, "Only a visitor's token can be renewed here.");
  // A shop's own browser tests run headless.
  if (caller.role !== "owner" && isCrawler((c.req.header("User-Agent") ?? "").replace("HeadlessChrome", "Chrome")))
    throw new Problem(403, "A crawler gets no visitor token.");
  await refuseErased(c.env, caller);
  if (caller.role === "anyone") {
    const address = networkOf(c.req);
    if (!(await callStore(store, shardOf(address), "admit", { address }))) {
      throw new Problem(
        429,
        `One address may get ${STORE_LIMITS.visitorsAMinute} new visitors a minute. Keep the token, and use it again.`,
      );
    }
  }
  const user = caller.role === "user" ? caller.id : `visitor-${crypto.randomUUID()}`;
  return { user, token: await signVisitor(user, secret) };
}
