import { OpenAPIHono } from "@hono/zod-openapi";
import { admitAs } from "../access.ts";
import type { Responder } from "../answer.ts";
import { rankedItems } from "../answer-schemas.ts";
import type { AppEnv } from "../bindings.ts";
import { endpoint, jsonBody } from "../endpoint.ts";
import { rankBody, rankQuery } from "../request-schemas.ts";

const rank = endpoint({
  method: "post",
  path: "/v1/rank",
  operationId: "rank",
  summary: "The given items, best first for one person",
  description:
    "Unknown items come last, in their order. With `user`, it is a route about that user, and needs a token.",
  access: "anyone",
  mayNameUser: true,
  request: { query: rankQuery, body: jsonBody(rankBody) },
  answer: rankedItems,
});

export function rankRoutes(answer: Responder) {
  return new OpenAPIHono<AppEnv>().openapi(rank, async (c) => {
    const { items, ...options } = { ...c.req.valid("query"), ...c.req.valid("json") };
    const users = options.user === undefined ? [] : [options.user];
    if (users.length > 0) await admitAs("user", c);
    return answer(c, (model) => model.rank(items, options), { users });
  });
}
