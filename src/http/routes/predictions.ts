import { OpenAPIHono } from "@hono/zod-openapi";
import type { Responder } from "../answer.ts";
import { prediction, predictions } from "../answer-schemas.ts";
import type { AppEnv } from "../bindings.ts";
import { endpoint, jsonBody } from "../endpoint.ts";
import { pairsBody, predictQuery } from "../request-schemas.ts";

const predict = endpoint({
  method: "get",
  path: "/v1/predict",
  operationId: "predict",
  summary: "The rating that a user would give an item",
  access: "user",
  request: { query: predictQuery },
  answer: prediction,
});

const predictMany = endpoint({
  method: "post",
  path: "/v1/predict",
  operationId: "predictMany",
  summary: "The ratings of many pairs, in the order given",
  access: "user",
  request: { body: jsonBody(pairsBody) },
  answer: predictions,
});

export function predictionRoutes(answer: Responder) {
  return new OpenAPIHono<AppEnv>()
    .openapi(predict, (c) => {
      const { user, item } = c.req.valid("query");
      return answer(c, (model) => model.predict(user, item), { users: [user] });
    })
    .openapi(predictMany, (c) => {
      const { pairs } = c.req.valid("json");
      return answer(c, (model) => model.predictMany(pairs), { users: pairs.map((pair) => pair.user) });
    });
}
