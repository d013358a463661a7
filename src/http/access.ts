import type { Context, MiddlewareHandler } from "hono";
import { type AppEnv, type Caller, LOCAL_OWNER } from "./bindings.ts";
import { Problem } from "./problems.ts";
import { holdsApiToken, identify, secretsOf } from "./tokens.ts";

/** Who may call a route: `anyone`; the `owner` of the API token; or the owner and the `user` whom it is about. */
export type Access = Caller["role"];

/** Checks access before the body is read. `PUBLIC_USER_ROUTES` opens no route that `needsToken`. */
export function admit(access: Access, needsToken = false): MiddlewareHandler<AppEnv> {
  return async (c, next) => {
    await admitAs(access, c, needsToken);
    await next();
  };
}

/** The same, for a route whose access follows from its body. */
export async function admitAs(access: Access, c: Context<AppEnv>, needsToken = false): Promise<void> {
  const caller: Caller = access === "anyone" ? { role: "anyone" } : await privateCaller(c, needsToken);
  if (caller.role === "user" && access !== "user") throw notYours();
  c.set("edgeAlsCaller", caller);
}

/** Whether the caller has shown that they are the owner, on any route. `PUBLIC_USER_ROUTES` is no proof. */
export async function isProvenOwner(c: Context<AppEnv>): Promise<boolean> {
  return isLocalOwner(c) || holdsApiToken(c.req.header("Authorization"), secretsOf(c.env).apiToken);
}

/** The headers that proxies, tunnels and CDNs add. */
const FORWARDING =
  /forward|^via$|(client|real|connecting|remote|originating|user)-?(ip|addr)|^(cf|cdn|fly|ngrok|tailscale|proxy|x-(original|envoy|amzn|azure|vercel))-/;

/** `serve` on loopback vouches for its callers, unless they have come under another site's name or through a proxy. */
export function isLocalOwner({ req, env }: Context<AppEnv>): boolean {
  const isLoopback = (): boolean => /^(127(\.\d+){3}|\[::1\]|localhost)$/.test(new URL(req.url).hostname);
  return LOCAL_OWNER in env && isLoopback() && !Object.keys(req.header()).some((name) => FORWARDING.test(name));
}

/**
 * The caller, once the users whom the request is about are known. It fails closed: a route with no access rule
 * answers nobody, and one that names no user answers no user token.
 */
export function authorize(c: Context<AppEnv>, users: string[]): Caller {
  const caller = c.get("edgeAlsCaller");
  if (!caller) throw new Error(`The route of ${c.req.path} has no access rule.`);
  if (caller.role === "user" && (users.length === 0 || users.some((user) => user !== caller.id))) throw notYours();
  return caller;
}

async function privateCaller(c: Context<AppEnv>, needsToken: boolean): Promise<Caller> {
  const { env } = c;
  const secrets = secretsOf(env);
  if (secrets.apiToken || secrets.userTokenSecret) return identify(c.req.header("Authorization"), secrets);
  if (isLocalOwner(c)) {
    // A visitor's token has nothing to guard here, but its holder is still a visitor.
    return identify(c.req.header("Authorization"), { userTokenSecret: LOCAL_OWNER }).catch(() => ({ role: "owner" }));
  }
  if (LOCAL_OWNER in env) {
    throw new Problem(
      403,
      "With no secret set, routes about users answer only this machine, and not through a proxy. Set API_TOKEN.",
    );
  }
  if (needsToken) {
    throw new Problem(
      403,
      "This route needs a token, whatever PUBLIC_USER_ROUTES says. Set the secret API_TOKEN or USER_TOKEN_SECRET.",
    );
  }
  if (String(env.PUBLIC_USER_ROUTES) === "true") return { role: "owner" };
  throw new Problem(
    403,
    'Routes about users are closed. Set the secret API_TOKEN or USER_TOKEN_SECRET, or open them to everyone with PUBLIC_USER_ROUTES = "true".',
  );
}

function notYours(): Problem {
  return new Problem(
    403,
    "A user token opens only the recommendations, ratings and predictions of the user in its `sub`, and posts or erases only their events.",
  );
}
