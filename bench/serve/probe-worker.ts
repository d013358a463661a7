// The real Worker, with its storage behind a meter.
/// <reference path="../../src/kernel-wasm.d.ts" />
import type { Bindings } from "../../src/http/bindings.ts";
import app from "../../src/index.ts";
import kernel from "../../src/kernel/kernel.wasm";
import { POINTER_KEY, parsePointer } from "../../src/model/pointer.ts";
import type { SharedCache } from "../../src/model/remote-storage.ts";
import { Isolate } from "../../src/query/isolate.ts";
import { LISTS, type ListName } from "./lists.ts";
import { Meter } from "./meter.ts";

type Context = Parameters<typeof app.fetch>[2];

const ROUND_MILLISECONDS = 25;
/** Every call is a miss, which is the most that a query can ask of the cache. */
const EMPTY_CACHE: SharedCache = { match: async () => undefined, put: async () => {} };

let metered: { meter: Meter; env: Bindings } | undefined;

/** One query with nothing cached, which is quicker than starting workerd again. */
async function countCold(env: Bindings, list: ListName, id: string): Promise<Response> {
  const meter = new Meter(ROUND_MILLISECONDS);
  const { version } = parsePointer((await meter.pointer(env.POINTER).get(POINTER_KEY)) as string);
  const remote = { bucket: meter.bucket(env.MODELS), cache: meter.cache(EMPTY_CACHE), origin: "http://localhost" };
  await LISTS[list].ask(await new Isolate(kernel).open(version, remote), id);
  return Response.json(meter.counts);
}

export default {
  fetch(request: Request, env: Bindings, context: Context): Response | Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/probe/cold")
      return countCold(env, searchParams.get("list") as ListName, searchParams.get("id") ?? "");
    if (pathname === "/probe/counts") return Response.json(metered?.meter.counts);
    // An isolate's first request sets the delay for all its reads.
    if (!metered) {
      const meter = new Meter(Number(request.headers.get("Read-Delay")));
      metered = { meter, env: { ...env, MODELS: meter.bucket(env.MODELS), POINTER: meter.pointer(env.POINTER) } };
    }
    // With no context, the Worker does without the Cache API.
    return app.fetch(request, metered.env, request.headers.has("Skip-Cache") ? undefined : context);
  },
};
