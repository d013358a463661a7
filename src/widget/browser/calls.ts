// What a page may call.
import type { HistoryEvent } from "../../query/answers.ts";
import { BY_FORGETTING, withdraw } from "./answer.ts";
import { consentCalled, pageConsent } from "./consent.ts";
import { erase } from "./erase.ts";
import { ANONYMOUS, recall } from "./memory.ts";
import { currentPerson } from "./person.ts";
import { record } from "./record.ts";
import { scheduleUpdate, updatePersonalLists } from "./updates.ts";

export const calls = {
  /** Says whether the visitor agrees; only `true` is a yes. A no holds on every page of the site. */
  consent(agrees: boolean): void {
    consentCalled(agrees === true);
    scheduleUpdate();
  },

  /** Notes something that the visitor did, if they have agreed. It is a view unless it has a `type`. */
  track(event: Pick<HistoryEvent, "item" | "type" | "rating">): void {
    record(event);
    updatePersonalLists();
  },

  /** Ends consent, and erases the person from this browser and from the event store. */
  forget(): Promise<void> {
    // What the lists say is heard first, or it would seem to come after the withdrawal.
    pageConsent();
    withdraw(BY_FORGETTING, Infinity);
    scheduleUpdate();
    return erase();
  },

  /** For the owner's server, to join the visitor to a customer. */
  visitorToken(): string | undefined {
    const person = currentPerson();
    return person && (recall(ANONYMOUS).visitor ?? recall(person.name).earlier?.at(-1))?.token;
  },
};
