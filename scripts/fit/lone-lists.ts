// Finds the lists that rest on one person, however many had the item: all the others had nothing with it, or after it.
import { LONE } from "../../src/model/privacy.ts";
import type { CountingInputs } from "./counting.ts";
import { basketsOf } from "./together.ts";

/** By position, the flags of `LONE`. Ratings are public, and need none. */
export function loneLists(inputs: CountingInputs): Uint8Array {
  const { activity, positions, stats } = inputs;
  const { offsets, items, times } = activity.timelines;
  const [once, twice] = [new Uint8Array(positions.length), new Uint8Array(positions.length)];
  if (stats.areRatings) return once;
  const orders = basketsOf(inputs);
  const [own, firstOfBasket, mixed] = [new Uint8Array(positions.length), new Map<number, number>(), new Set<number>()];
  for (let user = 0; user < offsets.length - 1; user++) {
    const [start, end] = [offsets[user], offsets[user + 1]];
    if (activity.pairs.offsets[user + 1] - activity.pairs.offsets[user] < 2) continue;
    for (let event = start; orders && event < end; event++) {
      const first = firstOfBasket.get(orders[event]);
      if (first === undefined) firstOfBasket.set(orders[event], items[event]);
      else if (first !== items[event]) mixed.add(orders[event]);
    }
    for (let event = start; event < end; event++) {
      let flags = LONE.taste | (!orders || mixed.has(orders[event]) ? LONE.together : 0);
      if (times)
        flags |= (times[event] < times[end - 1] ? LONE.next : 0) | (times[event] > times[start] ? LONE.previous : 0);
      own[positions[items[event]]] |= flags;
    }
    for (let event = start; event < end; event++) {
      const position = positions[items[event]];
      twice[position] |= once[position] & own[position];
      once[position] |= own[position];
      own[position] = 0;
    }
    firstOfBasket.clear();
    mixed.clear();
  }
  return once.map((flags, position) => flags & ~twice[position]);
}
