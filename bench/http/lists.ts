// The kinds of list that are measured, each as a route and as a call.
import type { Side } from "../../src/model/manifest.ts";
import type { HistoryEvent, List, UserResult } from "../../src/query/answers.ts";
import type { Recommender } from "../../src/query/recommender.ts";

export type Subject = Side | "visitors";

const historyOf = (id: string): HistoryEvent[] => id.split(",").map((item) => ({ item }));

export interface MeasuredList {
  /** Whose id it takes. A visitor's id is the ids of their items, between commas. */
  about: Subject;
  path(id: string): string;
  body?(id: string): object;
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
  "with repeats": {
    about: "users",
    path: (id) => `/v1/users/${id}/recommendations?includeSeen=true`,
    ask: (model, id) => model.recommend(id, { includeSeen: true }),
  },
  "a visitor": {
    about: "visitors",
    path: () => "/v1/recommendations",
    body: (id) => ({ history: historyOf(id) }),
    ask: (model, id) => model.recommendFrom(historyOf(id)),
  },
  together: { about: "items", path: (id) => `/v1/items/${id}/together`, ask: (model, id) => model.together(id) },
} satisfies Record<string, MeasuredList>;

export type ListName = keyof typeof LISTS;

export const MAIN_LISTS: ListName[] = ["similar", "top users", "recommendations"];
export const SEARCHES: ListName[] = [...MAIN_LISTS, "top users by cosine", "similar users", "similar, minRatings=0"];
export const BLENDED_LISTS: ListName[] = ["recommendations", "with repeats", "a visitor", "together"];
