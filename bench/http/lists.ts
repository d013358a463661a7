// The kinds of list that are measured, each as a route and as a call.
import { checkOfId } from "../../src/model/buckets.ts";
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

/** Another for each id, which passes from 0.1% to a half of the generated offers. */
const filterFor = (id: string): string => `price < ${500 ** (checkOfId(id) / 2 ** 32)} AND stock >= 1`;
const filterQuery = (id: string): string => String(new URLSearchParams({ filter: filterFor(id) }));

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
  "filtered similar": {
    about: "items",
    path: (id) => `/v1/items/${id}/similar?${filterQuery(id)}`,
    ask: (model, id) => model.similar(id, { filter: filterFor(id) }),
  },
  "filtered for a user": {
    about: "users",
    path: (id) => `/v1/users/${id}/recommendations?${filterQuery(id)}`,
    ask: (model, id) => model.recommend(id, { filter: filterFor(id) }),
  },
} satisfies Record<string, MeasuredList>;

export type ListName = keyof typeof LISTS;

export const MAIN_LISTS: ListName[] = ["similar", "top users", "recommendations"];
export const SEARCHES: ListName[] = [...MAIN_LISTS, "top users by cosine", "similar users", "similar, minRatings=0"];
export const FIRST_LISTS: ListName[] = ["similar", "recommendations", "a visitor"];
export const BLENDED_LISTS: ListName[] = ["recommendations", "with repeats", "a visitor", "together"];
export const FILTERED_LISTS: ListName[] = ["filtered similar", "filtered for a user"];
