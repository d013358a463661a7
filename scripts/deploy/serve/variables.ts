import { retentionMs } from "../../../src/events/store/limits.ts";
import { locationOf } from "../../../src/events/store/location.ts";
import { LOCAL_OWNER } from "../../../src/http/bindings.ts";
import { isLoopback } from "./address.ts";

const NAMES = [
  "API_TOKEN",
  "USER_TOKEN_SECRET",
  "PUBLIC_USER_ROUTES",
  "CORS_ORIGINS",
  "EXPLORER",
  "DEFAULT_FILTER",
  "VISITOR_EVENTS",
  "EVENT_RETENTION_DAYS",
  "EVENT_LOCATION",
  "EVENT_JURISDICTION",
] as const;

export type Variables = Partial<Record<(typeof NAMES)[number], string>>;

/** The Worker's variables, from the environment. Private routes are open only on loopback, and with no secret set. */
export function workerVariables(host: string, environment: NodeJS.ProcessEnv): Variables {
  const variables: Variables = {};
  for (const name of NAMES) if (environment[name]) variables[name] = environment[name];
  // These throw now, where a Worker could only log it.
  retentionMs(variables.EVENT_RETENTION_DAYS);
  locationOf(variables);
  if (!isLoopback(host)) delete variables.PUBLIC_USER_ROUTES;
  else if (!variables.API_TOKEN && !variables.USER_TOKEN_SECRET) variables.PUBLIC_USER_ROUTES ??= "true";
  return variables;
}

/** Where those have opened the private routes, it is to callers on this machine alone, who are the owner. */
export function withLocalOwner(variables: Variables): Record<string, string> {
  const { PUBLIC_USER_ROUTES, API_TOKEN, USER_TOKEN_SECRET } = variables;
  const isOpen = PUBLIC_USER_ROUTES === "true" && !API_TOKEN && !USER_TOKEN_SECRET;
  return isOpen ? { ...variables, [LOCAL_OWNER]: "true" } : variables;
}

export function describeAccess({ API_TOKEN, USER_TOKEN_SECRET, PUBLIC_USER_ROUTES }: Variables): string {
  if (API_TOKEN || USER_TOKEN_SECRET) return "Routes about users need `Authorization: Bearer TOKEN`.";
  if (PUBLIC_USER_ROUTES === "true") return "Routes about users are open, to this machine only.";
  return "Routes about users are closed. Set API_TOKEN in the environment to use them.";
}
