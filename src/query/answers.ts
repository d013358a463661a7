// The options and answers of every query. An answer is exactly the HTTP body.

import type { HistoryEvent } from "../events/history-events.ts";
import type { VectorName } from "../model/card.ts";
import type { Metric } from "../model/manifest.ts";
import type { RulePart } from "../search/candidate.ts";
import type { FallbackName, SignalChoice, SignalName } from "../signals/index.ts";

export type { HistoryEvent, Metric };

export interface PageOptions {
  limit?: number;
  offset?: number;
}

export interface Boost {
  filter: string;
  /** Above 1 lifts, and below 1 sinks. */
  weight: number;
}

/** What a list of items takes even if it has no scores. */
export interface SelectOptions extends PageOptions {
  /** Keeps the items that pass, as in `price < 50 AND in_stock = true`. */
  filter?: string;
  /** The attributes to give with each result, or `*` for all. */
  fields?: string | string[];
}

/** Lists of users refuse these. */
export interface RuleOptions extends SelectOptions {
  boost?: Boost[];
  /** Ids to put first. They must still pass the filters, and unknown ones are ignored. */
  pin?: string[];
  /** At most so many results share a value of the attribute, as in `brand:2`. */
  maxPer?: string | string[];
  /** Adds `display` to each result. */
  display?: boolean;
}

export interface FilterOptions extends RuleOptions {
  /** Leaves out rows with fewer ratings. The default is in the model's card. Where counts are hidden, more than 1 means that. */
  minRatings?: number;
  /** Ids to leave out. Unknown ones are ignored. */
  exclude?: string[];
  /** Keeps the items that have any of these categories, in any case. Lists of users refuse it. */
  category?: string[];
}

export interface ListOptions extends FilterOptions {
  /** The default is the first of `taste`, `rating` and `content` that can answer. */
  by?: VectorName;
}

export interface TopUsersOptions extends ListOptions {
  metric?: Metric;
  /** Whether to list users who have rated the item. True by default. */
  includeSeen?: boolean;
}

export interface RecommendOptions extends FilterOptions {
  /** The signal to score by. The default is the first of the card's `signals`, or else of its `by`. */
  by?: SignalChoice;
  /** Whether to list items that are in the history. False by default. */
  includeSeen?: boolean;
  /** Where those are listed: whether also the ones that were only viewed, liked or put in a cart. True by default. */
  includeBrowsed?: boolean;
  explain?: boolean;
}

/** By default the page is all the items, `minRatings` is 0 and `includeSeen` is true. */
export interface RankOptions extends Omit<RecommendOptions, "by"> {
  /** `given` keeps the items' own order, and only applies the rules. */
  by?: SignalChoice | "given";
  user?: string;
  /** A visitor's events, or the user's new ones. */
  history?: HistoryEvent[];
}

export interface PopularOptions extends FilterOptions {
  /** `count` by default; `mean` is the mean rating, shrunk toward the global mean. */
  sort?: "count" | "mean";
}

export interface Pair {
  user: string;
  item: string;
}

export interface UserFacts {
  id: string;
  /** Its rows in the training data, unrated ones too. Missing for an import with no ratings, and where counts are hidden. */
  ratingCount?: number;
  /** Missing where none of those rows has a rating. */
  meanRating?: number;
}

export interface ItemFacts extends UserFacts {
  title?: string;
  /** Missing for an item that is not in the catalogue. */
  categories?: string[];
}

/** A date is text in ISO 8601. */
export type AttributeValue = number | boolean | string | string[];

/** What a page shows of an item beside its title, as the catalogue has it. */
export interface ItemDisplay {
  /** These two are addresses on the web, or paths. */
  image?: string;
  link?: string;
  price?: string;
  currency?: string;
}

export interface ListedItem extends ItemFacts {
  /** With the option `display`. */
  display?: ItemDisplay;
  /** With `fields`: those of them that the item has a value for. */
  attributes?: Record<string, AttributeValue>;
}

export interface UserResult extends UserFacts {
  score: number;
}

export interface ItemResult extends ListedItem {
  score: number;
  /** Set for an item that `pin` put here. */
  pinned?: boolean;
  /** What put it here, where the list's own `by` ran short. */
  by?: FallbackName;
}

export interface Reason {
  id: string;
  title?: string;
  contribution: number;
  /** The signal through which it gives most. Lists by `taste`, `rating` or `content` leave it out. */
  signal?: string;
}

export interface Recommendation extends ItemResult {
  /** Within the scale, where the model has `rating` vectors. */
  predictedRating?: number;
  /** With `explain`: the largest parts of the score. They and `rest` add up to it. */
  because?: Reason[];
  rest?: number;
  /** With `explain`, in a blended list: each signal's part of the score, the largest first. */
  signals?: Record<string, number>;
  /** With `explain`: what each boost or pin added to the score. It lies in `rest`. */
  rules?: RulePart[];
}

export interface MayBeDegraded {
  /** Set where the event store failed or was slow, so that the answer lacks live events. */
  degraded?: boolean;
}

export interface List<Result, By = SignalName> extends MayBeDegraded {
  /** The model's version. */
  model: string;
  by: By;
  results: Result[];
}

export interface VisitorList extends List<Recommendation> {
  /** How many items of the history the list was made from. */
  used: number;
  /** The ids in the history that the model does not know. */
  unknown: string[];
}

export interface RankedItems extends List<Recommendation, SignalName | "given"> {
  /** The ids among the items and in the history that the model does not know. */
  unknown: string[];
}

export interface RatedItem extends ListedItem {
  /** The user's own rating or count, where the row has one. */
  rating?: number;
}

export interface UserRatings {
  model: string;
  /** The length of the whole history, or of as much as passes the filter. */
  total: number;
  results: RatedItem[];
}

export interface ItemDetails extends ItemFacts {
  model: string;
  /** Set for an item that `refresh` has taken out of every list. */
  hidden?: boolean;
  /** The catalogue's other columns, as they were written. Only the owner gets the private ones. */
  details: Record<string, string>;
  /** The vectors that this item has. */
  vectors: VectorName[];
}

export interface TitleMatches {
  model: string;
  results: ListedItem[];
}

export interface PredictedPair extends Pair {
  rating: number;
  /** Whether the user or the item has no rating vector, so that the biases answered. */
  cold: boolean;
}

export interface Prediction extends PredictedPair, MayBeDegraded {
  model: string;
}

export interface Predictions extends MayBeDegraded {
  model: string;
  results: PredictedPair[];
}
