import { type Child, element } from "./dom.ts";

export interface View {
  /** For the browser's tab and history. */
  title: string;
  content: Child;
}

export function page(eyebrow: string, title: string, introduction: Child, ...rest: Child[]): View {
  const heading = element(
    "div",
    { class: "heading" },
    element("p", { class: "eyebrow" }, eyebrow),
    element("h1", { tabindex: -1, dir: "auto" }, title),
    introduction,
  );
  return { title, content: [heading, rest] };
}

export function lead(...text: Child[]): HTMLElement {
  return element("p", { class: "lead" }, text);
}
