// The anonymous visitor's token. One is used only once it is in storage, where `forget` will find it.
import { isShared } from "./answer.ts";
import { ANONYMOUS, type KeptVisitor, recall, remember } from "./memory.ts";
import type { Credentials } from "./page.ts";
import { currentPerson, type Person } from "./person.ts";
import { save } from "./storage.ts";
import { anonymous, clientOf, storeUse, warn } from "./worker.ts";

/** A token lasts a year from its last renewal. */
const RENEWAL_MILLISECONDS = 30 * 86_400_000;
/** More than a visitor takes in storage. */
const ROOM = 500;

/** The requests that are under way, by the token that each renews, if any. */
const asking = new Map<string | undefined, Promise<void>>();

const hasRoom = (): boolean => isShared() && save("#room", " ".repeat(ROOM)) && save("#room");

/** The customer; or else, where the Worker takes visitors' events, this browser's visitor. */
export async function identify(person: Person): Promise<Credentials | undefined> {
  if (person.customer || storeUse !== "visitors") return person.customer;
  const { visitor } = recall(ANONYMOUS);
  if (visitor ? Date.now() - visitor.since > RENEWAL_MILLISECONDS : hasRoom()) {
    const asked = visitor?.token;
    if (!asking.has(asked))
      asking.set(
        asked,
        admit(visitor).finally(() => asking.delete(asked)),
      );
    // The old token serves while it is renewed.
    if (!visitor) await asking.get(asked);
  }
  return recall(ANONYMOUS).visitor;
}

async function admit(earlier?: KeptVisitor): Promise<void> {
  const given = await (earlier ? clientOf(earlier) : anonymous).visitor().catch(warn);
  // Consent may have ended meanwhile, or another tab have been quicker.
  if (given && currentPerson() && recall(ANONYMOUS).visitor?.token === earlier?.token) {
    remember(ANONYMOUS, { visitor: { ...given, since: Date.now() } });
  }
}
