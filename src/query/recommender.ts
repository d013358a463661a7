import type { ModelCard } from "../model/card.ts";
import type { Model } from "../model/model.ts";
import type * as Answers from "./answers.ts";
import { userRatings } from "./history.ts";
import { itemDetails } from "./items.ts";
import { similarItems, similarUsers, topUsers } from "./neighbours.ts";
import { bestsellers } from "./popular.ts";
import { predictPairs } from "./predict.ts";
import { recommendFromHistory, recommendToUser } from "./recommend.ts";
import { searchTitles } from "./titles.ts";

/**
 * Answers queries from one version of a model. Every method may reject with a `QueryError`.
 * An unknown user is never an error.
 */
export class Recommender {
  readonly card: ModelCard;
  readonly #model: Model;

  constructor(model: Model) {
    this.card = model.card;
    this.#model = model;
  }

  /** The nearest items by cosine, never the item itself. */
  similar(item: string, options: Answers.ListOptions = {}): Promise<Answers.List<Answers.ItemResult>> {
    return similarItems(this.#model, item, options);
  }

  /** Who would like the item most. */
  topUsers(item: string, options: Answers.TopUsersOptions = {}): Promise<Answers.List<Answers.UserResult>> {
    return topUsers(this.#model, item, options);
  }

  similarUsers(user: string, options: Answers.ListOptions = {}): Promise<Answers.List<Answers.UserResult>> {
    return similarUsers(this.#model, user, options);
  }

  /** The best items that the user has not seen, or the bestsellers if the model knows nothing of them. */
  recommend(user: string, options: Answers.RecommendOptions = {}): Promise<Answers.List<Answers.Recommendation>> {
    return recommendToUser(this.#model, user, options);
  }

  /** For a visitor; or, with `user`, from that user's stored history followed by these events. */
  recommendFrom(
    history: Answers.HistoryEvent[],
    options: Answers.RecommendOptions & { user?: string } = {},
  ): Promise<Answers.VisitorList> {
    return recommendFromHistory(this.#model, history, options);
  }

  /** The user's own history, best first. */
  ratings(user: string, options: Answers.PageOptions = {}): Promise<Answers.UserRatings> {
    return userRatings(this.#model, user, options);
  }

  async predict(user: string, item: string): Promise<Answers.Prediction> {
    const [prediction] = await predictPairs(this.#model, [{ user, item }]);
    return { model: this.card.version, ...prediction };
  }

  async predictMany(pairs: Answers.Pair[]): Promise<Answers.Predictions> {
    return { model: this.card.version, results: await predictPairs(this.#model, pairs) };
  }

  item(id: string): Promise<Answers.ItemDetails> {
    return itemDetails(this.#model, id);
  }

  /** Titles that have a word beginning with each word of the query, whatever the case and accents. */
  searchTitles(query: string, options: Answers.PageOptions = {}): Promise<Answers.TitleMatches> {
    return searchTitles(this.#model, query, options);
  }

  popular(options: Answers.PopularOptions = {}): Promise<Answers.List<Answers.ItemResult>> {
    return bestsellers(this.#model, options);
  }
}
