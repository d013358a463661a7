import { MOST_STRENGTH, type NeighbourList, voteFor } from "../../../src/model/neighbour-lists.ts";
import { concatenate } from "../../shared/ordering.ts";

/** Every item's neighbours of one kind, by position (CSR). */
export interface NeighbourTable {
  offsets: Uint32Array;
  votes: Uint32Array;
  scales: Float32Array;
}

const NO_NEIGHBOURS: NeighbourList = { scale: 0, votes: new Uint32Array(0) };
const CHUNK_VOTES = 2 ** 16;

export function neighboursOf(table: NeighbourTable | undefined, position: number): NeighbourList {
  if (!table || position >= table.scales.length) return NO_NEIGHBOURS;
  const { offsets, votes, scales } = table;
  return { scale: scales[position], votes: votes.subarray(offsets[position], offsets[position + 1]) };
}

/** `rest` has a row for every item, and those that `first` has too are empty. */
export function joinTables(first: NeighbourTable, rest: NeighbourTable): NeighbourTable {
  const [offsets, scales] = [rest.offsets.map((offset) => offset + first.votes.length), rest.scales.slice()];
  offsets.set(first.offsets);
  scales.set(first.scales);
  return { offsets, scales, votes: concatenate([first.votes, rest.votes]) };
}

/** Takes lists in ascending order of their items, and stores each weight as a byte of the list's largest. */
export class NeighbourTableBuilder {
  readonly #offsets: Uint32Array;
  readonly #scales: Float32Array;
  readonly #chunks: Uint32Array[] = [];
  #chunk = new Uint32Array(CHUNK_VOTES);
  #filled = 0;

  constructor(items: number) {
    this.#offsets = new Uint32Array(items + 1);
    this.#scales = new Float32Array(items);
  }

  add(item: number, length: number, neighbours: ArrayLike<number>, scores: ArrayLike<number>): void {
    if (this.#filled + length > CHUNK_VOTES) {
      this.#chunks.push(this.#chunk.subarray(0, this.#filled));
      [this.#chunk, this.#filled] = [new Uint32Array(CHUNK_VOTES), 0];
    }
    let highest = 0;
    for (let index = 0; index < length; index++) highest = Math.max(highest, scores[index]);
    const scale = Math.fround(soften(highest) / MOST_STRENGTH);
    if (scale === 0) return;
    for (let index = 0; index < length; index++) {
      this.#chunk[this.#filled++] = voteFor(neighbours[index], Math.max(Math.round(soften(scores[index]) / scale), 1));
    }
    this.#scales[item] = scale;
    this.#offsets[item + 1] = length;
  }

  finish(): NeighbourTable {
    const offsets = this.#offsets;
    for (let item = 1; item < offsets.length; item++) offsets[item] += offsets[item - 1];
    return {
      offsets,
      scales: this.#scales,
      votes: concatenate([...this.#chunks, this.#chunk.subarray(0, this.#filled)]),
    };
  }
}

/** The power ¾, so that many fair neighbours can outvote one close one. Square roots are exact on every machine. */
function soften(score: number): number {
  return Math.sqrt(score * Math.sqrt(score));
}
