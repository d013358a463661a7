// A visitor's ratings, kept in the URL as `rated=5:ID`, or `rated=:ID` for a click.
import type { ModelCard, VectorName } from "../../model/card.ts";
import type { HistoryEvent } from "../../query/answers.ts";
import { currentRoute, href } from "./route.ts";

/** The last ones seen, so that they outlast a look at another view. */
let events: HistoryEvent[] = [];

/** The first vectors that can answer a visitor. An import whose settings are not known may have none. */
export function visitorVectors({ by, vectors }: ModelCard): VectorName | undefined {
  return by.find((name) => name === "content" || vectors[name]?.objective);
}

export function readVisitor(): HistoryEvent[] {
  const read = currentRoute()
    .getAll("rated")
    .flatMap((text): [string, HistoryEvent][] => {
      const [, rating, item] = text.match(/^(-?[\d.]+(?:e[+-]\d+)?)?:(.+)$/s) ?? [];
      return item ? [[item, { item, rating: Number.isFinite(Number(rating)) ? Number(rating) : undefined }]] : [];
    });
  events = [...new Map(read).values()];
  return events;
}

export function visitorHref(history: HistoryEvent[] = events): string {
  return href({ view: "visitor", rated: history.map(({ item, rating }) => `${rating ?? ""}:${item}`) });
}

export function without(item: string): HistoryEvent[] {
  return events.filter((event) => event.item !== item);
}
