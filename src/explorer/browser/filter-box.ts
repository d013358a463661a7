// A box for the filter of a view's lists, with a button for each attribute that it may name.
import type { Attribute, AttributeType } from "../../model/attributes.ts";
import type { ShownCard } from "../../model/shown-card.ts";
import { type Child, element } from "./dom.ts";
import { field, hrefWith } from "./route.ts";

/** What follows an attribute's name to begin a condition. */
const OPENINGS: Record<AttributeType, string> = {
  number: " < ",
  date: " > ",
  boolean: " = true",
  text: ' = ""',
  list: ' = ""',
};
const EXAMPLES: Partial<Record<AttributeType, string>> = { number: " < 50", boolean: " = true", date: " > 2026-01-31" };

/** The options that narrow the lists of a view. */
export function narrowing(): { category?: string; filter?: string } {
  return { category: field("category"), filter: field("filter") };
}

const spelled = (name: string): string =>
  /^(?!not$)[\p{L}\p{N}_.-]+$/iu.test(name) ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;

export function filterBox({ attributes = [] }: ShownCard): Child {
  // With no catalogue, an item has only its id.
  if (attributes.length <= 1) return undefined;
  const input = element("input", {
    id: "filter",
    value: field("filter"),
    placeholder: exampleFor(attributes),
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: "false",
  });
  const apply = (filter?: string): void => location.assign(hrefWith({ filter }));
  const submit = (event: Event): void => {
    event.preventDefault();
    apply(input.value.trim() || undefined);
  };
  const names = attributes.map((attribute) =>
    element(
      "button",
      { type: "button", class: "chip", click: () => beginCondition(input, attribute) },
      element("bdi", {}, attribute.name),
      " ",
      element("span", { class: "soft" }, attribute.type),
    ),
  );
  return element(
    "form",
    { class: "card filter-box", submit },
    element("label", { for: "filter" }, "Filter"),
    input,
    element("button", { id: "apply-filter", class: "primary" }, "Apply"),
    field("filter") && element("button", { type: "button", class: "clear", click: () => apply() }, "Clear"),
    element("div", { class: "chips", role: "group", "aria-label": "Add an attribute to the filter" }, names),
  );
}

function exampleFor(attributes: Attribute[]): string {
  const conditions = Object.entries(EXAMPLES).flatMap(([type, rest]) => {
    const found = attributes.find((attribute) => attribute.type === type);
    return found ? spelled(found.name) + rest : [];
  });
  return conditions.slice(0, 2).join(" AND ") || `${spelled(attributes[attributes.length - 1].name)} EXISTS`;
}

function beginCondition(input: HTMLInputElement, { name, type }: Attribute): void {
  const before = input.value.trimEnd();
  const isOpen = /(^|\(|(^|\s)(and|or|not))$/i.test(before);
  input.value = `${before}${isOpen ? " " : " AND "}${spelled(name)}${OPENINGS[type]}`.trimStart();
  const caret = input.value.length - Number(input.value.endsWith('""'));
  input.focus();
  input.setSelectionRange(caret, caret);
}
