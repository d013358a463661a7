// The script at /edge-als.js. It defines <edge-als-list>, and exports the calls that a page may make.
import type { HistoryEvent } from "../../query/answers.ts";
import { EdgeAlsList } from "./element.ts";
import { setConsent } from "./page.ts";
import { discardEvents, erase, record, visitorToken } from "./person.ts";
import { scheduleUpdate, updatePersonalLists } from "./updates.ts";

export { visitorToken };

/** Says whether the visitor agrees; only `true` is a yes. It holds until the page is left. */
export function consent(agrees: boolean): void {
  setConsent(agrees === true);
  if (agrees !== true) discardEvents();
  scheduleUpdate();
}

/** Notes something that the visitor did, if they have agreed. It is a view unless it has a `type`. */
export function track(event: Pick<HistoryEvent, "item" | "type" | "rating">): void {
  record(event);
  updatePersonalLists();
}

/** Ends consent, and erases the person from this browser and from the event store. */
export function forget(): Promise<void> {
  consent(false);
  return erase();
}

if (!customElements.get("edge-als-list")) customElements.define("edge-als-list", EdgeAlsList);

// Back may restore the page as it was left.
addEventListener("pageshow", ({ persisted }) => persisted && updatePersonalLists());
