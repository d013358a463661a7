// Says where each item's row is in a table, so that a filtered search knows which pages hold a match before it reads
// them. A row's group is its cell or, in a segment with no cells, its span. Groups are numbered through the segments.
import { bytesOf } from "../kernel/bytes.ts";
import { type ItemSet, lowestBit } from "./item-set.ts";
import { joinParts, type Parts } from "./parts.ts";

/** The group of an item that has no row. */
export const NO_GROUP = 0xffff;

/** `groups` are by position. */
export function encodeLocator(groups: Uint16Array): Uint8Array {
  return joinParts([bytesOf(groups)]);
}

/** For each of the first `count` groups, how many of its rows are in the set. None has a position from `end` on. */
export function countByGroup(locator: Parts, { bits }: ItemSet, count: number, end: number): Uint32Array {
  const { buffer, byteOffset, length } = locator.bytes(0);
  const [groups, matches] = [new Uint16Array(buffer, byteOffset, length / 2), new Uint32Array(count)];
  for (let word = 0; 32 * word < end; word++) {
    for (let rest = bits[word] | 0; rest !== 0; rest &= rest - 1) {
      const group = groups[32 * word + lowestBit(rest)];
      if (group < count) matches[group]++;
    }
  }
  return matches;
}
