// Joins the pointer in KV to the recommender over R2.

import type { LiveModel } from "../events/live.ts";
import { hasEventStore } from "../events/store/location.ts";
import { StoreSource } from "../events/store-source.ts";
import { QueryError } from "../model/errors.ts";
import type { Audience } from "../model/model.ts";
import { type ModelPointer, POINTER_KEY, POINTER_TTL_SECONDS, parsePointer } from "../model/pointer.ts";
import { ReadClaims } from "../model/read-claims.ts";
import type { Remote, Usage } from "../model/remote-storage.ts";
import { RequestBudget } from "../model/request-budget.ts";
import { Isolate } from "../query/isolate.ts";
import { Recommender, type ShownRecommender } from "../query/recommender.ts";
import type { ModelBindings, PointerStore } from "./bindings.ts";
import { FORMAT_MARKER } from "./format-marker.ts";

/** The request that is being served. With it, pages are also kept in the data centre's cache. */
export interface RequestContext {
  request: { url: string };
  ctx: { waitUntil(work: Promise<unknown>): void };
}

/** Not the default cache: a zone's CDN serves that one to anyone who knows a key, and pages hold users' histories. */
const PAGE_CACHE = "edge-als";

// Finished values only: a pending promise would never settle if the request that started it were cancelled.
const pointers = new WeakMap<PointerStore, ModelPointer & { readAt: number }>();
const pointerReads = new ReadClaims<PointerStore>();
const isolates = new WeakMap<WebAssembly.Module, Isolate>();
const budgets = new WeakMap<object, RequestBudget>();

/** The one isolate of a kernel, so that the app and its host's own handlers share one bounded cache. */
export function isolateOf(kernel: WebAssembly.Module): Isolate {
  const isolate = isolates.get(kernel) ?? new Isolate(kernel);
  isolates.set(kernel, isolate);
  return isolate;
}

/** The live model. It keeps to one version, so get a new one for each request. */
export async function liveModel(
  kernel: WebAssembly.Module,
  env: ModelBindings,
  { visit, usage, ...caller }: { visit?: RequestContext; usage?: Usage } & Omit<Audience, "defaultFilter">,
): Promise<LiveModel> {
  const { version, manifest } = await livePointer(env, visit);
  const remote = { bucket: env.MODELS, manifest, usage, ...(visit && (await remoteOf(visit))) };
  // A variable in wrangler's configuration may be any JSON. Such a filter fails to parse, and so fails closed.
  const audience = { ...caller, defaultFilter: String(env.DEFAULT_FILTER ?? "") };
  const model = await isolateOf(kernel).model(version, remote, audience);
  return hasEventStore(env) ? { ...model, live: new StoreSource(env, model, remote.waitUntil) } : model;
}

export async function liveRecommender(
  kernel: WebAssembly.Module,
  env: ModelBindings,
  visit?: RequestContext,
  { owner }: { owner?: boolean } = {},
): Promise<ShownRecommender> {
  return new Recommender(await liveModel(kernel, env, { visit, isOwner: owner === true }));
}

async function remoteOf(visit: RequestContext): Promise<Partial<Remote>> {
  return {
    // Pages can always come from R2 instead.
    cache: typeof caches === "undefined" ? undefined : await caches.open(PAGE_CACHE).catch(() => undefined),
    origin: new URL(visit.request.url).origin,
    waitUntil: (work) => visit.ctx.waitUntil(work),
    budget: budgetOf(visit),
  };
}

/** A host may pass on a `Request` of its own making, or wrap the context, so either one identifies the request. */
function budgetOf({ request, ctx }: RequestContext): RequestBudget {
  // A Durable Object's state can stand in for a context, but it lasts for many requests.
  const keys = "storage" in ctx ? [request] : [request, ctx];
  const budget = keys.map((key) => budgets.get(key)).find(Boolean) ?? new RequestBudget();
  for (const key of keys) budgets.set(key, budget);
  return budget;
}

function livePointer(env: ModelBindings, visit?: RequestContext): Promise<ModelPointer> {
  if (!env.MODELS || !env.POINTER) {
    const remedy = "Bind an R2 bucket as MODELS and a KV namespace as POINTER; `edge-als init` shows how.";
    throw new QueryError("unavailable", `The Worker has no storage. ${remedy}`);
  }
  const recent = (): ModelPointer | undefined => {
    const known = pointers.get(env.POINTER);
    return known && Date.now() - known.readAt < POINTER_TTL_SECONDS * 1000 ? known : undefined;
  };
  return pointerReads.join(visit?.ctx)(env.POINTER, recent, () => readPointer(env.POINTER));
}

async function readPointer(namespace: PointerStore): Promise<ModelPointer> {
  const readAt = Date.now();
  let text: string | null;
  try {
    text = await namespace.get(POINTER_KEY);
  } catch (cause) {
    const known = pointers.get(namespace);
    // While KV is down, the last version that was live is better than no answer.
    if (known) return known;
    throw new QueryError("unavailable", "KV did not say which model is live. Try again.", { cause });
  }
  const pointer = pointerIn(text);
  pointers.set(namespace, { ...pointer, readAt });
  return pointer;
}

function pointerIn(text: string | null): ModelPointer {
  if (text === null) {
    const remedy = "Run `edge-als train RATINGS`, then `edge-als publish --remote` (`--local` for `wrangler dev`).";
    throw new QueryError("unavailable", `No model is published. ${remedy}`);
  }
  try {
    return parsePointer(text);
  } catch (error) {
    // Every way to a model passes here, so no bundler can drop the marker.
    throw new QueryError("damaged", `${(error as Error).message} ${FORMAT_MARKER}`);
  }
}
