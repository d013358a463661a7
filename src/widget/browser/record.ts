// Notes what the person does: in the browser's history, and in the store.
import { MAX_ID_LENGTH, MAX_TYPE_LENGTH } from "../../model/text-limits.ts";
import type { HistoryEvent } from "../../query/answers.ts";
import { consentSpell, isShared } from "./answer.ts";
import { addToHistory, checkErasure } from "./history.ts";
import { outboxOf } from "./outbox.ts";
import { currentPerson, isPresent, type Person } from "./person.ts";
import { identify } from "./visitor.ts";
import { storeUse, warn } from "./worker.ts";

const fits = (text: unknown, most: number): boolean => typeof text === "string" && text !== "" && text.length <= most;

export async function record({ item, type = "view", rating }: HistoryEvent): Promise<void> {
  const person = currentPerson();
  if (!person) return;
  const event = { item: String(item ?? ""), type, rating };
  // One bad event in the history would have every list refused.
  if (!(fits(event.item, MAX_ID_LENGTH) && fits(type, MAX_TYPE_LENGTH) && Number.isFinite(rating ?? 0))) {
    return warn(new Error("An event needs an item's id. Its type must be text, and its rating a number."));
  }
  const checking = checkErasure(person);
  addToHistory(person, type === "click" ? { ...event, type: "view" } : event);
  // The store takes purchases only from the owner's server.
  if (storeUse === "nobody" || type === "purchase" || !isShared()) return;
  // The page may close before the check is answered, so the event does not wait for it.
  await send(person, event);
  if ((await checking)?.isVisitorGone && !person.customer && isPresent(person)) await send(person, event);
}

async function send(person: Person, event: HistoryEvent): Promise<void> {
  const sender = await identify(person);
  if (sender && person.spell === consentSpell()) outboxOf(sender).track({ ...event, user: sender.user });
}
