// The events that a request brings, as the model would have read them in a file.
import { QueryError } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import type { Feedback } from "../model/objective.ts";
import { type EventKind, typeInModel } from "./event-types.ts";
import { REJECTED } from "./preference.ts";

export interface HistoryEvent {
  item: string;
  /** A rating or count. A click has none. */
  rating?: number;
  /** Such as `view`, `cart`, `purchase` or `refund`. */
  type?: string;
  /** In ISO 8601; UTC where it names no zone. An event with none follows the one before it in the list. */
  time?: string;
  /** Below 0 for a return. */
  quantity?: number;
  /** Events of one order are one visit, as are those of one time. */
  order?: string;
}

export interface WeighedEvent {
  item: string;
  /** What it adds to the person's rating or count of the item: NaN for nothing, or `REJECTED`. */
  value: number;
  /** Of its type. */
  weight: number;
  kind: EventKind;
  /** Counts from 1. */
  visit: number;
}

/** Keeps squares within f32 where the model has no scale. */
export const LARGEST_VALUE = 1e9;

const DAY = "[0-9]{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12][0-9]|3[01])";
const [HOUR, MINUTE] = ["(?:[01][0-9]|2[0-3])", "[0-5][0-9]"];
export const ISO_TIME: RegExp = new RegExp(
  `^${DAY}(?:[T ]${HOUR}:${MINUTE}(?::${MINUTE}(?:\\.[0-9]+)?)?(Z|[+-]${HOUR}:?${MINUTE})?)?$`,
);

/** Milliseconds since 1970, or NaN. */
export function parseTime(text: string): number {
  const match = ISO_TIME.exec(text);
  // `Date` takes the 31st of February for a day in March.
  if (!match || !new Date(text.slice(0, 10)).toJSON()?.startsWith(text.slice(0, 10))) return Number.NaN;
  return Date.parse(text.length > 10 && !match[1] ? `${text.replace(" ", "T")}Z` : text.replace(" ", "T"));
}

/** Oldest first, without the events that count for nothing, such as impressions. */
export function weighEvents(model: Model, events: HistoryEvent[]): WeighedEvent[] {
  const hasOrders = !model.layout.signals?.hasSessions;
  let time = -Number.MAX_VALUE;
  const timed = events.map((event, place) => {
    if (event.time !== undefined) time = parseTime(event.time);
    if (Number.isNaN(time))
      throw new QueryError("invalid", "A time in a history must be ISO 8601, such as 2026-01-31T09:30:00Z.");
    // Untimed events keep their places, and each is a visit of its own.
    return {
      event,
      order: hasOrders ? event.order : undefined,
      moment: [time, event.time === undefined ? place + 1 : 0],
    };
  });
  const earlier = (a: number[], b: number[]): number => Math.sign(a[0] - b[0]) || a[1] - b[1];
  // An order happens when its last line does.
  const orders = new Map<string | undefined, number[]>();
  for (const { order, moment } of timed.sort((a, b) => earlier(a.moment, b.moment))) orders.set(order, moment);
  for (const line of timed) if (line.order !== undefined) line.moment = orders.get(line.order) as number[];
  timed.sort((a, b) => earlier(a.moment, b.moment));

  let visit = 0;
  return timed.flatMap(({ event, moment }, place) => {
    if (place === 0 || earlier(timed[place - 1].moment, moment) < 0) visit++;
    const weighed = weigh(model, event);
    return weighed ? [{ item: event.item, visit, ...weighed }] : [];
  });
}

function weigh(
  { card, layout }: Model,
  { rating, type, quantity }: HistoryEvent,
): Omit<WeighedEvent, "item" | "visit"> | undefined {
  for (const [name, value] of Object.entries({ rating, quantity })) {
    if (!Number.isFinite(value ?? 0))
      throw new QueryError("invalid", `A ${name} in a history must be a finite number.`);
  }
  const { kind, weight } =
    type === undefined ? { kind: "other" as const, weight: 1 } : typeInModel(type, layout.signals?.types ?? []);
  const isTakenBack = weight === 0 ? kind === "return" || kind === "removal" : (quantity ?? 0) < 0;
  if (isTakenBack) return { value: REJECTED, weight: 0, kind };
  if (weight === 0) return undefined;
  const within = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));
  if (card.feedback !== "counts") {
    const { min = -LARGEST_VALUE, max = LARGEST_VALUE } = card.scale ?? {};
    return { value: within(rating ?? Number.NaN, min, max), weight, kind };
  }
  const count = rating ?? quantity ?? (type === undefined ? Number.NaN : 1);
  return { value: within(weight * count, 0, LARGEST_VALUE), weight, kind };
}

/** As in training, the latest rating wins and counts add up. A click does not erase a rating. */
export function combineValues(feedback: Feedback, earlier: number, later: number): number {
  if (earlier === REJECTED || Number.isNaN(earlier)) return later;
  if (Number.isNaN(later)) return earlier;
  return feedback === "counts" ? earlier + later : later;
}
