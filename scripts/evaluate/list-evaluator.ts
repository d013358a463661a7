// Scores the lists that the ranking pipeline makes, for either engine. A candidate's key here is its item's number.
import { defaultMinRatings } from "../../src/model/min-ratings.ts";
import type { ListScores } from "../../src/model/scores.ts";
import { rank } from "../../src/ranking/pipeline.ts";
import type { Candidate, CandidatePool, TopItems } from "../../src/search/candidate.ts";
import { ExclusionSet } from "../../src/search/exclusion-set.ts";
import { type SignalName, signalsFor } from "../../src/signals/index.ts";
import { descendingOrder } from "../shared/ordering.ts";
import { ListMetrics } from "./list-metrics.ts";

export interface HeldOutUser {
  /** The training items, in ascending order. */
  seen: Uint32Array;
  relevant: Set<number>;
  /** From batch scoring. Missing where the user's vector is zero. */
  top?: TopItems;
}

export class ListEvaluator {
  readonly k: number;
  /** The default of `minRatings` for a model of the training rows. */
  readonly minRatings: number;
  readonly #counts: Uint32Array;
  readonly #catalogueSize: number;
  readonly #bestsellers: Candidate[];

  /** `counts` has each item's training rows. */
  constructor(counts: Uint32Array, k: number) {
    this.k = k;
    this.minRatings = Math.max(defaultMinRatings(counts), 1);
    this.#counts = counts;
    this.#catalogueSize = counts.reduce((size, count) => size + Math.sign(count), 0);
    const popular = descendingOrder(Float32Array.from(counts)).filter((item) => counts[item] >= this.minRatings);
    this.#bestsellers = Array.from(popular, (item) => this.#candidate(item, counts[item]));
  }

  /** Scores the lists that a request with this `by` gets. */
  async score(by: SignalName, users: Iterable<HeldOutUser> | AsyncIterable<HeldOutUser>): Promise<ListScores> {
    const { k: limit, minRatings } = this;
    const metrics = new ListMetrics(limit, this.#counts.length);
    for await (const user of users) {
      const sources = signalsFor(by).map((name) => ({ name, candidates: () => this.#poolOf(name, user) }));
      const { results } = await rank({ sources, excluded: new ExclusionSet(user.seen), minRatings, offset: 0, limit });
      metrics.add(
        results.map(({ key }) => key),
        user.relevant,
      );
    }
    return metrics.scores(this.#catalogueSize);
  }

  #poolOf(signal: SignalName, { seen, top }: HeldOutUser): CandidatePool | undefined {
    if (signal === "popular") return { candidates: this.#bestsellers.slice(0, this.k + seen.length) };
    return top && { candidates: top.items.map((item, place) => this.#candidate(item, top.scores[place])) };
  }

  #candidate(item: number, score: number): Candidate {
    return { key: item, check: 0, count: this.#counts[item], order: item, score };
  }
}
