import { OpenAPIHono } from "@hono/zod-openapi";
import type { Responder } from "../answer.ts";
import { health } from "../answer-schemas.ts";
import type { AppEnv } from "../bindings.ts";
import { modelCard } from "../card-schema.ts";
import { endpoint } from "../endpoint.ts";

const card = endpoint({
  method: "get",
  path: "/v1/model",
  operationId: "card",
  summary: "The live model's card: its size, settings and scores",
  access: "anyone",
  answer: modelCard,
});

const readiness = endpoint({
  method: "get",
  path: "/health",
  operationId: "health",
  summary: "Whether a model is live and can be opened",
  access: "anyone",
  answer: health,
});

export function modelRoutes(answer: Responder) {
  return new OpenAPIHono<AppEnv>()
    .openapi(card, (c) => answer(c, (model) => model.card))
    .openapi(readiness, (c) =>
      answer(c, (model) => ({ status: "ok" as const, model: model.card.version }), { fresh: true }),
    );
}
