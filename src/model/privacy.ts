// What a model of orders or clicks keeps from all but its owner: how many people had what, and what any one of them had.
import type { ModelCard } from "./card.ts";
import type { EntryHeader } from "./entries.ts";
import type { Model } from "./model.ts";
import { hasRatings } from "./objective.ts";

/** What is learned of an item from fewer people than this may be one person's history. */
const LEAST_PEOPLE = 3;

/** The flags of an item's signals that rest on one person, because the others had nothing else, or nothing after it. */
export const LONE = { taste: 1, together: 2, next: 4, previous: 8 };

/** Their scores are counts, or known functions of counts. */
const COUNTING_SIGNALS = ["popular", "trending", "together", "next"];

export function hidesCounts({ card, audience }: Pick<Model, "card" | "audience">): boolean {
  return !audience.isOwner && !hasRatings(card.feedback);
}

/** Whether the owner's answers may differ from the public's. Format 1 does not say which columns it has. */
export function keepsSecrets({ card, layout: { attributes } }: Pick<Model, "card" | "layout">): boolean {
  return !hasRatings(card.feedback) || !attributes || Boolean(attributes.notes.private?.length);
}

/** Whether a list's scores would give counts away. Anyone can read a blend's fixed weights in the source. */
export function scoresTellCounts({ blend }: Pick<ModelCard, "blend">, by: string): boolean {
  return by === "blend" ? blend?.weights === "fixed" : COUNTING_SIGNALS.includes(by);
}

/** Tells a rare item by its number of people. */
export type RareTest = (count?: number) => boolean;

/** Whether this signal of an item must not be gone by. `taste` rests on all that its people had, so it speaks for all. */
export function isWithheld({ count, lone = 0 }: EntryHeader, signal: keyof typeof LONE, isRare?: RareTest): boolean {
  return isRare !== undefined && (isRare(count) || (lone & LONE[signal]) !== 0);
}

/** Missing where this caller's lists may go by all that was learned, as those of `--method` and of an import do. */
export function rareTestOf(model: Pick<Model, "card" | "audience">): RareTest | undefined {
  const { source, signals, format, vectors, minRatings } = model.card;
  // Format 1 has no signals, so only `rating` vectors show that it was trained with `--method`.
  const isPlain = format === 1 ? vectors.rating !== undefined : !signals;
  if (!hidesCounts(model) || isPlain || source === "spark-import") return undefined;
  // The vector of an item with no events is predicted from the items that pass `minRatings`, which may be rare.
  return (count = 0) => (count || minRatings.items) < LEAST_PEOPLE;
}
