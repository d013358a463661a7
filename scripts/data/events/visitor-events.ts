// Anyone can be a visitor, and post anything. This keeps of their events what may count in training.
import { isClick, typeNamed } from "../../../src/events/event-types.ts";
import type { StoredEvent } from "../../../src/events/store/protocol.ts";
import type { Reporter } from "../../shared/progress.ts";
import { counted } from "../wording.ts";

/** How many of one visitor's latest events with an item count, of each sort. */
const MOST = { view: 3, click: 3, impression: 1, cart: 1, like: 1, rating: 1 };

type Strength = keyof typeof MOST;

/** Schema 1 of the store did not mark visitors' events. They have the ids that it gave out, and are never sales. */
export function isVisitors({ postedBy, user, type = "", quantity }: StoredEvent): boolean {
  if (postedBy !== undefined || !/^visitor-[0-9a-f-]{36}$/.test(user)) return postedBy === "visitor";
  return type === "" ? quantity === undefined : !["purchase", "return"].includes(typeNamed(type).kind);
}

/** Undefined for an event that adds nothing, such as a dislike. */
function strengthOf({ type = "", rating }: StoredEvent): Strength | undefined {
  const named = typeNamed(type);
  if (named.kind === "removal") return undefined;
  if (rating !== undefined) return "rating";
  if (named.kind === "cart" || named.kind === "checkout") return "cart";
  if (named.kind === "like" || named.kind === "impression") return named.kind;
  return isClick(named) ? "click" : "view";
}

export interface OwnersItems {
  /** The product that an id stands for. */
  itemOf(id: string): string;
  /** Those of the owner's files. */
  ids: Iterable<string>;
}

/**
 * Leaves out a visitor's event if it is capped, if only visitors have named its item, or if they have had that item
 * often enough since. `events` is read twice.
 */
export async function* countedEvents(
  events: () => AsyncIterable<StoredEvent>,
  { itemOf, ids }: OwnersItems,
  reporter: Reporter,
): AsyncGenerator<StoredEvent> {
  const [known, left] = [new Set(ids), new Map<string, Map<string, number>>()];
  /** Adds to how many such events the visitor has yet to come, and returns that. */
  function count(event: StoredEvent, step: number): number {
    const [own, key] = [
      left.get(event.user) ?? new Map<string, number>(),
      `${strengthOf(event)} ${itemOf(event.item)}`,
    ];
    left.set(event.user, own.set(key, (own.get(key) ?? 0) + step));
    return own.get(key) as number;
  }
  for await (const event of events()) {
    if (!isVisitors(event)) known.add(itemOf(event.item));
    else if (!event.capped) count(event, 1);
  }
  let unknown = 0;
  for await (const event of events()) {
    if (!isVisitors(event)) yield event;
    else if (!known.has(itemOf(event.item))) unknown++;
    else if (!event.capped && count(event, -1) < (MOST[strengthOf(event) as Strength] ?? Number.POSITIVE_INFINITY))
      yield {
        ...event,
        postedBy: "visitor",
        quantity: undefined,
        order: event.type === undefined ? undefined : event.order,
      };
  }
  if (unknown > 0) {
    reporter.notice(
      `Left out ${counted(unknown, "event")} of visitors, whose items nobody else has named. A catalogue adds items.`,
    );
  }
}
