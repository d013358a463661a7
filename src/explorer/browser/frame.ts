// What stands around every view: the search box, the links, and the model's version.
import type { ShownCard } from "../../model/shown-card.ts";
import { LIMITS } from "../../query/limits.ts";
import { API } from "./api.ts";
import { onTyping } from "./controls.ts";
import { element, fill } from "./dom.ts";
import { field, href, redraw } from "./route.ts";
import { heldToken, holdToken } from "./token.ts";
import { visitorHref } from "./visitor-history.ts";

export type NavSection = "Items" | "Users" | "Visitor";

/** Puts the frame around `main`. The function that it returns brings the frame up to date with the view. */
export function drawFrame(card: ShownCard, main: HTMLElement): (section: NavSection) => void {
  const input = searchInput(card);
  const nav = element("nav", { "aria-label": "Views" });
  const skip = element("button", { class: "skip", click: () => main.querySelector("h1")?.focus() }, "Skip to the view");
  const brand = element("a", { class: "brand", href: "#" }, "edge-als ", element("span", {}, "explorer"));
  const header = element("header", { class: "top" }, skip, brand, element("div", { role: "search" }, input), nav);
  const description = element("a", { href: `${API}/openapi.json` }, "OpenAPI description");
  const footer = element("footer", {}, "Model ", element("code", {}, card.version), " · ", description);
  fill(document.body, header, main, footer);

  return (section) => {
    const links = { Items: "#", Users: href({ view: "users" }), Visitor: visitorHref() };
    fill(
      nav,
      Object.entries(links).map(([name, href]) =>
        element("a", { href, "aria-current": name === section && "true" }, name),
      ),
      heldToken() && element("button", { click: forgetToken }, "Forget token"),
    );
    const query = field("q") ?? "";
    if (document.activeElement !== input || !query) input.value = query;
  };
}

function forgetToken(): void {
  holdToken(undefined);
  redraw();
}

function searchInput({ counts }: ShownCard): HTMLInputElement {
  const label = counts.titles > 0 ? "Search for a title" : "Open an item by its id";
  const input = element("input", { type: "search", placeholder: label, "aria-label": label, autocomplete: "off" });
  if (counts.titles > 0) {
    input.maxLength = LIMITS.query;
    onTyping(input, search);
  } else {
    input.addEventListener("keydown", ({ key }) => {
      if (key === "Enter" && input.value.trim()) location.assign(href({ item: input.value.trim() }));
    });
  }
  return input;
}

/** One search is one step of the browser's history, however many keys it took. */
function search(text: string): void {
  const target = href({ q: text || undefined });
  if (field("q")) history.replaceState(null, "", target);
  else if (text) history.pushState(null, "", target);
  else return;
  redraw();
}
