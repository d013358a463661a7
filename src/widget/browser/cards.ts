// Fills a card's template with an item. No value is ever parsed as markup, or put where it could run.
import { isWebImage } from "../../model/links.ts";
import type { ItemResult } from "../../query/answers.ts";

/** The fields that every result has without being asked. */
const BUILT_IN = ["id", "title", "categories", "image", "link", "price"];

export function create(tag: string, attributes: Record<string, string>, ...children: Node[]): HTMLElement {
  const node = document.createElement(tag);
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  node.append(...children);
  return node;
}

const part = (tag: string, name: string): HTMLElement => create(tag, { part: name, "data-field": name, dir: "auto" });

export const USUAL_CARD: HTMLElement = create(
  "a",
  { part: "card", "data-field": "link" },
  part("img", "image"),
  ...["title", "categories", "price"].map((name) => part("span", name)),
);

const holders = (card: ParentNode): HTMLElement[] => [
  ...card.querySelectorAll<HTMLElement>("[data-field]:not(script,style)"),
];

const fieldOf = ({ dataset }: HTMLElement): string => dataset.field as string;

/** The attributes of the catalogue that a template names. */
export const fieldsOf = (template: ParentNode): string[] =>
  holders(template)
    .map(fieldOf)
    .filter((name) => !BUILT_IN.includes(name));

/** `list` has the attributes `link`, `image` and `currency`. */
export function cardFor(result: ItemResult, template: Node, list: HTMLElement): HTMLElement {
  const { id, title, categories, attributes, display = {} } = result;
  const address = (name: "link" | "image"): string | undefined =>
    list.getAttribute(name)?.replaceAll("{id}", encodeURIComponent(id)) ?? display[name];
  const values: Record<string, unknown> = {
    ...attributes,
    id,
    title: title || id,
    categories,
    link: address("link"),
    image: address("image"),
    price: priceText(display.price, display.currency ?? list.getAttribute("currency"), list),
  };
  const card = create("div", { role: "listitem" }, template.cloneNode(true));
  for (const holder of holders(card)) fill(holder, [values[fieldOf(holder)] ?? []].flat().join(", "));
  // The keyboard must reach it, if only to scroll the row.
  if (!card.querySelector("a[href],button")) card.tabIndex = 0;
  return card;
}

function fill(holder: HTMLElement, text: string): void {
  if (holder instanceof HTMLAnchorElement) {
    holder.href = text;
    if (!text || !/^https?:$/.test(holder.protocol)) holder.removeAttribute("href");
  } else if (holder instanceof HTMLImageElement) {
    // The title stands beside it. One that fails to load keeps its place.
    Object.assign(holder, { alt: holder.alt, loading: "lazy", onerror: () => holder.removeAttribute("src") });
    if (isWebImage(text)) holder.src = text;
    else holder.remove();
  } else if (holder.matches("input,button")) holder.setAttribute("value", text);
  else if (text) holder.textContent = text;
  else holder.remove();
}

/** A plain number is written as the page's language would. Any other price, and `1.299`, stays as it was written. */
function priceText(price: string | undefined, currency: string | null, list: Element): string | undefined {
  if (!price || !/^\d+(\.(?!\d{3}$)\d+)?$/.test(price)) return price;
  try {
    return Number(price).toLocaleString(
      list.closest<HTMLElement>("[lang]")?.lang || undefined,
      currency ? { style: "currency", currency } : { minimumFractionDigits: price.includes(".") ? 2 : 0 },
    );
  } catch {
    return `${price} ${currency ?? ""}`;
  }
}
