import type { ModelCard } from "../../../model/card.ts";
import { shortfalls } from "../../../model/scores.ts";
import type { ItemResult, List } from "../../../query/answers.ts";
import { amount, hasRatings, rowNoun, whole } from "../../wording.ts";
import { categoryFilter, columns, idForm, toolbar } from "../controls.ts";
import { type Child, element } from "../dom.ts";
import { itemRow, list, meter } from "../lists.ts";
import { box, notice, panel } from "../panel.ts";
import { field, href } from "../route.ts";
import { lead, page, type View } from "../view.ts";
import { visitorHref } from "../visitor-history.ts";

export async function homeView(card: ModelCard): Promise<View> {
  const counted = card.counts.ratings !== undefined;
  const introduction = lead(
    card.counts.titles > 0 ? "Search for a title" : "Open an item",
    " to see what is like it, ",
    element("a", { href: href({ view: "users" }) }, "open a user"),
    " to see what they are offered and why, or ",
    element("a", { href: visitorHref() }, "be a visitor"),
    " and watch your own list change.",
  );
  const panels = await Promise.all([
    counted ? bestsellers(card, "count") : startingPoint(),
    hasRatings(card.feedback) && card.meanRating !== undefined && bestsellers(card, "mean"),
    modelPanel(card),
  ]);
  const filter = counted && categoryFilter(card);
  return page("Live model", "See what it recommends", introduction, toolbar(figures(card), filter), columns(panels));
}

function figures({ counts, feedback }: ModelCard): Child {
  const entries = { users: counts.users, items: counts.items, [`${rowNoun(feedback)}s`]: counts.ratings };
  const pairs = Object.entries(entries).map(
    ([name, count]) =>
      count !== undefined && element("div", {}, element("dt", {}, name), element("dd", {}, whole(count))),
  );
  return element("dl", { class: "figures" }, pairs);
}

function bestsellers(card: ModelCard, sort: "count" | "mean"): Promise<Child> {
  const heading =
    sort === "count"
      ? { title: "Most popular", note: `By their number of ${rowNoun(card.feedback)}s` }
      : { title: "Best rated", note: "By their mean, discounted where ratings are few", by: "rating" };
  const call = { path: "/v1/popular", query: { sort, category: field("category") } };
  return panel<List<ItemResult>>(heading, call, ({ results }) => {
    const figure = ({ score }: ItemResult): Child =>
      sort === "count" ? meter(score, results[0].score, whole(score)) : meter(score, card.scale?.max ?? score);
    const rows = results.map((item) => itemRow(card, item, figure(item)));
    // The count already stands at the right.
    if (sort === "count") for (const { facts } of rows) facts.shift();
    return list(rows, "No item in this category has enough ratings.");
  });
}

function startingPoint(): Child {
  const note = "This model was imported without its ratings, so it has no bestsellers to start from.";
  return box({ title: "Start from an id", note }, idForm("item"), idForm("user"));
}

function modelPanel(card: ModelCard): Promise<Child> {
  const heading = { title: "The model", note: "What it holds, and how well it did", by: "content" };
  return panel<ModelCard>(heading, { path: "/v1/model" }, (live) => [
    live.version !== card.version && notice("A newer model is live. Reload the page to see all of it."),
    element(
      "dl",
      { class: "statements" },
      [...scoreStatements(live), ...vectorStatements(live)].map(([term, text]) =>
        element("div", {}, element("dt", {}, term), element("dd", {}, text)),
      ),
    ),
  ]);
}

type Statement = [term: string, text: string];

function scoreStatements({ scores }: ModelCard): Statement[] {
  if (!scores) return [["Not scored", "No rows were held out, so how it compares with the bestsellers is not known."]];
  const { ranking, rating, heldOut } = scores;
  const against = (model: number, baseline: number): string => `${model.toFixed(3)}, against ${baseline.toFixed(3)}`;
  const statements = shortfalls(scores).map(({ message }): Statement => ["Warning", message]);
  if (ranking) {
    const ndcg = against(ranking.ndcg, ranking.baselines.popular.ndcg);
    statements.push(["Lists", `NDCG@${ranking.k} ${ndcg} for the bestsellers. Higher is better.`]);
  }
  if (rating) {
    const rmse = against(rating.rmse, rating.baselines.mean.rmse);
    statements.push(["Predicted ratings", `RMSE ${rmse} for the average. Lower is better.`]);
  }
  return [...statements, ["Scored on", `${amount(scores.rows.test, "held-out row")}: ${heldOut}.`]];
}

function vectorStatements({ vectors: { taste, rating, content } }: ModelCard): Statement[] {
  const statements: Statement[] = [];
  if (taste) statements.push(["Taste vectors", `${amount(taste.rank, "factor")}, learnt from who chose what.`]);
  if (rating) statements.push(["Rating vectors", `${amount(rating.rank, "factor")}, learnt from the ratings given.`]);
  if (content) {
    statements.push([
      "Content vectors",
      `${whole(content.rank)} ${content.source}, for ${amount(content.items, "item")}.`,
    ]);
  }
  return statements;
}
