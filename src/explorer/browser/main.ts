import type { ShownCard } from "../../model/shown-card.ts";
import { ask } from "./api.ts";
import { element, fill, latestIn } from "./dom.ts";
import { drawFrame, type NavSection } from "./frame.ts";
import { failure } from "./panel.ts";
import { field } from "./route.ts";
import { page, type View } from "./view.ts";
import { homeView } from "./views/home.ts";
import { itemView } from "./views/item.ts";
import { searchView } from "./views/search.ts";
import { usersView, userView } from "./views/user.ts";
import { visitorView } from "./views/visitor.ts";

function open(card: ShownCard): [NavSection, Promise<View>] {
  const [item, user, query, view] = ["item", "user", "q", "view"].map(field);
  if (item) return ["Items", itemView(card, item)];
  if (user) return ["Users", userView(card, user)];
  if (query) return ["Items", searchView(card, query)];
  if (view === "users") return ["Users", usersView(card)];
  if (view === "visitor") return ["Visitor", visitorView(card)];
  return ["Items", homeView(card)];
}

function failedView(error: unknown): View {
  return page("Error", "This cannot be shown", element("div", { class: "card narrow" }, failure(error)));
}

function start(card: ShownCard, main: HTMLElement): void {
  const updateFrame = drawFrame(card, main);
  const show = latestIn(main);
  let shown: string | undefined;

  /** A view appears whole, once all of its answers have come, so nothing jumps about. */
  async function draw(): Promise<void> {
    const [section, opening] = open(card);
    const loading = opening.catch(failedView);
    const focused = document.activeElement;
    if (!(await show(loading.then(({ content }) => content)))) return;
    const { title } = await loading;
    document.title = `${title} · edge-als`;
    updateFrame(section);
    if (shown !== undefined) moveFocus(main, focused, title !== shown);
    shown = title;
  }

  addEventListener("hashchange", draw);
  draw();
}

/** The focus stays on a control that is still there, and otherwise goes to the start of the view. */
function moveFocus(main: HTMLElement, earlier: Element | null, isNewPage: boolean): void {
  if (isNewPage) scrollTo(0, 0);
  if (field("q") && document.activeElement?.closest("[role=search]")) return;
  const same = !isNewPage && earlier?.id ? document.getElementById(earlier.id) : null;
  (main.querySelector<HTMLElement>("#token") ?? same ?? main.querySelector("h1"))?.focus({ preventScroll: true });
}

const main = element("main");
document.body.append(main);
ask<ShownCard>({ path: "/v1/model" }).then(
  ({ body }) => start(body, main),
  (error) => fill(main, failedView(error).content),
);
