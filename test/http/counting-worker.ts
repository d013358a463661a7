// A host app that counts what Cloudflare would, over storage that is slow and may fail.
import { Hono } from "hono";
import edgeAls, { recommender } from "../../src/worker.ts";

const READ_MILLISECONDS = 60;
const counts = { reads: [] as string[], calls: 0, cacheControls: [] as (string | null)[] };
let failEvery = 0;

const openCache = caches.open.bind(caches);
caches.open = async (name) => {
  const cache = await openCache(name);
  return {
    match(url) {
      counts.calls++;
      return cache.match(url);
    },
    put(url, response) {
      counts.calls++;
      counts.cacheControls.push(response.headers.get("Cache-Control"));
      return cache.put(url, response);
    },
  };
};

const slow = (binding, isR2 = false) => ({
  async get(key, options) {
    const number = counts.reads.push(`${key} ${options?.range?.offset}`);
    await scheduler.wait(READ_MILLISECONDS);
    if (isR2 && number % failEvery === 0) throw new Error("get: We encountered an internal error. (10001)");
    return binding.get(key, options);
  },
});

const everything = { minRatings: 0, limit: 100 };
const visitOf = (c) => ({ request: c.req.raw, ctx: c.executionCtx });
const direct = async (c, id, visit) => (await recommender(c.env, visit)).similar(id, everything);

/** The ways in which a host may ask, twice in one request. */
const WAYS = {
  recommender: (c, id) => direct(c, id, visitOf(c)),
  "wrapped-context": (c, id) =>
    direct(c, id, { request: c.req.raw, ctx: { waitUntil: (work) => c.executionCtx.waitUntil(work) } }),
  "own-request": async (c, id) =>
    (await edgeAls.request(`/v1/items/${id}/similar?minRatings=0&limit=100`, {}, c.env, c.executionCtx)).json(),
};

const objectState = { storage: {}, waitUntil() {} };

const host = new Hono()
  .get("/page/:way", async (c) => {
    const lists = await Promise.all(["i1", "i2"].map((id) => WAYS[c.req.param("way")](c, id)));
    for (let call = 0; call < 10; call++) {
      counts.calls++;
      await (await fetch(c.req.query("backend"))).text();
    }
    return c.json(lists);
  })
  .get("/from-object/:id", async (c) =>
    c.json(await direct(c, c.req.param("id"), { request: c.req.raw, ctx: objectState })),
  )
  .get("/counts", (c) => c.json(counts))
  .get("/fail-every/:count", (c) => {
    failEvery = Number(c.req.param("count"));
    return c.json({});
  })
  .route("/", edgeAls);

let bindings: object | undefined;

export default {
  fetch(request, env, context) {
    bindings ??= { MODELS: slow(env.MODELS, true), POINTER: slow(env.POINTER) };
    return host.fetch(request, bindings, context);
  },
};
