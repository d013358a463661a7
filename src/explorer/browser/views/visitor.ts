import type { ShownCard } from "../../../model/shown-card.ts";
import type { HistoryEvent, ItemFacts, VisitorList } from "../../../query/answers.ts";
import { amount, itemName } from "../../wording.ts";
import { about, ask } from "../api.ts";
import { columns, toolbar } from "../controls.ts";
import { type Child, element, fill, latestIn } from "../dom.ts";
import { filterBox } from "../filter-box.ts";
import { fallbackNotice, list, recommendationRows } from "../lists.ts";
import { box, failure, notice, receipt } from "../panel.ts";
import { choicesOf, ratingControl } from "../rating-control.ts";
import { field } from "../route.ts";
import { hasHistories } from "../shown.ts";
import { chosenSignal, signalNote, signalsOf, signalTabs } from "../signals.ts";
import { lead, page, type View } from "../view.ts";
import { readVisitor, visitorHref, visitorSignals, without } from "../visitor-history.ts";
import { picker } from "./picker.ts";

const TITLE = "Rate a few, get a list";

/** The signals that weigh the latest items most, where the model knows of an order. */
const BY_ORDER = ["blend", "together", "next", "repeat"];

/** Kept between views, since a URL holds only ids. */
const names = new Map<string, string>();

export async function visitorView(card: ShownCard): Promise<View> {
  const signals = visitorSignals(card);
  if (signals.length === 0) return page("Visitor", TITLE, undefined, unsolvable());
  const by = chosenSignal(signals);
  const isOrdered = signals.includes("next") && BY_ORDER.includes(by);

  const choice = element("div");
  const chosen = element("div", { class: "chips chosen" });
  const status = element("p", { class: "status", role: "status" });
  const answer = element("div", { class: "answer" });
  const show = latestIn(answer);
  let events = readVisitor();
  let earlier: string[] | undefined;

  async function update(): Promise<void> {
    const asked = events;
    fill(
      choice,
      signalTabs(signals, (name) => visitorHref(asked, name)),
    );
    const loading = loadList(card, by === signalsOf(card)[0] ? undefined : by, asked, earlier);
    if (!(await show(loading.then(({ content }) => content)))) return;
    const { top, ids } = await loading;
    earlier = ids;
    status.textContent = top && asked.length > 0 ? `Top of your list: ${top}` : "";
    fill(chosen, asked.length > 0 ? [asked.map(chip), clear] : element("span", { class: "soft" }, "None yet."));
  }

  /** Each change is a step of the browser's history, so Back takes it back. */
  function change(changed: HistoryEvent[]): void {
    history.pushState(null, "", visitorHref(changed, field("by")));
    events = readVisitor();
    update();
  }

  /** The chip that was pressed is drawn afresh, so the focus goes to its panel. */
  function changeByChip(changed: HistoryEvent[]): void {
    change(changed);
    offered.refresh();
    ratings.focus();
  }

  function chip(event: HistoryEvent, place: number, all: HistoryEvent[]): Child {
    const name = names.get(event.item) ?? `Item ${event.item}`;
    const button = (label: string, changed: () => HistoryEvent[], text: Child, look?: string): Child =>
      element("button", { class: look, "aria-label": label, title: label, click: () => changeByChip(changed()) }, text);
    const text = element("bdi", {}, name);
    const isMovable = isOrdered && place < all.length - 1;
    return element(
      "span",
      { class: "chip" },
      isOrdered && element("span", { class: "soft turn" }, isMovable ? String(place + 1) : "latest"),
      isMovable ? button(`Make ${name} the latest`, () => [...without(event.item), event], text, "again") : text,
      event.rating !== undefined && element("b", {}, `★ ${event.rating}`),
      button(`Remove ${name}`, () => without(event.item), "×"),
    );
  }

  function control(item: ItemFacts): Child {
    names.set(item.id, itemName(item));
    const given = events.find((event) => event.item === item.id);
    return ratingControl(card, item, given, (event) => change([...without(item.id), ...(event ? [event] : [])]));
  }

  const clear = element("button", { click: () => changeByChip([]) }, "Start again");
  const rates = choicesOf(card).length > 1;
  const note = isOrdered ? "The latest counts most. Click an earlier one to make it the latest." : undefined;
  const ratings = box({ title: rates ? "Your ratings" : "Your likes", note, by: "none" }, chosen);
  ratings.tabIndex = -1;
  const [offered] = await Promise.all([picker(card, control), update()]);
  const picking = box({ title: rates ? "Rate what you know" : "Pick what you like", by: "none" }, offered.content);
  const yours = box({ title: "Your list", note: signalNote(by), by }, answer);
  const introduction = lead("The model has never met you. It needs no training to answer, and it stores nothing.");
  const panels = columns(element("div", { class: "stack" }, picking, ratings), yours);
  return page("Visitor", TITLE, introduction, toolbar(signals.length > 1 && choice), filterBox(card), panels, status);
}

interface LoadedList {
  content: Child;
  ids?: string[];
  top?: string;
}

async function loadList(
  card: ShownCard,
  by: string | undefined,
  events: HistoryEvent[],
  earlier: string[] | undefined,
): Promise<LoadedList> {
  if (events.length === 0 && !hasHistories(card)) return { content: notice("Rate an item to begin.") };
  const call = { path: "/v1/recommendations", body: { history: events, by, explain: true, filter: field("filter") } };
  try {
    const reply = await ask<VisitorList>(call);
    const { results, unknown } = reply.body;
    await learnNames(card, events, unknown);
    const rows = recommendationRows(card, reply.body.by, results).map((row, place) => ({
      ...row,
      name: [row.name, earlier && movement(earlier.indexOf(results[place].id), place)],
    }));
    const cause = events.length === 0 ? "Until you like something" : "With nothing to go on";
    const content = [
      reply.body.by === "popular"
        ? notice(`${cause}, these are the bestsellers.`)
        : fallbackNotice(by ?? signalsOf(card)[0], reply.body.by),
      unknown.length > 0 && notice(`Skipped ${amount(unknown.length, "unknown item")}: ${unknown.join(", ")}.`),
      list(rows, "No item is left to offer."),
      receipt(call, reply),
    ];
    return { content, ids: results.map(({ id }) => id), top: results[0] && itemName(results[0]) };
  } catch (error) {
    return { content: failure(error) };
  }
}

async function learnNames(card: ShownCard, events: HistoryEvent[], unknown: string[]): Promise<void> {
  const nameless = events.filter(({ item }) => card.counts.titles > 0 && !names.has(item) && !unknown.includes(item));
  const learn = async ({ item }: HistoryEvent): Promise<void> =>
    void names.set(item, itemName((await ask<ItemFacts>(about("items", item))).body));
  // An item whose title does not come goes by its id.
  await Promise.allSettled(nameless.map(learn));
}

function movement(from: number, to: number): Child {
  if (from < 0) return element("span", { class: "move new" }, "new");
  return from !== to && element("span", { class: "move" }, from > to ? `↑ ${from - to}` : `↓ ${to - from}`);
}

function unsolvable(): Child {
  const heading = { title: "This model cannot answer visitors", note: "It does not record how it was trained." };
  const remedy = notice("Import it again with ", element("code", {}, "--lambda"), " set to Spark's regParam.");
  return element("div", { class: "narrow" }, box(heading, remedy));
}
