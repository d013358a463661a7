// Somebody's own Worker, with the app mounted in it twice.
import { Hono } from "hono";
import type { Bindings } from "../../src/http/bindings.ts";
import { liveRecommender } from "../../src/http/live-model.ts";
import edgeAls from "../../src/index.ts";
import kernel from "../../src/kernel/kernel.wasm";

export default new Hono<{ Bindings: Bindings }>()
  .route("/shops/:shop/recs", edgeAls)
  .route("/", edgeAls)
  .get("/", (c) => c.text("the host's home"))
  .post("/v1/orders", async (c) => c.text(`${(await c.req.text()).length} bytes`))
  .get("/fails", () => {
    throw new Error("the host's fault");
  })
  .get("/books/:id", async (c) => {
    const recommender = await liveRecommender(kernel, c.env, { request: c.req.raw, ctx: c.executionCtx });
    return c.json(await recommender.similar(c.req.param("id"), { limit: 3 }));
  })
  .notFound((c) => c.text("the host's 404", 404))
  .onError((error, c) => c.text(error.message, 418));
