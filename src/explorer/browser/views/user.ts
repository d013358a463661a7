import type { VectorName } from "../../../model/card.ts";
import { hasRatings } from "../../../model/objective.ts";
import type { ShownCard } from "../../../model/shown-card.ts";
import type { ItemResult, List, Recommendation, UserRatings, UserResult } from "../../../query/answers.ts";
import { LIMITS } from "../../../query/limits.ts";
import type { SignalChoice } from "../../../signals/index.ts";
import { amount, itemName, rowNoun, whole } from "../../wording.ts";
import { about, ask } from "../api.ts";
import { categoryFilter, columns, idForm, tabs, toolbar } from "../controls.ts";
import { type Child, element } from "../dom.ts";
import { filterBox, narrowing } from "../filter-box.ts";
import { fallbackNotice, itemRow, list, recommendationRows, userRows } from "../lists.ts";
import { box, notice, panel } from "../panel.ts";
import { privately } from "../private-view.ts";
import { field, href, hrefWith } from "../route.ts";
import { hasHistories } from "../shown.ts";
import { canSolve, chosenSignal, signalNote, signalsOf, signalTabs } from "../signals.ts";
import { lead, page, type View } from "../view.ts";

const HISTORY_PAGE = 15;

export async function usersView(card: ShownCard): Promise<View> {
  const form = box({ title: "Open a user", note: "By the id that the ratings file uses" }, idForm("user"));
  const introduction = lead("See a user's history beside what they are offered, and the reasons for it.");
  return page("Users", "Whose list?", introduction, columns(form, await privately(() => someUsers(card))));
}

/** No route lists users, so the bestseller's top users stand in. */
async function someUsers(card: ShownCard): Promise<Child> {
  if (!hasHistories(card)) return undefined;
  const [item] = (await ask<List<ItemResult>>({ path: "/v1/popular", query: { limit: 1 } })).body.results;
  if (!item) return undefined;
  const heading = { title: "Some to start with", note: `The top users of ${itemName(item)}` };
  return panel<List<UserResult>>(heading, about("items", item.id, "/top-users"), ({ results }) =>
    list(userRows(card, results, results[0]?.score), "No user qualifies."),
  );
}

export async function userView(card: ShownCard, id: string): Promise<View> {
  const neighbours = field("view") === "similar";
  const choice = tabs("About this user", [
    { label: "Recommendations", href: href({ user: id }), current: !neighbours },
    { label: "Similar users", href: href({ user: id, view: "similar" }), current: neighbours },
  ]);
  const vectors = card.by.filter((by) => by !== "content");
  // A content profile is made from the history.
  const signals = signalsOf(card).filter((by) => by !== "content" || hasHistories(card));
  const by = chosenSignal(signals);
  const offersRepeats = !neighbours && by !== "repeat" && hasRepeats(card);
  const includeSeen = offersRepeats && field("includeSeen") === "true";
  const controls = [
    toolbar(choice, !neighbours && categoryFilter(card)),
    toolbar(
      signalTabs(neighbours ? vectors : signals, (name) => hrefWith({ by: name })),
      offersRepeats && repeatTabs(includeSeen),
    ),
    !neighbours && filterBox(card),
  ];
  const lists = await privately(async () => {
    const first = neighbours
      ? similarUsers(card, id, chosenSignal(vectors))
      : recommendations(card, id, by, includeSeen);
    return columns(await Promise.all([first, history(card, id)]));
  });
  return page("User", `User ${id}`, undefined, controls, lists);
}

/** Whether people come back to items, so that a list with repeats is worth a look. */
function hasRepeats({ scores, feedback, signals, withheld }: ShownCard): boolean {
  if (scores?.replay) return scores.replay.includeSeen || scores.replayWithRepeats !== undefined;
  return signals !== undefined && (feedback === "counts" || withheld !== undefined);
}

function repeatTabs(includeSeen: boolean): Child {
  return tabs("Repeats", [
    { label: "New to them", href: hrefWith({ includeSeen: undefined }), current: !includeSeen },
    { label: "With repeats", href: hrefWith({ includeSeen: "true" }), current: includeSeen },
  ]);
}

async function history(card: ShownCard, id: string): Promise<Child> {
  if (!hasHistories(card)) {
    const remedy = ["Import it again with ", element("code", {}, "--ratings"), " to see them."];
    return box({ title: "History", by: "none" }, notice("This model was imported without its histories. ", remedy));
  }
  const offset = Math.min(Math.max(Number.parseInt(field("offset") ?? "", 10) || 0, 0), LIMITS.offset);
  const note = card.feedback === "interactions" ? "What they chose" : "What they chose, their favourites first";
  const heading = { title: "History", note, by: "none" };
  const call = about("users", id, "/ratings", { limit: HISTORY_PAGE, offset: offset || undefined });
  return panel<UserRatings>(heading, call, ({ results, total }) => {
    const own = (rating: number): string => (hasRatings(card.feedback) ? `★ ${rating}` : `× ${whole(rating)}`);
    const rows = results.map((item) => itemRow(card, item, item.rating !== undefined && own(item.rating)));
    const empty = total === 0 ? "The model does not know this user." : "The history ends before here.";
    return [list(rows, empty, offset + 1), total > 0 && pager(offset, amount(total, rowNoun(card.feedback)), total)];
  });
}

function pager(offset: number, summary: string, total: number): Child {
  const step = (label: string, to: number): Child =>
    element("a", { id: label, href: hrefWith({ offset: Math.max(to, 0) || undefined }) }, label);
  const next = offset + HISTORY_PAGE;
  return element(
    "p",
    { class: "pager" },
    element("span", { class: "soft" }, `${summary} in all`),
    offset > 0 && step("Previous", offset - HISTORY_PAGE),
    next < total && next <= LIMITS.offset && step("Next", next),
  );
}

function recommendations(card: ShownCard, id: string, by: SignalChoice, includeSeen: boolean): Promise<Child> {
  const counted = hasHistories(card);
  const note = counted ? signalNote(by) : "The best for them, seen or not";
  const call = about("users", id, "/recommendations", {
    by,
    explain: counted && canSolve(card, by) ? "true" : undefined,
    includeSeen: includeSeen ? "true" : undefined,
    ...narrowing(),
  });
  return panel<List<Recommendation>>({ title: "Recommendations", note, by }, call, (answer) => [
    answer.by === "popular"
      ? notice("With nothing to go on, the model offers the bestsellers.")
      : fallbackNotice(by, answer.by),
    list(recommendationRows(card, answer.by, answer.results), "No item is left to offer."),
  ]);
}

function similarUsers(card: ShownCard, id: string, by: VectorName): Promise<Child> {
  const heading = { title: "Similar users", note: `The nearest in ${by}, by cosine`, by };
  return panel<List<UserResult>>(heading, about("users", id, "/similar", { by }), ({ results }) =>
    list(userRows(card, results, 1), "No user is like this one."),
  );
}
