// A person and a model, as the counted signals and the blend see them. The Worker fills this in from pages, and
// training from memory, so both rank with the same code.
import type { Profile, ProfileItem } from "../../events/profile.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Entry } from "../../model/entries.ts";
import { type ColumnPage, pageOfPosition, rowOfPosition } from "../../model/item-columns.ts";
import type { NeighbourKind, NeighbourList } from "../../model/neighbour-lists.ts";
import type { Objective } from "../../model/objective.ts";
import type { Candidate, CandidateRequest, Filter, Selection, TopItems } from "../../search/candidate.ts";

/** How many of a history's latest items bring in their neighbours. Each costs a read. */
export const RECENT_ITEMS = 24;

/** As much of an item's record as the signals use. */
export interface ItemRecord {
  floats(name: "taste"): Float32Array | undefined;
  neighbours(kind: NeighbourKind): NeighbourList;
}

export interface TasteSpace {
  rank: number;
  /** Missing for an import whose settings are not known, which cannot fold in. */
  objective?: Objective;
  gram?: { matrix: Float32Array; rows: number };
  /** The vector of a stored user who brings no new events. */
  stored?: Float32Array;
  /** The positions of the best items by dot product. Training, which has no rules, leaves `filter` to its caller. */
  nearest(vector: Float32Array, depth: number, withSeen: boolean, filter?: Filter): Promise<TopItems>;
}

export interface SignalInputs {
  kernel: Kernel;
  profile: Profile;
  /** Whether the profile has an order. */
  isOrdered: boolean;
  /** Missing for an item of the history that was not read. */
  recordOf(position: number): ItemRecord | undefined;
  /** The same, for reasons. Training has none to give. */
  entryOf?(position: number): Entry | undefined;
  taste?: TasteSpace;
  /** Present where a blended list may hold items with no events. `limit` and `taste` then leave those out. */
  newItems?: {
    count: number;
    nearest(vector: Float32Array, request: CandidateRequest): Promise<Candidate[]>;
  };
  /** By page. They cover the items that may be listed. */
  columns: ColumnPage[];
  /** The items from this position on have too few ratings to be listed, unless they are the person's own. */
  limit: number;
  /** Items past `limit` that live events have made popular, the hottest first. They may be listed too. */
  rising?: Set<number>;
  /** Present where the list is filtered by category, or the model hides items. */
  accepts?(position: number): boolean;
  /** Items with events that the caller wants put in order. They get their votes, whatever `limit` is. */
  given?: number[];
  /** The list's filter on attributes. */
  selection?: Promise<Selection>;
  includeSeen: boolean;
}

/** The latest items that the person did not reject, with their records. */
export function recentItems(
  { profile, recordOf }: SignalInputs,
  most: number = RECENT_ITEMS,
): { item: ProfileItem; record: ItemRecord }[] {
  const recent: { item: ProfileItem; record: ItemRecord }[] = [];
  for (const item of profile.items) {
    if (recent.length === most) break;
    const record = item.liking > 0 ? recordOf(item.position) : undefined;
    if (record) recent.push({ item, record });
  }
  return recent;
}

export function candidateAt(columns: ColumnPage[], position: number, score: number): Candidate {
  const { keys, checks, counts } = columns[pageOfPosition(position)];
  const row = rowOfPosition(position);
  return { key: keys[row], check: checks[row], count: counts[row], order: position, position, score };
}

export function candidatesOf(columns: ColumnPage[], { items, scores }: TopItems): Candidate[] {
  return items.map((position, place) => candidateAt(columns, position, scores[place]));
}
