import { hasRatings } from "../../../model/objective.ts";
import type { ShownCard } from "../../../model/shown-card.ts";
import type { ItemResult, List } from "../../../query/answers.ts";
import { rowNoun, whole } from "../../wording.ts";
import { categoryFilter, columns, idForm, toolbar } from "../controls.ts";
import { type Child, element } from "../dom.ts";
import { filterBox, narrowing } from "../filter-box.ts";
import { itemRow, list, meter } from "../lists.ts";
import { box, panel } from "../panel.ts";
import { href } from "../route.ts";
import { hasHistories, showsScores } from "../shown.ts";
import { lead, page, type View } from "../view.ts";
import { visitorHref } from "../visitor-history.ts";
import { modelPanel } from "./model-panel.ts";

export async function homeView(card: ShownCard): Promise<View> {
  const counted = hasHistories(card);
  const introduction = lead(
    card.counts.titles > 0 ? "Search for a title" : "Open an item",
    " to see what is like it, ",
    element("a", { href: href({ view: "users" }) }, "open a user"),
    " to see what they are offered and why, or ",
    element("a", { href: visitorHref() }, "be a visitor"),
    " and watch your own list change.",
  );
  const panels = await Promise.all([
    card.signals?.includes("trending") && trending(card),
    counted ? card.counts.items > 0 && bestsellers(card, "count") : startingPoint(),
    hasRatings(card.feedback) && card.meanRating !== undefined && bestsellers(card, "mean"),
    modelPanel(card),
  ]);
  const filter = counted && categoryFilter(card);
  return page(
    "Live model",
    "See what it recommends",
    introduction,
    toolbar(figures(card), filter),
    counted && filterBox(card),
    columns(panels),
  );
}

function figures({ counts, feedback }: ShownCard): Child {
  const entries = {
    users: counts.users,
    items: counts.items || counts.unratedItems,
    [`${rowNoun(feedback)}s`]: counts.ratings,
  };
  const pairs = Object.entries(entries).map(
    ([name, count]) =>
      count !== undefined && element("div", {}, element("dt", {}, name), element("dd", {}, whole(count))),
  );
  return element("dl", { class: "figures" }, pairs);
}

function trending(card: ShownCard): Promise<Child> {
  const heading = { title: "Trending", note: "By the people who chose them lately", by: "trending" };
  const call = { path: "/v1/trending", query: narrowing() };
  return panel<List<ItemResult>>(heading, call, ({ results }) => {
    const figure = ({ score }: ItemResult): Child =>
      showsScores(card, "trending") && meter(score, results[0].score, score.toFixed(1));
    return list(
      results.map((item) => itemRow(card, item, figure(item))),
      "No such item is trending.",
    );
  });
}

function bestsellers(card: ShownCard, sort: "count" | "mean"): Promise<Child> {
  const heading =
    sort === "count"
      ? { title: "Most popular", note: `By their number of ${rowNoun(card.feedback)}s` }
      : { title: "Best rated", note: "By their mean, discounted where ratings are few", by: "rating" };
  const call = { path: "/v1/popular", query: { sort, ...narrowing() } };
  return panel<List<ItemResult>>(heading, call, ({ results }) => {
    const figure = ({ score }: ItemResult): Child =>
      sort === "mean"
        ? meter(score, card.scale?.max ?? score)
        : showsScores(card, "popular") && meter(score, results[0].score, whole(score));
    const rows = results.map((item) => itemRow(card, item, figure(item)));
    // The count already stands at the right.
    if (sort === "count") for (const { facts } of rows) facts.shift();
    return list(rows, "No such item has enough ratings.");
  });
}

function startingPoint(): Child {
  const note = "This model was imported without its ratings, so it has no bestsellers to start from.";
  return box({ title: "Start from an id", note }, idForm("item"), idForm("user"));
}
