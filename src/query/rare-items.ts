// Takes out of a history what was learned from the few people who had a rare item.
import type { Entry } from "../model/entries.ts";
import type { History, HistoryItem } from "../model/histories.ts";
import { type ColumnPage, pageOfPosition, rowOfPosition } from "../model/item-columns.ts";
import { positionOfVote } from "../model/neighbour-lists.ts";
import type { RareTest } from "../model/privacy.ts";
import type { ItemRecord } from "../signals/shared/inputs.ts";

/** The items that are not rare, or that the model has in the user's own history. */
export function withoutRare(items: HistoryItem[], isRare: RareTest | undefined, stored?: History): HistoryItem[] {
  return isRare ? items.filter(({ entry }) => !isRare(entry.header.count) || stored?.keys.includes(entry.key)) : items;
}

/**
 * A rare item keeps only its neighbours by content. Any other loses its rare neighbours, since the items that lead to
 * one would spell out the same basket.
 */
export function recordWithoutRare(entry: Entry, isRare: RareTest, columns: ColumnPage[]): ItemRecord {
  const isCommon = !isRare(entry.header.count);
  const isKept = (vote: number): boolean => {
    const position = positionOfVote(vote);
    return isCommon && !isRare(columns[pageOfPosition(position)]?.counts[rowOfPosition(position)]);
  };
  return {
    floats: (name) => (isCommon ? entry.floats(name) : undefined),
    neighbours(kind) {
      const list = entry.neighbours(kind);
      return kind === "content" || kind === "new" ? list : { ...list, votes: list.votes.filter(isKept) };
    },
  };
}
