import type { ModelCard } from "../model/card.ts";
import type * as A from "./answers.ts";

/** Answers questions from one version of a model. Every method may throw a `QueryError`. */
export declare class Recommender {
  readonly card: ModelCard;
  similar(item: string, options?: A.ListOptions): Promise<A.List<A.ItemResult>>;
  topUsers(item: string, options?: A.TopUsersOptions): Promise<A.List<A.UserResult>>;
  similarUsers(user: string, options?: A.ListOptions): Promise<A.List<A.UserResult>>;
  recommend(user: string, options?: A.RecommendOptions): Promise<A.List<A.Recommendation>>;
  /** For a visitor; or, with `user`, from that user's stored history followed by these events. */
  recommendFrom(history: A.HistoryEvent[], options?: A.RecommendOptions & { user?: string }): Promise<A.VisitorList>;
  ratings(user: string, options?: A.PageOptions): Promise<A.UserRatings>;
  predict(user: string, item: string): Promise<A.Prediction>;
  predictMany(pairs: A.Pair[]): Promise<A.Predictions>;
  item(id: string): Promise<A.ItemDetails>;
  searchTitles(query: string, options?: A.PageOptions): Promise<A.TitleMatches>;
  popular(options?: A.PopularOptions): Promise<A.List<A.ItemResult>>;
}
