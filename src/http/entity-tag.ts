import type { HonoRequest } from "hono";
import { checkOfId } from "../model/buckets.ts";
import type { Model } from "../model/model.ts";
import { keepsSecrets } from "../model/privacy.ts";
import { RULE_OPTIONS } from "../query/rules.ts";

/**
 * The model's version, and a hash of the rules and of the stamp of live trends where there are any, so that neither new
 * events nor a new default filter get a stale 304. A model that keeps secrets always has the hash, so that no copy
 * that showed them is revalidated. The hash is salted, or it would let a guess at that filter, or at the numbers of events
 * behind the stamp, be checked. The tag is weak, since compression on the way changes the bytes.
 */
export function entityTag(request: HonoRequest, model: Model, stamp?: string): string {
  const {
    card,
    pages,
    audience: { defaultFilter = "" },
  } = model;
  const rules = RULE_OPTIONS.map((name) => request.queries(name));
  if (defaultFilter === "" && !rules.some(Boolean) && !stamp && !keepsSecrets(model)) return `W/"${card.version}"`;
  return `W/"${card.version}-${checkOfId(JSON.stringify([pages.secret, defaultFilter, rules, stamp])).toString(16)}"`;
}

export function matchesTag(header: string | undefined, etag: string): boolean {
  const opaque = (tag: string): string => tag.trim().replace(/^W\//, "");
  return header?.split(",").some((tag) => opaque(tag) === opaque(etag)) ?? false;
}
