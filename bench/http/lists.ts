// The kinds of list that are measured, each as a route and as a call.
import type { Side } from "../../src/model/manifest.ts";
import type { List, UserResult } from "../../src/query/answers.ts";
import type { Recommender } from "../../src/query/recommender.ts";

interface MeasuredList {
  /** Whose id it takes. */
  about: Side;
  path(id: string): string;
  ask(model: Recommender, id: string): Promise<List<UserResult>>;
}

export const LISTS = {
  similar: { about: "items", path: (id) => `/v1/items/${id}/similar`, ask: (model, id) => model.similar(id) },
  "top users": { about: "items", path: (id) => `/v1/items/${id}/top-users`, ask: (model, id) => model.topUsers(id) },
  recommendations: {
    about: "users",
    path: (id) => `/v1/users/${id}/recommendations`,
    ask: (model, id) => model.recommend(id),
  },
  "top users by cosine": {
    about: "items",
    path: (id) => `/v1/items/${id}/top-users?metric=cosine`,
    ask: (model, id) => model.topUsers(id, { metric: "cosine" }),
  },
  "similar users": {
    about: "users",
    path: (id) => `/v1/users/${id}/similar`,
    ask: (model, id) => model.similarUsers(id),
  },
  "similar, minRatings=0": {
    about: "items",
    path: (id) => `/v1/items/${id}/similar?minRatings=0`,
    ask: (model, id) => model.similar(id, { minRatings: 0 }),
  },
} satisfies Record<string, MeasuredList>;

export type ListName = keyof typeof LISTS;

export const MAIN_LISTS: ListName[] = ["similar", "top users", "recommendations"];
