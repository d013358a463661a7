// <edge-als-list>: reads its attributes, and shows its list, a placeholder or nothing.
import type { ItemResult, RecommendOptions } from "../../query/answers.ts";
import { cardFor, create, fieldsOf, USUAL_CARD } from "./cards.ts";
import { consentChanged } from "./consent.ts";
import { KINDS, type ListRequest, PERSONAL } from "./kinds.ts";
import { isOn, lists } from "./page.ts";
import type { Person } from "./person.ts";
import { record } from "./record.ts";
import css from "./style.css";
import { scheduleUpdate } from "./updates.ts";
import { warn } from "./worker.ts";

/** As in query/limits.ts, which would bring more into this script than it has room for. */
const DEFAULT_LIMIT = 10;

/** Those that change what is asked for, or how a card is filled. */
const OF_THE_LIST = "kind item items limit filter max-per category by include-seen link image currency".split(" ");

// A Content Security Policy allows a constructed sheet, where it would refuse a <style>.
const sheet = new CSSStyleSheet();
sheet.replaceSync(css);

export class EdgeAlsList extends HTMLElement {
  static observedAttributes: string[] = [...OF_THE_LIST, "heading", "consent", "user", "token", "no-view"];

  readonly #heading = create("h2", { part: "heading" });
  readonly #slot = create("slot", { name: "card" });
  readonly #row = create("div", { part: "list", role: "list" });
  /** What the latest load was for. */
  #asked?: string;
  #follows?: Person;
  #loads = 0;
  /** While it loads again, it keeps its cards; and one person's empty list, which likely stays so, keeps hidden. */
  #keepsState = false;

  constructor() {
    super();
    const root = this.attachShadow({ mode: "open" });
    root.adoptedStyleSheets = [sheet];
    root.append(create("slot", { name: "heading" }, this.#heading), this.#row);
  }

  connectedCallback(): void {
    lists.add(this);
    scheduleUpdate();
  }

  disconnectedCallback(): void {
    lists.delete(this);
    scheduleUpdate();
  }

  attributeChangedCallback(name: string, _: string | null, value: string | null): void {
    if (name === "consent") {
      if (value !== "true" && isOn(this, name)) warn(new Error(`consent="${value}" is a no. A yes is consent="true".`));
      if (lists.has(this)) consentChanged(value === "true");
    }
    scheduleUpdate();
  }

  /** Loads the list, if its attributes have changed, or the `person` that it follows, or their `revision`. */
  async update(person: Person | undefined, revision: number): Promise<void> {
    const kind = this.#attribute("kind") ?? "similar";
    this.#row.ariaLabel = this.#heading.textContent = this.#attribute("heading") ?? "";
    const isPersonal = PERSONAL.includes(kind);
    const follows = isPersonal ? person : undefined;
    const asked = JSON.stringify([OF_THE_LIST.map((name) => this.#attribute(name)), follows && revision]);
    if (asked === this.#asked && follows === this.#follows) return;
    // One person's cards are not left up for the next, however long the next list takes.
    if (this.#follows && follows !== this.#follows) this.#keepsState = false;
    [this.#asked, this.#follows] = [asked, follows];
    const load = ++this.#loads;
    const template = this.querySelector("template")?.content;
    let results: ItemResult[] | undefined;
    try {
      if (!Object.hasOwn(KINDS, kind)) throw new Error(`kind must be one of: ${Object.keys(KINDS).join(", ")}.`);
      const request = this.#request(template);
      const loading = KINDS[kind](request);
      this.#row.style.setProperty("--_limit", String(request.options.limit));
      if (loading && !this.#keepsState) this.#show("loading", placeholders(request));
      if (loading) results = await loading;
    } catch (error) {
      warn(error);
    }
    if (load !== this.#loads) return;
    const cards = results?.map((result) => this.#card(result, template)) ?? [];
    this.#keepsState = cards.length > 0 || (isPersonal && results !== undefined);
    this.#show(cards.length > 0 ? "ready" : "empty", cards, template);
  }

  #attribute(name: string): string | undefined {
    return this.getAttribute(name) || undefined;
  }

  #request(template?: DocumentFragment): ListRequest {
    const [item, items = ""] = [this.#attribute("item"), this.#attribute("items")];
    const cart: string[] = items.startsWith("[") ? JSON.parse(items).map(String) : split(items);
    const category = this.#attribute("category");
    const options: RecommendOptions = {
      limit: Number(this.#attribute("limit") ?? DEFAULT_LIMIT),
      filter: this.#attribute("filter"),
      maxPer: split(this.#attribute("max-per")),
      category: category ? [category] : [],
      by: this.#attribute("by") as RecommendOptions["by"],
      includeSeen: isOn(this, "include-seen") || undefined,
      exclude: item ? [item, ...cart] : cart,
      fields: template && fieldsOf(template),
      display: true,
    };
    return { item, cart, options };
  }

  #card(result: ItemResult, template?: DocumentFragment): HTMLElement {
    const card = cardFor(result, template ?? USUAL_CARD, this);
    // Browsers leave a card that gets the focus where it is, if any of it is in view.
    card.onkeyup = ({ key }) => {
      if (key === "Tab") card.scrollIntoView({ block: "nearest" });
    };
    card.onclick = card.onauxclick = (event) => {
      const link = (event.target as Element).closest<HTMLAnchorElement>("a[href]")?.href;
      if (!link || event.button > 1) return;
      record({ item: result.id, type: "click" });
      // A click for a new tab is not a router's to take.
      if (event.button || event.ctrlKey || event.metaKey || event.shiftKey) return;
      const select = { bubbles: true, composed: true, cancelable: true, detail: { item: result.id, link } };
      if (!this.dispatchEvent(new CustomEvent("edge-als-select", select))) event.preventDefault();
    };
    return card;
  }

  /** Cards from an owner's template are the element's own children, where the page's styles reach them. */
  #show(state: "loading" | "ready" | "empty", cards: HTMLElement[], template?: DocumentFragment): void {
    // A page that was restored from a copy of itself has cards that this element never made.
    for (const card of this.querySelectorAll("[slot=card]")) card.remove();
    this.dataset.state = state;
    this.#row.ariaBusy = String(state === "loading");
    this.#row.replaceChildren(...(template ? [this.#slot] : cards));
    this.#row.className = template ? "own" : "";
    this.#row.scrollLeft = 0;
    for (const card of template ? cards : []) this.appendChild(card).slot = "card";
  }
}

function split(text = ""): string[] {
  return text
    .split(",")
    .map((entry) => entry.trim())
    .filter(Boolean);
}

function placeholders({ options: { limit = DEFAULT_LIMIT } }: ListRequest): HTMLElement[] {
  return Array.from({ length: Math.min(limit, DEFAULT_LIMIT) }, () => create("div", { part: "placeholder" }));
}
