import type { ListScores, ReplayMetrics } from "../../src/model/scores.ts";

/** The means of NDCG, recall, precision, hit rate and reciprocal rank over lists of at most `k` items, and their coverage. */
export class ListMetrics {
  readonly #gains: Float64Array;
  readonly #listed: Uint8Array;
  readonly #sums = { ndcg: 0, recall: 0, precision: 0, hitRate: 0, mrr: 0 };
  #lists = 0;

  constructor(k: number, itemCount: number) {
    this.#gains = Float64Array.from({ length: k }, (_, place) => 1 / Math.log2(place + 2));
    this.#listed = new Uint8Array(itemCount);
  }

  add(list: number[], relevant: Set<number>): void {
    const [gains, sums] = [this.#gains, this.#sums];
    let [ideal, hits, gain] = [0, 0, 0];
    for (let place = 0; place < Math.min(relevant.size, gains.length); place++) ideal += gains[place];
    for (let place = 0; place < list.length; place++) {
      this.#listed[list[place]] = 1;
      if (!relevant.has(list[place])) continue;
      if (hits++ === 0) sums.mrr += 1 / (place + 1);
      gain += gains[place];
    }
    sums.ndcg += gain / ideal;
    sums.recall += hits / relevant.size;
    sums.precision += hits / gains.length;
    sums.hitRate += Math.sign(hits);
    this.#lists++;
  }

  get lists(): number {
    return this.#lists;
  }

  replayed(): ReplayMetrics {
    const { ndcg, recall, hitRate } = this.scores(1);
    return { ndcg, recall, hitRate, mrr: this.#sums.mrr / this.#lists };
  }

  scores(catalogueSize: number): ListScores {
    const { ndcg, recall, precision, hitRate } = this.#sums;
    return {
      ndcg: ndcg / this.#lists,
      recall: recall / this.#lists,
      precision: precision / this.#lists,
      hitRate: hitRate / this.#lists,
      coverage: this.#listed.reduce((sum, flag) => sum + flag, 0) / catalogueSize,
    };
  }
}
