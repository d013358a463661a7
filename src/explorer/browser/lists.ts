// The rows of items and users that every view shows.

import { hasRatings } from "../../model/objective.ts";
import type { ShownCard } from "../../model/shown-card.ts";
import type { ItemFacts, ItemResult, Recommendation, UserFacts, UserResult } from "../../query/answers.ts";
import { wordedReasons } from "../reasons.ts";
import { amount, itemName, personalScoreText, rowNoun, scoreText } from "../wording.ts";
import { type Child, element } from "./dom.ts";
import { notice } from "./panel.ts";
import { href } from "./route.ts";
import { showsScores } from "./shown.ts";

const REASONS_SHOWN = 3;

/** What a public list goes on with. */
const FALLBACKS: Record<string, string> = {
  content: "alike in content",
  trending: "trending",
  popular: "among the bestsellers",
};

export interface ListRow {
  name: Child;
  categories?: string[];
  facts: string[];
  /** What stands at the right. */
  figure?: Child;
  below?: Child;
}

export function list(rows: ListRow[], empty: string, first = 1): HTMLElement {
  if (rows.length === 0) return notice(empty);
  const entries = rows.map(({ name, categories, facts, figure, below }, index) =>
    element(
      "li",
      {},
      element("span", { class: "place", "aria-hidden": "true" }, String(first + index)),
      element("div", { class: "what" }, name, factLine(categories, facts)),
      element("div", { class: "figure" }, figure),
      below,
    ),
  );
  return element("ol", { class: "rows", start: first }, entries);
}

function factLine(categories: string[] | undefined, facts: string[]): HTMLElement {
  const kinds = categories?.join(", ");
  const counts = facts.length > 0 && element("span", {}, facts.join(" · "));
  return element("p", { class: "facts" }, kinds && element("bdi", { title: kinds }, kinds), counts);
}

function itemLink(item: ItemFacts): HTMLElement {
  return element("a", { href: href({ item: item.id }) }, itemName(item));
}

export function activity({ feedback }: ShownCard, { ratingCount, meanRating }: UserFacts): string[] {
  if (ratingCount === undefined) return [];
  const count = amount(ratingCount, rowNoun(feedback));
  return hasRatings(feedback) && meanRating !== undefined ? [count, `mean ${meanRating.toFixed(1)}`] : [count];
}

export function itemRow(card: ShownCard, item: ItemFacts, figure?: Child): ListRow {
  return { name: itemLink(item), categories: item.categories, facts: activity(card, item), figure };
}

/** A score over a bar that compares it with `full`. */
export function meter(score: number, full: number, text: string = scoreText(score)): Child {
  const bar = element("span", { class: "meter" });
  bar.style.setProperty("--share", `${full > 0 ? Math.max(Math.min(score / full, 1), 0) * 100 : 0}%`);
  return [text, bar];
}

export function userRows(card: ShownCard, users: UserResult[], full: number): ListRow[] {
  return users.map((user) => ({
    name: element("a", { href: href({ user: user.id }) }, `User ${user.id}`),
    facts: activity(card, user),
    figure: meter(user.score, full),
  }));
}

/** A row that a later source added names that source, in place of a score. */
export function scoredRow(card: ShownCard, by: string, item: ItemResult, figure: Child): ListRow {
  const row = itemRow(card, item, !item.by && showsScores(card, by) && figure);
  return item.by ? { ...row, facts: [...row.facts, FALLBACKS[item.by]] } : row;
}

/** Says so where the list did not go by the signal that was asked for. */
export function fallbackNotice(asked: string, by: string): Child {
  return by !== asked && notice(`With too little to go on, these are ${FALLBACKS[by]}.`);
}

export function recommendationRows(card: ShownCard, by: string, results: Recommendation[]): ListRow[] {
  return results.map((result) => {
    if (by === "popular") return itemRow(card, result);
    const row = scoredRow(card, by, result, meter(result.score, results[0].score, personalScoreText(by, result.score)));
    const predicted = result.predictedRating?.toFixed(1);
    // The prediction takes the place of the mean, for which a phone has no room beside it.
    const facts = predicted ? [...row.facts.slice(0, 1), `predicted ${predicted}`] : row.facts;
    return { ...row, facts, below: reasons(by, result, showsScores(card, by)) };
  });
}

/** Reasons with the same words share a line. */
function reasons(by: string, result: Recommendation, withParts: boolean): Child {
  const lines = new Map<string, Child[]>();
  for (const { words, item, contribution } of wordedReasons(by, result).slice(0, REASONS_SHOWN)) {
    const part = `\u00a0+${personalScoreText(by, contribution)}`;
    const before = lines.has(words) ? [lines.get(words), ","] : words;
    // A part that is too small to print needs no figure.
    lines.set(words, [before, item && [" ", itemLink(item)], withParts && !part.includes("<") && part]);
  }
  const entries = [...lines.values()].map((line) => element("p", {}, line));
  return entries.length > 0 && element("div", { class: "reasons" }, entries);
}
