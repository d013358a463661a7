import { bestFirst, type Candidate } from "./candidate.ts";

/** The best `size` rows that were offered, whatever the order of the offers. A row offered twice counts once. */
export class TopK {
  readonly #size: number;
  readonly #ranked: Candidate[] = [];
  /** A row that scores less cannot enter. */
  threshold = Number.NEGATIVE_INFINITY;
  #lastOrder = Number.POSITIVE_INFINITY;

  constructor(size: number) {
    this.#size = size;
  }

  get ranked(): Candidate[] {
    return this.#ranked;
  }

  admits(score: number, order: number): boolean {
    return score > this.threshold || (score === this.threshold && order < this.#lastOrder);
  }

  add(candidate: Candidate): void {
    const ranked = this.#ranked;
    let [low, high] = [0, ranked.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (bestFirst(ranked[middle], candidate) < 0) low = middle + 1;
      else high = middle;
    }
    if (low < ranked.length && ranked[low].key === candidate.key) return;
    ranked.splice(low, 0, candidate);
    if (ranked.length > this.#size) ranked.pop();
    if (ranked.length < this.#size) return;
    this.threshold = ranked[this.#size - 1].score;
    this.#lastOrder = ranked[this.#size - 1].order;
  }
}
