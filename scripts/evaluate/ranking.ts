// Scores the lists that the product would serve: over the whole catalogue, less each user's training items.
import { defaultMinRatings } from "../../src/model/min-ratings.ts";
import type { ListScores } from "../../src/model/scores.ts";
import { hasRatings, itemCounts, type RatingMatrix, summarise, userCount } from "../data/rating-matrix.ts";
import { markRandom } from "../data/split.ts";
import { listItems } from "../fit/als/batch-scoring.ts";
import type { Trainer } from "../fit/als/trainer.ts";
import type { Task } from "../shared/progress.ts";
import { seededRandom } from "../shared/random.ts";

export class RankingTest {
  readonly k: number;
  /** Those with a relevant test row, or a sample of them. */
  readonly users: Uint32Array;
  readonly candidates: Uint32Array;
  readonly #train: RatingMatrix;
  readonly #test: RatingMatrix;
  readonly #bestsellers: Uint32Array;
  readonly #catalogueSize: number;
  /** A test row is relevant unless it is rated below this. */
  readonly #bar: number;

  constructor(train: RatingMatrix, test: RatingMatrix, k: number, mostUsers = Number.POSITIVE_INFINITY) {
    const counts = itemCounts(train);
    const minRatings = Math.max(defaultMinRatings(counts), 1);
    this.k = k;
    this.#train = train;
    this.#test = test;
    this.#bar = hasRatings(train) ? Math.fround(summarise(train).mean) : Number.NEGATIVE_INFINITY;
    this.#catalogueSize = counts.reduce((size, count) => size + Math.sign(count), 0);
    this.candidates = counts.map((_, item) => item).filter((item) => counts[item] >= minRatings);
    this.#bestsellers = this.candidates.toSorted((a, b) => counts[b] - counts[a] || a - b);
    const users = new Uint32Array(userCount(test)).map((_, user) => user).filter((user) => this.#hasRelevant(user));
    const labels = markRandom(users.length, Math.min(mostUsers / users.length, 1), seededRandom(0));
    this.users = users.filter((_, index) => labels[index] === 0);
  }

  /** A user whose vector is zero, or who has no training rows, gets the bestsellers. */
  scoreModel(trainer: Trainer, task?: Task): ListScores {
    let done = 0;
    const question = { seen: this.#train, candidates: this.candidates, length: this.k };
    return this.#score((visit) =>
      listItems(trainer, question, this.users, (user, list) => {
        visit(user, list ?? this.#bestsellersFor(user));
        task?.update(++done);
      }),
    );
  }

  scoreBestsellers(): ListScores {
    return this.#score((visit) => {
      for (const user of this.users) visit(user, this.#bestsellersFor(user));
    });
  }

  #hasRelevant(user: number): boolean {
    const { offsets, values } = this.#test;
    for (let row = offsets[user]; row < offsets[user + 1]; row++) if (!(values[row] < this.#bar)) return true;
    return false;
  }

  #bestsellersFor(user: number): number[] {
    const seen = new Set(this.#train.items.subarray(this.#train.offsets[user], this.#train.offsets[user + 1]));
    const list: number[] = [];
    for (const item of this.#bestsellers) if (!seen.has(item) && list.push(item) === this.k) break;
    return list;
  }

  #score(forEachList: (visit: (user: number, list: ArrayLike<number>) => void) => void): ListScores {
    const { offsets, items, values, itemCount } = this.#test;
    const gains = Float64Array.from({ length: this.k }, (_, place) => 1 / Math.log2(place + 2));
    const relevantTo = new Int32Array(itemCount).fill(-1);
    const listed = new Uint8Array(itemCount);
    const sums = { ndcg: 0, recall: 0, precision: 0, hitRate: 0 };
    forEachList((user, list) => {
      let [relevant, ideal, hits, gain] = [0, 0, 0, 0];
      for (let row = offsets[user]; row < offsets[user + 1]; row++) {
        if (values[row] < this.#bar) continue;
        relevantTo[items[row]] = user;
        if (relevant < this.k) ideal += gains[relevant];
        relevant++;
      }
      for (let place = 0; place < list.length; place++) {
        listed[list[place]] = 1;
        if (relevantTo[list[place]] !== user) continue;
        hits++;
        gain += gains[place];
      }
      sums.ndcg += gain / ideal;
      sums.recall += hits / relevant;
      sums.precision += hits / this.k;
      sums.hitRate += Math.sign(hits);
    });
    const count = this.users.length;
    return {
      ndcg: sums.ndcg / count,
      recall: sums.recall / count,
      precision: sums.precision / count,
      hitRate: sums.hitRate / count,
      coverage: listed.reduce((sum, flag) => sum + flag, 0) / this.#catalogueSize,
    };
  }
}
