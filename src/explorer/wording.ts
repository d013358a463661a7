// Words and numbers that the explorer and the report share.
import type { BlendCard, VectorName } from "../model/card.ts";
import { type Feedback, hasRatings } from "../model/objective.ts";
import { type ReplayRule, RULE_NAMES } from "../model/scores.ts";
import type { ItemFacts, ItemResult, List } from "../query/answers.ts";

export const LIKENESS: Record<VectorName, string> = {
  taste: "Chosen by the same people",
  rating: "Rated alike by the same people",
  content: "Described alike in the catalogue",
};

export const NOTHING_LEARNT = "These vectors have learnt nothing of this item: every cosine is 0.";

/** A zero vector is equally far from all others, so the order of its neighbours means nothing. */
export function learntNothing({ by, results }: Omit<List<ItemResult>, "model">): boolean {
  return by !== "content" && results.length > 0 && results.every(({ score }) => score === 0);
}

/** Two places, or three where two would make small scores look alike. */
export function scoreText(score: number): string {
  return score.toFixed(score !== 0 && Math.abs(score) < 0.1 ? 3 : 2);
}

/** A score of a personal list, or a part of one. The blend's are chances. */
export function personalScoreText(by: string, score: number): string {
  if (by !== "blend") return scoreText(score);
  return score < 0.0005 ? "<0.1%" : `${(100 * score).toFixed(score < 0.0995 ? 1 : 0)}%`;
}

/** Follows "lists" or "recommended". */
export function listsBy(by: string): string {
  return by === "blend" ? "by the blend" : `by ${by}`;
}

/** Within a sentence, "buy again" needs its quotes. */
export function ruleName(rule: ReplayRule): string {
  return rule === "repeat" ? `“${RULE_NAMES[rule]}”` : RULE_NAMES[rule];
}

export function blendText({ weights, note }: BlendCard): string {
  const origin = weights === "fixed" ? "The blend has fixed weights." : "The blend was learnt on held-out visits.";
  return weights === "fixed" && note ? `${origin} ${note}` : (note ?? origin);
}

/** What one row of the data is called. */
export function rowNoun(feedback: Feedback): string {
  return hasRatings(feedback) ? "rating" : "interaction";
}

export function whole(count: number): string {
  return count.toLocaleString("en-US");
}

/** `amount(1200, "user")` is "1,200 users". */
export function amount(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function itemName({ id, title }: ItemFacts): string {
  return title ?? `Item ${id}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
