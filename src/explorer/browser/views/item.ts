import type { VectorName } from "../../../model/card.ts";
import type { ShownCard } from "../../../model/shown-card.ts";
import type { ItemDetails, ItemResult, List, UserResult } from "../../../query/answers.ts";
import { itemName, LIKENESS, learntNothing, NOTHING_LEARNT, rowNoun } from "../../wording.ts";
import { about, ask } from "../api.ts";
import { categoryFilter, columns, tabs, toolbar } from "../controls.ts";
import { type Child, element } from "../dom.ts";
import { filterBox, narrowing } from "../filter-box.ts";
import { activity, fallbackNotice, list, meter, scoredRow, userRows } from "../lists.ts";
import { box, notice, panel } from "../panel.ts";
import { privately } from "../private-view.ts";
import { choicesOf } from "../rating-control.ts";
import { field, href, hrefWith } from "../route.ts";
import { page, type View } from "../view.ts";
import { visitorHref, visitorSignals, without } from "../visitor-history.ts";

export async function itemView(card: ShownCard, id: string): Promise<View> {
  const { body: item } = await ask<ItemDetails>(about("items", id));
  const aboutUsers = field("view") === "top-users";
  const choice = tabs("About this item", [
    { label: "Related items", href: href({ item: id }), current: !aboutUsers },
    { label: "Top users", href: href({ item: id, view: "top-users" }), current: aboutUsers },
  ]);
  const lists = await (aboutUsers ? privately(() => topUsers(card, item)) : relatedItems(card, item));
  const controls = [
    toolbar(card.counts.items > 0 && choice, !aboutUsers && categoryFilter(card)),
    !aboutUsers && filterBox(card),
  ];
  const hidden = item.hidden && notice("This item is hidden: no list holds it.");
  return page("Item", itemName(item), introduction(card, item), hidden, controls, lists, details(item));
}

function introduction(card: ShownCard, item: ItemDetails): Child {
  const liked = visitorHref([...without(item.id), { item: item.id, rating: choicesOf(card).at(-1)?.rating }]);
  const facts = [item.title ? `id ${item.id}` : [], activity(card, item)].flat().join(" · ");
  return element(
    "div",
    { class: "chips" },
    item.categories?.map((category) => element("a", { class: "chip", href: href({ category }) }, category)),
    facts && element("span", { class: "soft" }, facts),
    item.vectors.length > 0 && visitorSignals(card).length > 0 && element("a", { href: liked }, "Like it as a visitor"),
  );
}

function details(item: ItemDetails): Child {
  const pairs = Object.entries(item.details).map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", { dir: "auto" }, value)),
  );
  return pairs.length > 0 && box({ title: "In the catalogue" }, element("dl", { class: "statements spread" }, pairs));
}

/** Factors that lower the RMSE of the biases by less than this have found too little for their directions to matter. */
const TELLING_GAIN = 0.04;
const WEAK_FACTORS =
  "These factors have not been found to predict much beyond each item's average, so this list may be mostly chance.";

function ratingFactorsTell({ by, scores }: ShownCard): boolean {
  const { rating } = scores ?? {};
  return (
    by[0] === "rating" || (rating !== undefined && rating.rmse <= (1 - TELLING_GAIN) * rating.baselines.biases.rmse)
  );
}

function missing(card: ShownCard, by: VectorName): Child {
  const cause = by === "content" ? "no title, categories or features" : `no ${rowNoun(card.feedback)}s yet`;
  return notice(`This item has ${cause}, so it has no ${by} vector.`);
}

async function relatedItems(card: ShownCard, { id, vectors }: ItemDetails): Promise<Child> {
  const panels = card.by.map((by) => {
    const heading = { title: `Similar by ${by}`, note: `${LIKENESS[by]}, by cosine`, by };
    if (!vectors.includes(by)) return box(heading, missing(card, by));
    if (by === "rating" && !field("weak") && !ratingFactorsTell(card)) {
      const anyway = element("a", { href: hrefWith({ weak: "1" }) }, "Show it anyway");
      return box(heading, notice(WEAK_FACTORS, " ", anyway));
    }
    const call = about("items", id, "/similar", { by, ...narrowing() });
    return panel<List<ItemResult>>(heading, call, (answer) =>
      learntNothing(answer) ? notice(NOTHING_LEARNT) : relatedList(card, by, answer, 1),
    );
  });
  return columns(await Promise.all([card.signals?.includes("together") && together(card, id), ...panels]));
}

function together(card: ShownCard, id: string): Promise<Child> {
  const heading = { title: "Goes together", note: "Often chosen along with it, by counting", by: "together" };
  const call = about("items", id, "/together", narrowing());
  return panel<List<ItemResult>>(heading, call, (answer) =>
    relatedList(card, "together", answer, answer.results[0]?.score),
  );
}

function relatedList(card: ShownCard, asked: string, { by, results }: List<ItemResult>, full: number): Child {
  const rows = results.map((item) => scoredRow(card, by, item, meter(item.score, full)));
  return [fallbackNotice(asked, by), list(rows, "No other item qualifies.")];
}

async function topUsers(card: ShownCard, { id, vectors }: ItemDetails): Promise<Child> {
  const notes = { taste: "The likeliest to choose it", rating: "Who would rate it highest" };
  const panels = card.by
    .filter((by) => by !== "content")
    .map((by) => {
      const heading = { title: `Top users by ${by}`, note: notes[by], by };
      if (!vectors.includes(by)) return box(heading, missing(card, by));
      return panel<List<UserResult>>(heading, about("items", id, "/top-users", { by }), ({ results }) =>
        list(userRows(card, results, results[0]?.score), "No user qualifies."),
      );
    });
  return columns(await Promise.all(panels));
}
