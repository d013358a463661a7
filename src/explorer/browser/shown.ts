// What the page can show of a model whose counts may be kept from it.
import { scoresTellCounts } from "../../model/privacy.ts";
import type { ShownCard } from "../../model/shown-card.ts";

export function hasHistories({ counts, withheld }: ShownCard): boolean {
  return counts.ratings !== undefined || Boolean(withheld?.includes("ratings"));
}

/** A score that follows from a place says no more than the row's number does. */
export function showsScores(card: ShownCard, by: string): boolean {
  return !card.withheld || !scoresTellCounts(card, by);
}
