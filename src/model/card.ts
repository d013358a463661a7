// What a model says of itself. It names no user.
import type { Attribute } from "./attributes.ts";
import type { Feedback, Objective } from "./objective.ts";
import type { Scores } from "./scores.ts";

export const VECTOR_NAMES = ["taste", "rating", "content"] as const;

export type VectorName = (typeof VECTOR_NAMES)[number];

export type FactorName = Exclude<VectorName, "content">;

/** The signals that are counted from events, with no factors. */
export type CountedName = "together" | "next" | "trending" | "repeat";

export interface BlendCard {
  weights: "learned" | "fixed";
  /** The default of `minRatings` for blended lists. */
  minRatings: number;
  /** Whether items with no events are listed too, unless `minRatings` is given. */
  listsNewItems?: boolean;
  /** Why its weights are fixed, or why it is not the default. */
  note?: string;
}

/** How one kind of list is searched. */
export interface SearchCard {
  /** Whether the table is scanned whole, with true scores. */
  exact: boolean;
  /** Recall@10 against an exact scan, measured on a sample while packing; 1 for an exact search. */
  recall: number;
  /** How many pages an unfiltered query reads, and how many it chooses among. */
  width: number;
  pages: number;
}

export interface FactorCard {
  rank: number;
  /** Method, iterations and so on. */
  settings: Record<string, string | number | boolean>;
  /** Missing for an import whose settings are not known, which can neither solve for visitors nor explain. */
  objective?: Objective;
  search: Record<"similar" | "recommendations" | "topUsers" | "similarUsers", SearchCard>;
}

export interface ContentCard {
  /** The number of features. */
  rank: number;
  /** `words` has the categories and attributes too. */
  source: "features" | "categories" | "words";
  /** How many items have a content vector. */
  items: number;
  search: Record<"similar", SearchCard>;
}

export interface ModelCard {
  /** Sixteen hexadecimal digits, which follow from the contents. */
  version: string;
  format: number;
  source: "edge-als" | "spark" | "spark-import";
  feedback: Feedback;
  counts: {
    users: number;
    /** Items with factors. */
    items: number;
    /** Items known from the catalogue or the features alone. */
    unratedItems: number;
    /** Items that `refresh` has taken out of every list. */
    hiddenItems?: number;
    /** Rows of history. Missing for an import with no ratings, which has no histories, counts or bestsellers. */
    ratings?: number;
    /** Items with a title. */
    titles: number;
    categories: number;
  };
  /** The range that predictions are held within. */
  scale?: { min: number; max: number };
  meanRating?: number;
  /** The default of `minRatings`, for all lists but those by `content` or the blend. */
  minRatings: { items: number; users: number };
  /** The vectors that `by` may name, the default first. */
  by: VectorName[];
  /** What `by` may be for recommendations, the default first. Where it is missing, they go by `by`. */
  signals?: (VectorName | CountedName | "blend")[];
  blend?: BlendCard;
  vectors: { taste?: FactorCard; rating?: FactorCard; content?: ContentCard };
  /** The commonest categories, at most 100. */
  categories: { name: string; items: number }[];
  /** What a filter may name, apart from private columns. Missing in format 1. */
  attributes?: Attribute[];
  scores?: Scores;
}
