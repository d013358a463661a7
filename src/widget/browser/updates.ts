// Brings all the lists up to date at once, after the page has finished changing them and before it is painted.
import { customer, hasConsent, isOn, lists } from "./page.ts";
import { discardEvents, record } from "./person.ts";

interface Updatable extends HTMLElement {
  update(person: string): void;
}

let isScheduled = false;
/** Counts what the person has done that their lists should show. */
let revision = 0;
/** The items that the page showed at the last update. */
let shown = new Set<string>();

export function scheduleUpdate(): void {
  if (!isScheduled) queueMicrotask(update);
  isScheduled = true;
}

export function updatePersonalLists(): void {
  revision++;
  scheduleUpdate();
}

function update(): void {
  isScheduled = false;
  const agrees = hasConsent();
  // Between two views of a single-page app there may be no list, which withdraws nothing.
  if (!agrees && lists.size > 0) discardEvents();
  // A browser may build a page in case it is opened.
  const isViewing = agrees && !(document as { prerendering?: boolean }).prerendering;
  const showing = [...lists].filter((list) => isViewing && !isOn(list, "no-view"));
  const items = new Set(showing.flatMap((list) => list.getAttribute("item") || []));
  for (const item of items) {
    if (shown.has(item)) continue;
    record({ item });
    revision++;
  }
  shown = items;
  const person = JSON.stringify(agrees && [revision, customer()]);
  for (const list of lists) (list as Updatable).update(person);
}
