// The one form in which every neighbour list is counted: items in a row, in numbered groups.

/** Items are positions, and weights are positive. Groups ascend, and those of two users are more than a reach apart. */
export interface GroupSequence {
  items: Uint32Array;
  weights: Float32Array;
  groups: Uint32Array;
}

/**
 * From each entry a, a walk goes over its own group, or from the edge of its group onward or backward. Each entry b on
 * the way adds wₐ·w_b / d to the pair, where d is 1 in the first group that the walk meets, and grows with each other.
 * A pair's score is that sum times the `scales` of both items.
 */
export interface Walk {
  over: "own" | "later" | "earlier";
  /** The most groups, and the most entries, that a walk covers. */
  reach: number;
  longest: number;
  scales: Float32Array;
  /** How many neighbours each item keeps. Those before position `eligible` come first, since lists go by them. */
  keep: number;
  eligible: number;
}

/** Keeps the product of two weights, and their sums, within f32. */
const WEIGHT_RANGE = { least: 1e-6, most: 1e6 };

export class SequenceBuilder {
  readonly #sequence: GroupSequence;
  #length = 0;
  #group = 0;

  constructor(capacity: number) {
    this.#sequence = {
      items: new Uint32Array(capacity),
      weights: new Float32Array(capacity),
      groups: new Uint32Array(capacity),
    };
  }

  /** Starts a group that is `distance` after the last one. */
  startGroup(distance = 1): void {
    this.#group += distance;
  }

  /** An entry with no weight is left out. */
  add(item: number, weight: number): void {
    if (!(weight > 0)) return;
    this.#sequence.items[this.#length] = item;
    this.#sequence.weights[this.#length] = Math.min(Math.max(weight, WEIGHT_RANGE.least), WEIGHT_RANGE.most);
    this.#sequence.groups[this.#length++] = this.#group;
  }

  finish(): GroupSequence {
    const { items, weights, groups } = this.#sequence;
    const length = this.#length;
    return {
      items: items.subarray(0, length),
      weights: weights.subarray(0, length),
      groups: groups.subarray(0, length),
    };
  }
}
