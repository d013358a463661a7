import type { LiveModel } from "../events/live.ts";
import { storedId } from "../model/aliases.ts";
import type { ModelCard } from "../model/card.ts";
import type { Side } from "../model/manifest.ts";
import { type ShownCard, shownCard } from "../model/shown-card.ts";
import type * as Answers from "./answers.ts";
import { itemsTogether, trendingItems } from "./counted-lists.ts";
import { withStoredIds } from "./ids.ts";
import { itemDetails } from "./items.ts";
import { similarItems, similarUsers, topUsers } from "./neighbours.ts";
import { bestsellers } from "./popular.ts";
import { predictPairs } from "./predict.ts";
import { rankItems } from "./rank.ts";
import { userRatings } from "./ratings.ts";
import { checkPersonal, listForHistory, listForUser } from "./recommend.ts";
import { searchTitles } from "./titles.ts";

/** For a caller who may not be the owner, and whose card may lack the counts. */
export type ShownRecommender = Recommender<ShownCard>;

/**
 * Answers queries from one version of a model. Every method may reject with a `QueryError`.
 * An unknown user is never an error.
 */
export class Recommender<Card extends ShownCard = ModelCard> {
  readonly card: Card;
  readonly #model: LiveModel;

  constructor(model: LiveModel) {
    this.card = shownCard(model) as Card;
    this.#model = model;
  }

  /** The nearest items by cosine, never the item itself. */
  async similar(item: string, options: Answers.ListOptions = {}): Promise<Answers.List<Answers.ItemResult>> {
    return similarItems(this.#model, ...(await this.#stored("items", item, "items", options)));
  }

  /** What is bought or seen with the item, never the item itself. */
  async together(item: string, options: Answers.FilterOptions = {}): Promise<Answers.List<Answers.ItemResult>> {
    return itemsTogether(this.#model, ...(await this.#stored("items", item, "items", options)));
  }

  /** Who would like the item most. */
  async topUsers(item: string, options: Answers.TopUsersOptions = {}): Promise<Answers.List<Answers.UserResult>> {
    return topUsers(this.#model, ...(await this.#stored("items", item, "users", options)));
  }

  async similarUsers(user: string, options: Answers.ListOptions = {}): Promise<Answers.List<Answers.UserResult>> {
    return similarUsers(this.#model, ...(await this.#stored("users", user, "users", options)));
  }

  /** The best items that the user has not seen, or the bestsellers if the model knows nothing of them. */
  async recommend(user: string, options: Answers.RecommendOptions = {}): Promise<Answers.List<Answers.Recommendation>> {
    const stored = await withStoredIds(this.#model, "items", options);
    return this.#flagDegraded(listForUser(this.#model, user, checkPersonal(this.#model, stored, false)));
  }

  /** For a visitor; or, with `user`, from that user's stored history followed by these events. */
  async recommendFrom(
    history: Answers.HistoryEvent[],
    options: Answers.RecommendOptions & { user?: string } = {},
  ): Promise<Answers.VisitorList> {
    const stored = await withStoredIds(this.#model, "items", options);
    return this.#flagDegraded(
      listForHistory(this.#model, history, options.user, checkPersonal(this.#model, stored, true)),
    );
  }

  /** The given items, best first for a `user` or a `history`. Unknown ones come last, in their order. */
  async rank(items: string[], options: Answers.RankOptions = {}): Promise<Answers.RankedItems> {
    return this.#flagDegraded(rankItems(this.#model, items, await withStoredIds(this.#model, "items", options)));
  }

  /** The user's own history, best first. */
  async ratings(user: string, options: Answers.SelectOptions = {}): Promise<Answers.UserRatings> {
    return userRatings(this.#model, user, options);
  }

  async predict(user: string, item: string): Promise<Answers.Prediction> {
    const [prediction] = await predictPairs(this.#model, [{ user, item }]);
    return this.#flagDegraded({ model: this.card.version, ...prediction });
  }

  async predictMany(pairs: Answers.Pair[]): Promise<Answers.Predictions> {
    return this.#flagDegraded({ model: this.card.version, results: await predictPairs(this.#model, pairs) });
  }

  async item(id: string): Promise<Answers.ItemDetails> {
    return itemDetails(this.#model, await storedId(this.#model, "items", id));
  }

  /** Titles that have a word beginning with each word of the query, whatever the case and accents. */
  searchTitles(query: string, options: Answers.SelectOptions = {}): Promise<Answers.TitleMatches> {
    return searchTitles(this.#model, query, options);
  }

  async popular(options: Answers.PopularOptions = {}): Promise<Answers.List<Answers.ItemResult>> {
    return this.#flagDegraded(bestsellers(this.#model, await withStoredIds(this.#model, "items", options)));
  }

  /** What is popular as of the latest event. */
  async trending(options: Answers.FilterOptions = {}): Promise<Answers.List<Answers.ItemResult>> {
    return this.#flagDegraded(trendingItems(this.#model, await withStoredIds(this.#model, "items", options)));
  }

  /** Adds `degraded` to an answer that was made while the event store failed. */
  async #flagDegraded<Answer extends object>(pending: Answer | Promise<Answer>): Promise<Answer> {
    const answer = await pending;
    return this.#model.live?.isDegraded ? { ...answer, degraded: true } : answer;
  }

  /** The id that a list starts from and the list's options, with ids as the model stores them. */
  #stored<Options extends Answers.FilterOptions>(
    side: Side,
    id: string,
    listed: Side,
    options: Options,
  ): Promise<[string, Options]> {
    return Promise.all([storedId(this.#model, side, id), withStoredIds(this.#model, listed, options)]);
  }
}
