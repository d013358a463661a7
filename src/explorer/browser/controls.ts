import type { ShownCard } from "../../model/shown-card.ts";
import { type Child, element } from "./dom.ts";
import { field, href, hrefWith } from "./route.ts";

export interface Tab {
  label: string;
  href: string;
  current: boolean;
}

/** A control with an id keeps the keyboard's focus when its view is drawn again. */
export function tabs(name: string, entries: Tab[]): HTMLElement {
  const links = entries.map(({ label, href, current }, index) =>
    element("a", { href, id: `${name.replaceAll(" ", "-")}-${index}`, "aria-current": current && "true" }, label),
  );
  return element("nav", { class: "tabs", "aria-label": name }, links);
}

export function categoryFilter({ categories }: ShownCard): Child {
  if (categories.length === 0) return undefined;
  const chosen = field("category");
  const names = new Set([...categories.map(({ name }) => name), chosen ?? []].flat());
  const options = [...names]
    .sort((a, b) => a.localeCompare(b))
    .map((name) => element("option", { value: name, selected: name === chosen }, name));
  const select = element("select", { id: "category" }, element("option", { value: "" }, "All"), options);
  select.addEventListener("change", () => location.assign(hrefWith({ category: select.value || undefined })));
  return element("div", { class: "filter" }, element("label", { for: "category" }, "Category"), select);
}

export function toolbar(...controls: Child[]): Child {
  return controls.some(Boolean) && element("div", { class: "toolbar" }, controls);
}

export function columns(...panels: Child[]): HTMLElement {
  return element("div", { class: "columns" }, panels);
}

/** A labelled input with its button. The policy forbids sending a form, so `use` gets the value instead. */
export function inputForm(label: string, input: HTMLInputElement, action: string, use: (value: string) => void): Child {
  const submit = (event: Event): void => {
    event.preventDefault();
    use(input.value.trim());
  };
  const button = element("button", { class: "primary" }, action);
  return element("form", { class: "entry", submit }, element("label", { for: input.id }, label), input, button);
}

export function idForm(kind: "item" | "user"): Child {
  const input = element("input", { id: `${kind}-id`, required: true, autocomplete: "off", autocapitalize: "none" });
  const label = kind === "item" ? "An item's id" : "A user's id";
  return inputForm(label, input, "Open", (id) => location.assign(href({ [kind]: id })));
}

const TYPING_MILLISECONDS = 150;

/** Runs `search` when the typing pauses, and at once on Enter. */
export function onTyping(input: HTMLInputElement, search: (text: string) => void): void {
  let timer: number | undefined;
  const after = (milliseconds: number): void => {
    clearTimeout(timer);
    timer = setTimeout(() => search(input.value.trim()), milliseconds);
  };
  input.addEventListener("input", () => after(TYPING_MILLISECONDS));
  input.addEventListener("keydown", ({ key }) => key === "Enter" && after(0));
  addEventListener("popstate", () => clearTimeout(timer));
}
