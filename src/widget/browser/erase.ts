// Erases everyone whom this browser remembers from it, and its visitors and the page's customer from the store.
import { everyName, recall, unstored } from "./memory.ts";
import { awaitPosts } from "./outbox.ts";
import { type Credentials, namedCustomer } from "./page.ts";
import { save } from "./storage.ts";
import { clientOf, ifRefused, storeUse } from "./worker.ts";

const eraseFromStore = async (who?: Credentials): Promise<unknown> =>
  who && storeUse !== "nobody" && clientOf(who).erase(who.user);

function visitorsOf(name: string): Credentials[] {
  const { visitor, earlier = [] } = recall(name);
  return visitor ? [visitor] : earlier;
}

/** A visitor's token is kept until the store has erased them, so that a call that fails can be made again. */
async function eraseEntry(name: string): Promise<void> {
  const visitors = visitorsOf(name);
  if (visitors.length > 0) {
    save(name, { ...recall(name), history: [] });
    // A token that the store refuses will never erase anyone.
    await Promise.all(visitors.map((visitor) => eraseFromStore(visitor).catch(ifRefused)));
  }
  // A new yes may have brought a new visitor meanwhile.
  if (visitorsOf(name).at(-1)?.user === visitors.at(-1)?.user) save(name);
}

/** Their token goes on working, so an event that arrives after the erasure is stored, and must be erased in turn. */
async function eraseCustomer(customer?: Credentials): Promise<void> {
  const [, werePosts] = await Promise.all([eraseFromStore(customer), customer && awaitPosts()]);
  if (werePosts) await eraseFromStore(customer);
}

/** Every request starts at once, so that neither a failure nor the page's closing holds back another. */
export async function erase(): Promise<void> {
  unstored.clear();
  await Promise.all([...everyName().map(eraseEntry), eraseCustomer(namedCustomer())]);
}
