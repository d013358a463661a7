// The real Worker, with its storage behind a meter.
/// <reference path="../../src/kernel-wasm.d.ts" />
import type { Bindings, PointerStore } from "../../src/http/bindings.ts";
import app from "../../src/index.ts";
import kernel from "../../src/kernel/kernel.wasm";
import { POINTER_KEY, parsePointer } from "../../src/model/pointer.ts";
import type { SharedCache } from "../../src/model/remote-storage.ts";
import { Isolate } from "../../src/query/isolate.ts";
import { LISTS, type ListName } from "./lists.ts";
import { Meter, noCounts } from "./meter.ts";

type ProbeContext = Parameters<typeof app.fetch>[2];

const ROUND_MILLISECONDS = 25;
/** Every call is a miss, which is the most that a query can ask of the cache. */
const EMPTY_CACHE: SharedCache = { match: async () => undefined, put: async () => {} };

const counts = noCounts();
const openCache = caches.open.bind(caches);
/** Set by an isolate's first request. The Worker remembers a pointer by its binding, so all requests get the same. */
let first: { delay: number; pointer: PointerStore } | undefined;

/** One query with nothing cached, which is quicker than starting workerd again. */
async function countCold(env: Bindings, list: ListName, id: string): Promise<Response> {
  const meter = new Meter(ROUND_MILLISECONDS);
  const { version, manifest } = parsePointer((await meter.pointer(env.POINTER).get(POINTER_KEY)) as string);
  const remote = { bucket: meter.bucket(env.MODELS), cache: meter.cache(EMPTY_CACHE), origin: "http://localhost" };
  await LISTS[list].ask(await new Isolate(kernel).open(version, { ...remote, manifest }), id);
  return Response.json(meter.counts);
}

/** `caches` is the whole isolate's, so only the first request, which comes alone, has its calls queue with its reads. */
function meterFirstCache(meter: Meter): void {
  caches.open = async (name) => {
    caches.open = openCache;
    return meter.cache(await openCache(name)) as Cache;
  };
}

export default {
  fetch(request: Request, env: Bindings, context: ProbeContext): Response | Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/probe/cold")
      return countCold(env, searchParams.get("list") as ListName, searchParams.get("id") ?? "");
    if (pathname === "/probe/counts") return Response.json(counts);
    const delay = first?.delay ?? Number(request.headers.get("Read-Delay"));
    const meter = new Meter(delay, { counts });
    if (!first && delay > 0) meterFirstCache(meter);
    // The pointer is read before all else, so it never has to queue.
    first ??= { delay, pointer: new Meter(delay, { counts, atOnce: Infinity }).pointer(env.POINTER) };
    const metered = { ...env, MODELS: meter.bucket(env.MODELS), POINTER: first.pointer };
    // With no context, the Worker does without the Cache API.
    return app.fetch(request, metered, request.headers.has("Skip-Cache") ? undefined : context);
  },
};
