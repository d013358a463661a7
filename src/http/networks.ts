// Anyone can get many visitor tokens, so the visitors of one network count as one person for an item in a day.
import type { HonoRequest } from "hono";
import { typeNamed } from "../events/event-types.ts";
import { callStore } from "../events/store/calls.ts";
import type { StoreBindings } from "../events/store/location.ts";
import { dayOf } from "../events/store/network-claims.ts";
import { shardOf, type UserEvent } from "../events/store/protocol.ts";
import { wideHashOf } from "../model/buckets.ts";
import { keyedHash } from "./tokens.ts";

/** Empty if it is not known. With IPv6, one household has every address that shares the first 64 bits. */
export function networkOf(request: HonoRequest): string {
  const address = (request.header("CF-Connecting-IP") ?? "").replace(/^::ffff:(?=.*\.)/i, "");
  if (!address.includes(":")) return address;
  const [head, tail = []] = address.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...new Array<string>(Math.max(8 - head.length - tail.length, 0)).fill("0"), ...tail];
  return String(groups.slice(0, 4).map((group) => Number.parseInt(group, 16)));
}

/** No address, or loopback's: these are the same for everyone behind a proxy. */
const SHARED_BY_ALL = /^$|^127\.|^0,0,0,0$/;

interface VisitorPost {
  store: StoreBindings;
  network: string;
  secret: string;
  /** The product that each item is, or is a variant of. */
  productsOf(items: string[]): Promise<string[]>;
}

/** One visitor's events as they are stored: marked as a visitor's, and capped where the network has counted already. */
export async function asVisitorEvents(
  given: UserEvent[],
  { store, network, secret, productsOf }: VisitorPost,
): Promise<UserEvent[]> {
  const events = given.map((event): UserEvent => ({ ...event, postedBy: "visitor" }));
  const adding = events.filter(({ type = "" }) => typeNamed(type).weight > 0);
  if (SHARED_BY_ALL.test(network) || adding.length === 0) return events;
  const day = dayOf(Date.now());
  const [hash, products] = await Promise.all([
    keyedHash(`network ${day} ${network}`, secret),
    productsOf(adding.map(({ item }) => item)),
  ]);
  // Trends add up a product's variants, so a claim is for one of them.
  const claims = adding.map(({ user, item }, place): [number, number] => [
    wideHashOf(hash + products[place]),
    wideHashOf(JSON.stringify([hash, user, item])),
  ]);
  const granted = await callStore(store, shardOf(hash), "claim", { day, network: hash, claims });
  for (const [place, event] of adding.entries()) if (!granted[place]) event.capped = true;
  return events;
}
