// What a page may call.
import type { HistoryEvent } from "../../query/answers.ts";
import { recall } from "./memory.ts";
import { hasConsent, setConsent } from "./page.ts";
import { discardEvents, erase, record } from "./person.ts";
import { scheduleUpdate, updatePersonalLists } from "./updates.ts";

export const calls = {
  /** Says whether the visitor agrees; only `true` is a yes. It holds until the page is left. */
  consent(agrees: boolean): void {
    setConsent(agrees === true);
    if (!hasConsent()) discardEvents();
    scheduleUpdate();
  },

  /** Notes something that the visitor did, if they have agreed. It is a view unless it has a `type`. */
  track(event: Pick<HistoryEvent, "item" | "type" | "rating">): void {
    record(event);
    updatePersonalLists();
  },

  /** Ends consent, and erases the person from this browser and from the event store. */
  forget(): Promise<void> {
    calls.consent(false);
    return erase();
  },

  /** For the owner's server, to join the visitor to a customer. */
  visitorToken: (): string | undefined => (hasConsent() ? recall().visitor?.token : undefined),
};
