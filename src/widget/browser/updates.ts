// Brings all the lists up to date at once, after the page has finished changing them and before it is painted.
import { checkErasure } from "./history.ts";
import { isOn, lists } from "./page.ts";
import { currentPerson, type Person } from "./person.ts";
import { record } from "./record.ts";

interface Updatable extends HTMLElement {
  update(person: Person | undefined, revision: number): void;
}

let isScheduled = false;
/** Counts what the person has done that their lists should show. */
let revision = 0;
/** The items that the page showed at the last update. */
let shown = new Set<string>();
/** The person of the last update. */
let previous: Person | undefined;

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
  const person = currentPerson();
  // An erased person's history goes even if no list would show it.
  if (person && person !== previous) checkErasure(person);
  previous = person;
  // A browser may build a page in case it is opened.
  const isViewing = person && !(document as { prerendering?: boolean }).prerendering;
  const showing = [...lists].filter((list) => isViewing && !isOn(list, "no-view"));
  const items = new Set(showing.flatMap((list) => list.getAttribute("item") || []));
  for (const item of items) {
    if (shown.has(item)) continue;
    record({ item });
    revision++;
  }
  shown = items;
  for (const list of lists) (list as Updatable).update(person, revision);
}
