// A return, a refund or a cancelled order takes its sale back. Neither of the two is then an event.
import { speaksAgainst } from "../../../src/events/event-types.ts";
import { NOTHING } from "../../../src/events/item-values.ts";
import { type Events, NO_ORDER, ORDER_CODES, orderOfTag, typeAt } from "./events.ts";

export interface Returns {
  /** Sales that were taken back, in whole or in part. */
  takenBack: number;
  /** Returns of something that the user had not bought before, as in a file that starts between the two. */
  unmatched: number;
  /** The rows that say that an item came back: a return, or a line of an order that was refunded whole. */
  returned: Set<number>;
}

/** For each order that was undone whole, whether it came back. */
type VoidedOrders = Map<number, boolean>;

/** Lowers the quantities of sales, and clears `isKept` for returns and for sales of which nothing is left. */
export function settleReturns(events: Events, isKept: Uint8Array): Returns {
  const ledger = new Ledger(events, isKept);
  const { offsets, userIds, undone = [] } = events;
  const voided = new Map<string, VoidedOrders>();
  for (const { user, order, isReturn } of undone.filter(({ item }) => item === undefined)) {
    const own = voided.get(user) ?? new Map();
    voided.set(user, own.set(order, own.get(order) || isReturn));
  }
  for (let user = 0; user < offsets.length - 1; user++) {
    const own = voided.get(userIds[user]);
    let isSettled = !own;
    for (let row = offsets[user]; isSettled && row < offsets[user + 1]; row++) isSettled = !ledger.isReturn(row);
    if (!isSettled) ledger.settle(offsets[user], offsets[user + 1], own);
  }
  return { takenBack: ledger.takenBack.size, unmatched: ledger.unmatched, returned: ledger.returned };
}

class Ledger {
  readonly takenBack = new Set<number>();
  readonly returned = new Set<number>();
  unmatched = 0;
  readonly #events: Events;
  readonly #isKept: Uint8Array;

  constructor(events: Events, isKept: Uint8Array) {
    this.#events = events;
    this.#isKept = isKept;
  }

  isReturn(row: number): boolean {
    return this.#quantity(row) < 0 || this.#type(row).kind === "return";
  }

  /** A return takes from its own order if that has the item, and else from the latest sales before it. */
  settle(start: number, end: number, voided?: VoidedOrders): void {
    const { items, tags } = this.#events;
    const sales = new Map<number, number[]>();
    for (const row of this.#inTimeOrder(start, end, voided !== undefined)) {
      const order = tags ? orderOfTag(tags[row]) : NO_ORDER;
      const [ofItem, ofOrder] = [items[row] * ORDER_CODES, items[row] * ORDER_CODES + order];
      if (this.isReturn(row)) {
        this.#isKept[row] = 0;
        // A negative quantity in a cart is no return.
        if (!this.#isTrade(row)) continue;
        this.#takeBack(sales.get(ofOrder) ?? sales.get(ofItem) ?? [], Math.abs(this.#quantity(row)));
        if (this.#type(row).kind !== "return" || speaksAgainst(this.#type(row))) this.returned.add(row);
      } else if (this.#isTrade(row) && voided?.has(order)) {
        this.#takeBack([row], Number.NaN);
        // A return of the same line must not take from another order.
        sales.set(ofOrder, []);
        if (voided.get(order)) this.returned.add(row);
      } else if (this.#isTrade(row)) {
        for (const key of new Set([ofItem, ofOrder])) sales.get(key)?.push(row) ?? sales.set(key, [row]);
      }
    }
  }

  /** With no quantity, it takes back the whole of one sale. */
  #takeBack(sales: number[], quantity: number): void {
    const { quantities, ratings } = this.#events;
    while (sales.length > 0 && this.#isGone(sales[sales.length - 1])) sales.pop();
    if (sales.length === 0) this.unmatched++;
    for (let left = quantity || this.#held(sales[sales.length - 1]); left > NOTHING && sales.length > 0; ) {
      const sale = sales[sales.length - 1];
      const held = this.#isGone(sale) ? 0 : this.#held(sale);
      const rest = held - left > NOTHING ? held - left : 0;
      if (held > 0) this.takenBack.add(sale);
      if (quantities) quantities[sale] = rest;
      left -= held;
      if (rest > 0) return;
      // The buyer's rating still stands.
      if (!ratings || Number.isNaN(ratings[sale])) this.#isKept[sale] = 0;
      sales.pop();
    }
  }

  /** The events of the items that came back, or of all. At one moment, and so with no times, sales come first. */
  #inTimeOrder(start: number, end: number, takesAll: boolean): number[] {
    const { times, items } = this.#events;
    const rows = Array.from({ length: end - start }, (_, place) => start + place);
    const returned = new Set(rows.filter((row) => this.isReturn(row)).map((row) => items[row]));
    const timeOf = (row: number): number => times?.[row] || (this.isReturn(row) ? Number.MAX_VALUE : 0);
    return rows
      .filter((row) => takesAll || returned.has(items[row]))
      .sort((a, b) => timeOf(a) - timeOf(b) || Number(this.isReturn(a)) - Number(this.isReturn(b)));
  }

  #isTrade(row: number): boolean {
    const { name, kind } = this.#type(row);
    return name === "" || kind === "purchase" || kind === "return" || (kind === "other" && this.#quantity(row) < 0);
  }

  #isGone(sale: number): boolean {
    return this.#isKept[sale] === 0 || this.#quantity(sale) === 0;
  }

  #held(sale: number): number {
    return this.#quantity(sale) || 1;
  }

  #quantity(row: number): number {
    return this.#events.quantities?.[row] ?? Number.NaN;
  }

  #type(row: number): Events["types"][number] {
    return typeAt(this.#events, row);
  }
}
