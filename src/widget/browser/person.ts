// The person at the page: their token, their events and their lists. Without consent, there is no such person.

import { MAX_ID_LENGTH, MAX_TYPE_LENGTH } from "../../model/text-limits.ts";
import type { HistoryEvent, List, Recommendation, RecommendOptions } from "../../query/answers.ts";
import { sleep } from "../client/event-queue.ts";
import { type Client, createClient, type RequestError } from "../client/index.ts";
import { clearMemory, recall, remember, rememberEvent } from "./memory.ts";
import { type Credentials, customer, hasConsent } from "./page.ts";
import { anonymous, storeUse, url, warn } from "./worker.ts";

/** A token lasts a year from its last renewal. */
const RENEWAL_MILLISECONDS = 30 * 86_400_000;
/** How long a list waits for the events before it to be stored. */
const PATIENCE_MILLISECONDS = 1500;

/** By token. One that the page no longer names may still have events to send. */
const clients = new Map<string, Client>();
let admitting: Promise<Credentials | undefined> | undefined;

function clientOf({ token }: Credentials): Client {
  if (!clients.has(token)) clients.set(token, createClient({ url, token, onError: (error) => refused(error, token) }));
  return clients.get(token) as Client;
}

/** A visitor whose token has expired, or whose secret was changed, starts afresh. */
function refused(error: unknown, token?: string): undefined {
  const isStale = (error as RequestError).status === 401 && hasConsent() && token === recall().visitor?.token;
  if (isStale) remember({ visitor: undefined });
  warn(error);
}

/** The customer; or else, where the Worker takes visitors' events, this browser's visitor. */
async function identify(): Promise<Credentials | undefined> {
  if (!hasConsent()) return;
  const [known, { visitor }] = [customer(), recall()];
  if (known || storeUse !== "visitors") return known;
  if (visitor && Date.now() - visitor.since < RENEWAL_MILLISECONDS) return visitor;
  admitting ??= admit(visitor).finally(() => {
    admitting = undefined;
  });
  return admitting;
}

async function admit(earlier?: Credentials): Promise<Credentials | undefined> {
  const given = await (earlier ? clientOf(earlier) : anonymous)
    .visitor()
    .catch((error) => refused(error, earlier?.token));
  // Consent may have ended meanwhile, or another tab have been quicker.
  if (!hasConsent()) return;
  if (given && recall().visitor?.token === earlier?.token) remember({ visitor: { ...given, since: Date.now() } });
  return recall().visitor;
}

export const history = (): HistoryEvent[] => (hasConsent() ? recall().history : []);

const fits = (text: unknown, most: number): boolean => typeof text === "string" && text !== "" && text.length <= most;

/** A purchase stays in the browser, since the store takes those only from the owner's server. */
export async function record({ item, type = "view", rating }: HistoryEvent): Promise<void> {
  if (!hasConsent()) return;
  const event = { item: String(item ?? ""), type, rating };
  // One bad event in the history would have every list refused.
  if (!(fits(event.item, MAX_ID_LENGTH) && fits(type, MAX_TYPE_LENGTH) && Number.isFinite(rating ?? 0))) {
    return warn(new Error("An event needs an item's id. Its type must be text, and its rating a number."));
  }
  rememberEvent(type === "click" ? { ...event, type: "view" } : event);
  const person = storeUse !== "nobody" && type !== "purchase" && (await identify());
  if (person && hasConsent()) clientOf(person).track({ ...event, user: person.user });
}

export function discardEvents(): void {
  for (const client of clients.values()) client.discard();
}

/** From the store where it has their latest events, and else from the history in the browser. */
export async function personalList(options: RecommendOptions): Promise<List<Recommendation>> {
  const person = await identify();
  if (person) {
    const [{ user, token }, client] = [person, clientOf(person)];
    try {
      const stored = client.flush().then(
        () => true,
        () => false,
      );
      if (storeUse !== "nobody" && (await Promise.race([stored, sleep(PATIENCE_MILLISECONDS)]))) {
        const list = await client.recommend(user, options);
        if (!list.degraded && (list.by !== "popular" || history().length === 0)) return list;
      }
      if (customer() && hasConsent()) return await client.recommendFrom(history(), { ...options, user });
    } catch (error) {
      refused(error, token);
    }
  }
  return anonymous.recommendFrom(history(), options);
}

/** The visitor's token is kept until the store has erased them, so that a call that fails can be made again. */
export async function erase(): Promise<void> {
  const [known, { visitor }] = [customer(), recall()];
  if (visitor) remember({ history: [] });
  if (visitor && storeUse !== "nobody") {
    await clientOf(visitor)
      .erase(visitor.user)
      .catch((error: RequestError) => {
        if (error.status !== 401) throw error;
      });
  }
  clearMemory();
  if (known && storeUse !== "nobody") await clientOf(known).erase(known.user);
}
