import { OpenAPIHono } from "@hono/zod-openapi";
import type { Responder } from "../answer.ts";
import { recommendations, userList, userRatings, visitorList } from "../answer-schemas.ts";
import type { AppEnv } from "../bindings.ts";
import { endpoint, jsonBody } from "../endpoint.ts";
import {
  historyBody,
  idOf,
  idPath,
  itemOptionsIn,
  ratingsQuery,
  recommendQuery,
  similarUsersQuery,
  visitorQuery,
} from "../request-schemas.ts";

const recommend = endpoint({
  method: "get",
  path: "/v1/users/{id}/recommendations",
  operationId: "recommend",
  summary: "The best items that a user has not seen",
  description: 'An unknown user gets the bestsellers, with `by: "popular"`.',
  access: "user",
  request: { params: idPath, query: recommendQuery },
  answer: recommendations,
});

const recommendWithEvents = endpoint({
  method: "post",
  path: "/v1/users/{id}/recommendations",
  operationId: "recommendWithEvents",
  summary: "Recommendations from a user's stored history and newer events",
  description: "The events are not stored.",
  access: "user",
  request: { params: idPath, query: recommendQuery, body: jsonBody(historyBody) },
  answer: visitorList,
});

const recommendToVisitor = endpoint({
  method: "post",
  path: "/v1/recommendations",
  operationId: "recommendToVisitor",
  summary: "Recommendations for a visitor whom the model has never met",
  access: "anyone",
  request: { query: visitorQuery, body: jsonBody(historyBody) },
  answer: visitorList,
});

const similar = endpoint({
  method: "get",
  path: "/v1/users/{id}/similar",
  operationId: "similarUsers",
  summary: "The nearest users by cosine",
  access: "owner",
  request: { params: idPath, query: similarUsersQuery },
  answer: userList,
});

const ratings = endpoint({
  method: "get",
  path: "/v1/users/{id}/ratings",
  operationId: "ratings",
  summary: "A user's own history, best first",
  access: "user",
  request: { params: idPath, query: ratingsQuery },
  answer: userRatings,
});

export function userRoutes(answer: Responder) {
  return new OpenAPIHono<AppEnv>()
    .openapi(recommend, (c) => {
      const query = c.req.valid("query");
      const user = idOf(c.req.valid("param"), query);
      return answer(c, (model) => model.recommend(user, query), { users: [user] });
    })
    .openapi(recommendWithEvents, (c) => {
      const { history, ...options } = { ...c.req.valid("query"), ...c.req.valid("json") };
      const user = idOf(c.req.valid("param"), options);
      return answer(c, (model) => model.recommendFrom(history, { ...options, user }), { users: [user] });
    })
    .openapi(recommendToVisitor, (c) => {
      const { history, ...options } = { ...c.req.valid("query"), ...c.req.valid("json") };
      return answer(c, (model) => model.recommendFrom(history, options));
    })
    .openapi(similar, (c) => {
      const query = { ...c.req.valid("query"), ...itemOptionsIn(c.req) };
      return answer(c, (model) => model.similarUsers(idOf(c.req.valid("param"), query), query));
    })
    .openapi(ratings, (c) => {
      const query = c.req.valid("query");
      const user = idOf(c.req.valid("param"), query);
      return answer(c, (model) => model.ratings(user, query), { users: [user] });
    });
}
