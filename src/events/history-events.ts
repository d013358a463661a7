// The events that a request brings, as the model would have read them in a file.
import { QueryError } from "../model/errors.ts";
import type { Model } from "../model/model.ts";
import { type Feedback, hasRatings } from "../model/objective.ts";
import {
  type EventKind,
  type EventType,
  hasPurchases,
  isClick,
  speaksAgainst,
  type TypeWeights,
  typeInModel,
  typeNamed,
  weightsOfModel,
} from "./event-types.ts";
import { REJECTED } from "./preference.ts";
import { parseTime } from "./times.ts";
import { countViews, type ItemView, mostForViews } from "./views.ts";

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
  /** How many were bought or returned. A return may not say. */
  units?: number;
  /** Set for a dislike, and for a return that is no mere cancellation. */
  isAgainst?: boolean;
  /** Counts from 1. */
  visit: number;
}

/** Keeps squares within f32 where the model has no scale. */
export const LARGEST_VALUE = 1e9;

/** Where there are purchases, a stored event with a quantity and no type is one, and a bare click must not pass for one. */
export function withImpliedType<Event extends HistoryEvent>(event: Event, weights: TypeWeights): Event {
  if (event.type !== undefined || !hasPurchases(weights)) return event;
  if (event.quantity !== undefined) return { ...event, type: "purchase" };
  if (event.order !== undefined || typeInModel("view", weights).weight === 1) return event;
  return { ...event, type: event.rating === undefined ? "view" : "rating" };
}

/** The most that one person's views add to their count of an item. It is limited where there are purchases. */
export function viewLimit(model: Model, events: WeighedEvent[]): number {
  const weights = weightsOfModel(model);
  const isLimited = hasPurchases(weights) || events.some(({ kind }) => kind === "purchase");
  const [view, purchase] = ["view", "purchase"].map((name) => typeInModel(name, weights).weight);
  return isLimited && !hasRatings(model.card.feedback) ? mostForViews(view, purchase) : Number.POSITIVE_INFINITY;
}

/** Oldest first, without the events that count for nothing, such as impressions. */
export function weighEvents(model: Model, events: HistoryEvent[]): WeighedEvent[] {
  const hasOrders = !model.layout.signals?.hasSessions;
  let time = -Number.MAX_VALUE;
  const timed = events.map((event, place) => {
    if (event.time !== undefined) time = parseTime(event.time);
    if (Number.isNaN(time))
      throw new QueryError(
        "invalid",
        "A time in a history must be ISO 8601, on a day that exists, such as 2026-01-31T09:30:00Z.",
      );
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

  const weights = weightsOfModel(model);
  const types = new Map(
    [...new Set(events.map(({ type }) => type))].map((name) => [
      name,
      name === undefined ? typeNamed("") : typeInModel(name, weights),
    ]),
  );
  const [weighed, views] = [[] as WeighedEvent[], new Map<string, (ItemView & { event: WeighedEvent })[]>()];
  let visit = 0;
  for (const [place, { event: given, moment }] of timed.entries()) {
    if (place === 0 || earlier(timed[place - 1].moment, moment) < 0) visit++;
    const type = types.get(given.type) as EventType;
    const meaning = weigh(model, given, type);
    if (!meaning) continue;
    const event = { item: given.item, visit, ...meaning };
    weighed.push(event);
    if (event.kind !== "view" || (given.rating !== undefined && hasRatings(model.card.feedback))) continue;
    const own = views.get(event.item) ?? [];
    views.set(event.item, own);
    own.push({ event, seconds: moment[0] / 1000, isClick: isClick(type), value: event.value || event.weight });
  }
  const [most, surplus] = [viewLimit(model, weighed), new Set<WeighedEvent>()];
  for (const own of views.values()) {
    for (const [place, value] of countViews(own, most).entries()) {
      if (value === 0) surplus.add(own[place].event);
      else own[place].event.value = Math.min(own[place].event.value, value);
    }
  }
  return weighed.filter((event) => !surplus.has(event));
}

function weigh(
  { card }: Model,
  { rating, quantity, order }: HistoryEvent,
  type: EventType,
): Omit<WeighedEvent, "item" | "visit"> | undefined {
  for (const [name, value] of Object.entries({ rating, quantity })) {
    if (!Number.isFinite(value ?? 0))
      throw new QueryError("invalid", `A ${name} in a history must be a finite number.`);
  }
  const { name, kind, weight } = type;
  const isNegative = weight > 0 && (quantity ?? 0) < 0;
  if (kind === "return" || (isNegative && (kind === "purchase" || kind === "other"))) {
    const units = quantity ? Math.abs(quantity) : undefined;
    return { value: REJECTED, weight: 0, kind: "return", units, isAgainst: isNegative || speaksAgainst(type) };
  }
  if (isNegative || (weight === 0 && kind === "removal"))
    return { value: REJECTED, weight: 0, kind: "removal", isAgainst: speaksAgainst(type) };
  if (weight === 0) return undefined;
  const isSale = kind === "purchase" || (name === "" && (quantity ?? order) !== undefined);
  const facts = { weight, kind, units: isSale ? (quantity ?? 1) : undefined };
  const within = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));
  if (hasRatings(card.feedback)) {
    const { min = -LARGEST_VALUE, max = LARGEST_VALUE } = card.scale ?? {};
    return { ...facts, value: within(rating ?? Number.NaN, min, max) };
  }
  // An interaction has no value, so only a type that weighs more or less than one has.
  if (card.feedback === "interactions") return { ...facts, value: weight === 1 ? Number.NaN : weight };
  const count = rating ?? quantity ?? (name === "" ? Number.NaN : 1);
  return { ...facts, value: within(weight * count, 0, LARGEST_VALUE) };
}

/** As in training, the latest rating wins and counts add up. A click does not erase a rating. */
export function combineValues(feedback: Feedback, earlier: number, later: number): number {
  if (Number.isNaN(earlier)) return later;
  if (Number.isNaN(later)) return earlier;
  return feedback === "counts" ? earlier + later : later;
}
