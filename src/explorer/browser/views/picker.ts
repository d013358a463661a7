// Where a visitor finds items to rate: among the bestsellers, by title, or by id.
import type { ShownCard } from "../../../model/shown-card.ts";
import type { ItemFacts } from "../../../query/answers.ts";
import { LIMITS } from "../../../query/limits.ts";
import { type ApiCall, about, ask } from "../api.ts";
import { inputForm, onTyping } from "../controls.ts";
import { type Child, element, fill, latestIn } from "../dom.ts";
import { itemRow, type ListRow, list } from "../lists.ts";
import { failure, notice } from "../panel.ts";
import { hasHistories } from "../shown.ts";

const OFFERED = 6;

export interface Picker {
  content: Child;
  /** Draws the controls again, after a change that was made elsewhere. */
  refresh(): void;
}

export async function picker(card: ShownCard, control: (item: ItemFacts) => Child): Promise<Picker> {
  const results = element("div", { class: "offered" });
  const show = latestIn(results);
  const more = element("button", { type: "button", click: () => turn() }, "Show others");
  let offered: ItemFacts[] = [];
  let source: ApiCall | undefined;
  let offset = 0;

  // Beside the stars, a phone has room for the categories or the counts, but not for both.
  const row = (item: ItemFacts): ListRow => ({
    ...itemRow(card, item, control(item)),
    ...(item.categories?.length && { facts: [] }),
  });
  const rows = (): Child => list(offered.map(row), source ? "Nothing matches." : "Name an item to rate it.");
  const offer = (items: Promise<ItemFacts[]>): Promise<boolean> => {
    const draw = (found: ItemFacts[]): Child => {
      offered = found;
      more.hidden = found.length < OFFERED && offset === 0;
      return rows();
    };
    return show(items.then(draw, failure));
  };
  const search = (q: string): Promise<boolean> => {
    const popular = hasHistories(card) ? { path: "/v1/popular" } : undefined;
    [source, offset] = [q ? { path: "/v1/items", query: { q } } : popular, 0];
    return offer(pageOf(source, 0));
  };
  const turn = (): Promise<boolean> => {
    offset = offered.length < OFFERED || offset + OFFERED > LIMITS.offset ? 0 : offset + OFFERED;
    return offer(pageOf(source, offset));
  };
  const open = (id: string): Promise<boolean> => offer(ask<ItemFacts>(about("items", id)).then(({ body }) => [body]));

  await search("");
  const entry = card.counts.titles > 0 ? titleEntry(search) : idEntry(open);
  return { content: [entry, results, notice(more)], refresh: () => fill(results, rows()) };
}

async function pageOf(source: ApiCall | undefined, offset: number): Promise<ItemFacts[]> {
  if (!source) return [];
  const call = { ...source, query: { ...source.query, limit: OFFERED, offset } };
  return (await ask<{ results: ItemFacts[] }>(call)).body.results;
}

function titleEntry(search: (text: string) => void): Child {
  const label = "Find a title to rate";
  const input = element("input", { type: "search", placeholder: label, "aria-label": label, maxlength: LIMITS.query });
  onTyping(input, search);
  return element("div", { class: "entry" }, input);
}

function idEntry(open: (id: string) => void): Child {
  const input = element("input", { id: "pick", required: true, autocomplete: "off", autocapitalize: "none" });
  return inputForm("An item's id", input, "Find", open);
}
