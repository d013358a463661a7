// What a person's newer events make of each item, on top of what the model has stored of them.
import type { History } from "../model/histories.ts";
import type { Model } from "../model/model.ts";
import { hasRatings } from "../model/objective.ts";
import { hasPurchases, typeInModel, weightsOfModel } from "./event-types.ts";
import { combineValues, viewLimit, type WeighedEvent } from "./history-events.ts";
import { REJECTED } from "./preference.ts";

/** What is left of a quantity, below which rounding alone has kept it. */
export const NOTHING = 1e-4;

export interface ItemValue {
  /** The rating or count, NaN, or `REJECTED`. */
  value: number;
  /** Whether it was disliked, or returned whole, and not bought or liked since. No list may then hold it. */
  isRejected: boolean;
}

interface ItemState {
  /** Undefined until an event counts for it. */
  value?: number;
  /** The part of the value that views have added. */
  viewed: number;
  /** How many the person has, and from how many sales. */
  units: number;
  sales: number;
}

/** By id, for the events' items. `rowOf` gives an item's row in the stored history, or -1. */
export function itemValues(
  model: Model,
  events: WeighedEvent[],
  stored: History | undefined,
  rowOf: (item: string) => number,
): Map<string, ItemValue> {
  const { feedback, meanRating = 0 } = model.card;
  const weights = weightsOfModel(model);
  const [view, purchase] = ["view", "purchase"].map((name) => typeInModel(name, weights).weight);
  const [unit, most] = [hasPurchases(weights) ? purchase : 1, viewLimit(model, events)];

  function storedState(row: number): ItemState {
    if (!stored || row < 0) return { viewed: 0, units: 0, sales: 0 };
    const { rows = new Uint32Array(0), browsed, weights } = stored.timeline ?? {};
    const value = stored.values[row];
    let [browsing, viewed, sales] = [0, 0, 0];
    for (let event = rows.indexOf(row); event >= 0; event = rows.indexOf(row, event + 1)) {
      const weight = weights?.[event] ?? 1;
      if (!browsed?.[event]) sales++;
      else [browsing, viewed] = [browsing + weight, viewed + (weight === Math.fround(view) ? weight : 0)];
    }
    // With no events to go by, less than a purchase is views.
    if (browsing + sales === 0) [viewed, sales] = value < unit && feedback === "counts" ? [value, 0] : [0, 1];
    return { value, viewed, sales, units: feedback === "counts" && sales > 0 ? (value - browsing) / unit : sales };
  }

  function add(state: ItemState, { kind, value: given, units = 0 }: WeighedEvent): void {
    const value = kind === "view" ? Math.min(given, Math.max(most - state.viewed, 0)) : given;
    if (kind === "view") state.viewed += value || 0;
    if (units > 0) [state.units, state.sales] = [state.units + units, state.sales + 1];
    if (state.value === undefined) state.value = value;
    else if (feedback !== "interactions") state.value = combineValues(feedback, state.value, value);
    // Having had an item counts once, and lesser events add up towards that.
    else if (state.value < 1 && value < 1) state.value = Math.min(state.value + value, 1);
    else if (state.value < 1 || value > (state.value || 1)) state.value = value;
  }

  function takeBack(state: ItemState, { units: given }: WeighedEvent): void {
    const units = Math.min(given ?? state.units / Math.max(state.sales, 1), state.units);
    if (given === undefined) state.sales--;
    state.units -= units;
    if (feedback === "counts" && state.value) state.value = Math.max(state.value - units * unit, 0);
  }

  function valueAfter(item: string, own: WeighedEvent[]): ItemValue {
    const state = storedState(rowOf(item));
    let [isRejected, isGone] = [stored?.rejected?.some(([id]) => id === item) ?? false, false];
    for (const event of own) {
      const { kind, value, units, isAgainst = false } = event;
      if (kind === "return") takeBack(state, event);
      const isHeld =
        state.units > NOTHING ||
        (kind === "removal" && hasRatings(feedback) && !Number.isNaN(state.value ?? Number.NaN));
      if (value === REJECTED) {
        isGone ||= !isHeld;
        isRejected ||= isAgainst && (kind === "removal" || !isHeld);
        continue;
      }
      add(state, event);
      isGone = false;
      if (units || kind === "like" || (hasRatings(feedback) && value >= meanRating)) isRejected = false;
    }
    return { value: isRejected || isGone ? REJECTED : (state.value as number), isRejected };
  }

  const byItem = new Map<string, WeighedEvent[]>();
  for (const event of events) byItem.get(event.item)?.push(event) ?? byItem.set(event.item, [event]);
  return new Map([...byItem].map(([item, own]) => [item, valueAfter(item, own)]));
}
