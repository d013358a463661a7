import type { Kernel, Pointer } from "./kernel.ts";

interface TallyFunctions {
  addVotes(
    lists: Pointer,
    count: number,
    unlimited: number,
    limit: number,
    slots: Pointer,
    mask: number,
    items: Pointer,
    sums: Pointer,
  ): number;
  shortlistRows(sums: Pointer, from: number, to: number, most: number, scales: Pointer, list: Pointer): number;
}

export const CHANNEL_COUNT = 20;

/** The words of a list's record in the kernel. */
const LIST_WORDS = 8;

/** A vote has its item in the high 24 bits. Its strength is in the low 8, unless the list has `values`. */
export interface VoteList {
  votes: Uint32Array | number[];
  values?: number[];
  /** At most `CHANNEL_COUNT` − 4. */
  channel: number;
  /** What a unit of strength adds to `channel`, and to up to three after it. */
  weights: number[];
}

/** A row for each item that has a vote, in the order of their first votes. The arrays are the kernel's own memory. */
export interface Tally {
  items: Uint32Array;
  /** `CHANNEL_COUNT` for each row. */
  sums: Float32Array;
  /** The most promising of a run of rows, best first. A row of zeros is never among them. */
  shortlist(from: number, to: number, most: number): number[];
}

/**
 * Adds up votes, and lends the sums to `use`, which must not allocate in the kernel. An item from `limit` on has a
 * row only if it is in one of the first `unlimited` lists.
 */
export function withTally<Result>(
  kernel: Kernel,
  lists: VoteList[],
  { limit, unlimited }: { limit: number; unlimited: number },
  use: (tally: Tally) => Result,
): Result {
  const { addVotes, shortlistRows } = kernel.functions<TallyFunctions>();
  const votes = lists.reduce((sum, list) => sum + list.votes.length, 0);
  const mostRows = lists.slice(0, unlimited).reduce((sum, list) => sum + list.votes.length, Math.min(votes, limit));
  const slotCount = 2 ** Math.ceil(Math.log2(2 * mostRows + 2));
  return kernel.scoped(() => {
    const [items, sums, chosen, scales] = [1, CHANNEL_COUNT, 2, 0].map((width) =>
      kernel.allocate(4 * (width * mostRows + CHANNEL_COUNT)),
    );
    const slots = kernel.zeros(slotCount);
    const rows = addVotes(
      putLists(kernel, lists, votes),
      lists.length,
      unlimited,
      limit,
      slots,
      slotCount - 1,
      items,
      sums,
    );
    const shortlist = (from: number, to: number, most: number): number[] => {
      const pairs = kernel.integers(chosen, 2 * shortlistRows(sums, from, to, most, scales, chosen));
      const best: number[] = [];
      for (let at = 0; at < pairs.length; at += 2) best.push(pairs[at]);
      return best;
    };
    return use({ items: kernel.integers(items, rows), sums: kernel.floats(sums, rows * CHANNEL_COUNT), shortlist });
  });
}

function putLists(kernel: Kernel, lists: VoteList[], votes: number): Pointer {
  const length = LIST_WORDS * lists.length + 2 * votes;
  const pointer = kernel.allocate(4 * length);
  const [words, floats] = [kernel.integers(pointer, length), kernel.floats(pointer, length)];
  let free = LIST_WORDS * lists.length;
  for (let index = 0; index < lists.length; index++) {
    const { votes, values, channel, weights } = lists[index];
    const record = LIST_WORDS * index;
    words[record] = pointer + 4 * free;
    words[record + 1] = values ? pointer + 4 * (free + votes.length) : 0;
    words[record + 2] = votes.length;
    words[record + 3] = channel;
    for (let lane = 0; lane < 4; lane++) floats[record + 4 + lane] = weights[lane] ?? 0;
    words.set(votes, free);
    if (values) floats.set(values, free + votes.length);
    free += values ? 2 * votes.length : votes.length;
  }
  return pointer;
}
