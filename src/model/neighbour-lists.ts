// Each item's nearest items under the counted signals. They lie in its record, so a history costs no further read.

/** `previous` is `next` in the other direction. `new` is `content` among the items that have no events. */
export const NEIGHBOUR_KINDS = ["together", "next", "previous", "content", "new"] as const;

export type NeighbourKind = (typeof NEIGHBOUR_KINDS)[number];

export interface NeighbourList {
  /** A neighbour's weight is this times its strength. */
  scale: number;
  votes: Uint32Array;
}

/** A vote holds an item's position in its high 24 bits, and a strength in its low 8. */
export const MOST_POSITIONS = 2 ** 24;
export const MOST_STRENGTH = 255;

export const voteFor = (position: number, strength = 0): number => position * 256 + strength;
export const positionOfVote = (vote: number): number => vote >>> 8;
export const strengthOfVote = (vote: number): number => vote & MOST_STRENGTH;
