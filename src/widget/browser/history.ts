// A person's history in the browser, which is given out only once the store has said that they were not erased.
import type { HistoryEvent } from "../../query/answers.ts";
import { ANONYMOUS, latestOf, recall, remember } from "./memory.ts";
import type { Credentials } from "./page.ts";
import { type Checked, isPresent, type Person } from "./person.ts";
import { save } from "./storage.ts";
import { clientOf, ifRefused, storeUse, warn } from "./worker.ts";

const TOKEN_MILLISECONDS = 365 * 86_400_000;

/** Without the store's word, it has only what they have just done. */
export async function history(person: Person): Promise<HistoryEvent[]> {
  const checked = await checkErasure(person);
  if (!isPresent(person)) return [];
  return checked ? recall(person.name).history : latestOf(person.unchecked);
}

/** Whether `history` could give such an event, which is known at once. */
export const mayHave = ({ name }: Person, matches: (event: HistoryEvent) => boolean): boolean =>
  [name, ANONYMOUS].some((name) => recall(name).history.some(matches));

/** Call `checkErasure` first, so that an erasure which it finds spares this event. */
export function addToHistory({ name, unchecked }: Person, event: HistoryEvent): void {
  unchecked.push(event);
  remember(name, { history: latestOf([...recall(name).history, event]) });
}

/** Drops what the store has erased. All the lists of one update share a call. */
export function checkErasure(person: Person): Promise<Checked> {
  person.checking ??= check(person)
    .catch(warn)
    .finally(() => {
      person.checking = undefined;
    });
  return person.checking;
}

const erasureOf = async (who?: Credentials): Promise<string | undefined> =>
  who && storeUse !== "nobody" ? (await clientOf(who).erasure(who.user)).erasedAt : undefined;

async function check(person: Person): Promise<Checked> {
  const { customer, name, unchecked } = person;
  const [{ visitor }, before] = [recall(ANONYMOUS), unchecked.length];
  const [isRefused, erasedAt] = await Promise.all([erasureOf(visitor).catch(ifRefused), erasureOf(customer)]);
  if (!isPresent(person)) return;
  const meanwhile = latestOf(unchecked.splice(0).slice(before));
  // Another tab may have found it out first, and have a new visitor by now.
  if (isRefused && recall(ANONYMOUS).visitor?.user === visitor?.user) {
    remember(ANONYMOUS, { visitor: undefined, history: customer ? [] : meanwhile });
  }
  if (customer) {
    handOver(name, meanwhile);
    // The store's times are compared only with each other, since this browser's clock may be wrong.
    if (erasedAt !== recall(name).erasedAt) remember(name, { erasedAt, history: meanwhile });
  }
  return { isVisitorGone: Boolean(isRefused) };
}

/** What the visitor did becomes the customer's, so that whoever comes after them starts from nothing. */
function handOver(name: string, meanwhile: HistoryEvent[]): void {
  const [{ history, visitor }, own] = [recall(ANONYMOUS), recall(name)];
  if (!visitor && history.length === 0) return;
  const earlier = [
    ...(own.earlier ?? []).filter(({ since }) => Date.now() - since < TOKEN_MILLISECONDS),
    visitor ?? [],
  ];
  remember(ANONYMOUS, { history: [] });
  // A token stays where it is unless its new place is saved, or that visitor could never be erased.
  if (remember(name, { earlier: earlier.flat(), history: latestOf([...own.history, ...history, ...meanwhile]) })) {
    save(ANONYMOUS);
  }
}
