// Takes out of a history what was learned from the few people who had a rare item.
import type { Entry } from "../model/entries.ts";
import type { History, HistoryItem } from "../model/histories.ts";
import { type ColumnPage, pageOfPosition, rowOfPosition } from "../model/item-columns.ts";
import { positionOfVote } from "../model/neighbour-lists.ts";
import { isWithheld, type RareTest } from "../model/privacy.ts";
import type { ItemRecord } from "../signals/shared/inputs.ts";

/** The items that are not rare, or that the model has in the user's own history. */
export function withoutRare(items: HistoryItem[], isRare: RareTest | undefined, stored?: History): HistoryItem[] {
  return isRare
    ? items.filter(({ entry }) => !isWithheld(entry.header, "taste", isRare) || stored?.keys.includes(entry.key))
    : items;
}

/**
 * A rare item keeps only its neighbours by content. Any other loses its rare neighbours, since the items that lead to
 * one would spell out the same basket.
 */
export function recordWithoutRare(entry: Entry, isRare: RareTest, columns: ColumnPage[]): ItemRecord {
  const isKept = (vote: number): boolean => {
    const position = positionOfVote(vote);
    return !isRare(columns[pageOfPosition(position)]?.counts[rowOfPosition(position)]);
  };
  return {
    floats: (name) => (isWithheld(entry.header, name, isRare) ? undefined : entry.floats(name)),
    neighbours(kind) {
      const list = entry.neighbours(kind);
      if (kind === "content" || kind === "new") return list;
      return {
        ...list,
        votes: isWithheld(entry.header, kind, isRare) ? new Uint32Array(0) : list.votes.filter(isKept),
      };
    },
  };
}
