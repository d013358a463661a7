// A person's list: from the store where it has their latest events, and else from the history in the browser.
import type { List, Recommendation, RecommendOptions } from "../../query/answers.ts";
import { sleep } from "../client/event-queue.ts";
import { isShared } from "./answer.ts";
import { history } from "./history.ts";
import { outboxOf } from "./outbox.ts";
import type { Credentials } from "./page.ts";
import { currentPerson, isPresent } from "./person.ts";
import { identify } from "./visitor.ts";
import { anonymous, clientOf, storeUse, warn } from "./worker.ts";

/** How long a list waits for the events before it to be stored. */
const PATIENCE_MILLISECONDS = 1500;

function areEventsStored(sender: Credentials): Promise<unknown> {
  const stored = outboxOf(sender)
    .flush()
    .then(
      () => true,
      () => false,
    );
  return Promise.race([stored, sleep(PATIENCE_MILLISECONDS)]);
}

export async function personalList(options: RecommendOptions): Promise<List<Recommendation>> {
  const person = currentPerson();
  if (!person) return anonymous.recommendFrom([], options);
  const [recalling, known] = [history(person), await identify(person)];
  try {
    if (known && storeUse !== "nobody" && isShared() && (await areEventsStored(known)) && isPresent(person)) {
      const list = await clientOf(known).recommend(known.user, options);
      if (!list.degraded && (list.by !== "popular" || (await recalling).length === 0)) return list;
    }
    const [events, { customer }] = [await recalling, person];
    if (customer && isPresent(person)) {
      return await clientOf(customer).recommendFrom(events, { ...options, user: customer.user });
    }
  } catch (error) {
    warn(error);
  }
  const events = await recalling;
  return anonymous.recommendFrom(isPresent(person) ? events : [], options);
}
