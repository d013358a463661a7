// The rows of items and users that every view shows.
import type { ModelCard } from "../../model/card.ts";
import type { ItemFacts, Recommendation, UserFacts, UserResult } from "../../query/answers.ts";
import { amount, hasRatings, itemName, rowNoun, scoreText } from "../wording.ts";
import { type Child, element, joined } from "./dom.ts";
import { notice } from "./panel.ts";
import { href } from "./route.ts";

const REASONS_SHOWN = 3;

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

export function activity({ feedback }: ModelCard, { ratingCount, meanRating }: UserFacts): string[] {
  if (ratingCount === undefined) return [];
  const count = amount(ratingCount, rowNoun(feedback));
  return hasRatings(feedback) && meanRating !== undefined ? [count, `mean ${meanRating.toFixed(1)}`] : [count];
}

export function itemRow(card: ModelCard, item: ItemFacts, figure?: Child): ListRow {
  return { name: itemLink(item), categories: item.categories, facts: activity(card, item), figure };
}

/** A score over a bar that compares it with `full`. */
export function meter(score: number, full: number, text: string = scoreText(score)): Child {
  const bar = element("span", { class: "meter" });
  bar.style.setProperty("--share", `${full > 0 ? Math.max(Math.min(score / full, 1), 0) * 100 : 0}%`);
  return [text, bar];
}

export function userRows(card: ModelCard, users: UserResult[], full: number): ListRow[] {
  return users.map((user) => ({
    name: element("a", { href: href({ user: user.id }) }, `User ${user.id}`),
    facts: activity(card, user),
    figure: meter(user.score, full),
  }));
}

export function recommendationRows(card: ModelCard, by: string, results: Recommendation[]): ListRow[] {
  return results.map((result) => {
    if (by === "popular") return itemRow(card, result);
    const row = itemRow(card, result, meter(result.score, results[0].score));
    const predicted = result.predictedRating?.toFixed(1);
    // The prediction takes the place of the mean, for which a phone has no room beside it.
    const facts = predicted ? [...row.facts.slice(0, 1), `predicted ${predicted}`] : row.facts;
    return { ...row, facts, below: reasons(result) };
  });
}

function reasons({ because = [] }: Recommendation): Child {
  const parts = because
    .filter(({ contribution }, index) => index < REASONS_SHOWN && contribution > 0)
    .map((reason) => [itemLink(reason), `\u00a0+${scoreText(reason.contribution)}`]);
  return parts.length > 0 && element("p", { class: "reasons" }, "Because of ", joined(parts, ", "));
}
