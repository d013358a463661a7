// A visitor's ratings, oldest first, kept in the URL as `rated=5:ID`, or `rated=:ID` for a click.
import type { ShownCard } from "../../model/shown-card.ts";
import type { HistoryEvent } from "../../query/answers.ts";
import type { SignalChoice } from "../../signals/index.ts";
import { currentRoute, field, href } from "./route.ts";
import { canSolve, signalsOf } from "./signals.ts";

/** The last ones seen, so that they outlast a look at another view. */
let events: HistoryEvent[] = [];

/** The signals that can answer a visitor, the default first. There may be none. */
export function visitorSignals(card: ShownCard): SignalChoice[] {
  return signalsOf(card).filter((by) => canSolve(card, by));
}

export function readVisitor(): HistoryEvent[] {
  const read = currentRoute()
    .getAll("rated")
    .flatMap((text): HistoryEvent[] => {
      const [, rating, item] = text.match(/^(-?[\d.]+(?:e[+-]\d+)?)?:(.+)$/s) ?? [];
      return item ? [{ item, rating: Number.isFinite(Number(rating)) ? Number(rating) : undefined }] : [];
    });
  // An item that is named twice takes its later place.
  events = read.filter(({ item }, place) => !read.slice(place + 1).some((later) => later.item === item));
  return events;
}

export function visitorHref(history: HistoryEvent[] = events, by?: string): string {
  const filter = field("view") === "visitor" ? field("filter") : undefined;
  return href({ view: "visitor", by, filter, rated: history.map(({ item, rating }) => `${rating ?? ""}:${item}`) });
}

export function without(item: string): HistoryEvent[] {
  return events.filter((event) => event.item !== item);
}
