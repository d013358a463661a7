// What is bought or seen together: NᵀN for N = size^−0.6 · R · count^−0.4, where R has a row for each basket or user.
import { orderOfKeys } from "../shared/ordering.ts";
import { scramble } from "../shared/random.ts";
import { type CountingInputs, countedSample, forEachUser } from "./counting.ts";
import { type GroupSequence, SequenceBuilder, type Walk } from "./neighbours/sequence.ts";

const KEEP = 100;
/** A longer history or basket is cut into groups of this many, so an event costs at most this many steps. */
const LARGEST_GROUP = 200;

export function togetherWalk({ counts, eligible }: CountingInputs): Walk {
  const scales = Float32Array.from(counts, (count) => (count + 1) ** -0.4);
  return { over: "own", reach: 1, longest: LARGEST_GROUP, scales, keep: KEEP, eligible };
}

export function togetherSequence(inputs: CountingInputs): GroupSequence {
  const { positions, activity } = inputs;
  const { offsets, items, times } = activity.timelines;
  const orders = basketsOf(inputs);
  const { stride, events } = countedSample(inputs);
  const sequence = new SequenceBuilder(events);
  const owners = new Int32Array(positions.length).fill(-1);
  let basket = 0;

  function addBasket(own: number[], likings: Float32Array): void {
    // With no order to cut by, a hash mixes the groups differently for each basket.
    const salt = scramble(basket++);
    const mixed = own.length > LARGEST_GROUP && !times && orderOfKeys(own.length, (at) => scramble(own[at] ^ salt));
    const size = Math.ceil(own.length / Math.ceil(own.length / LARGEST_GROUP));
    const weight = size ** -0.6;
    for (let place = 0; size > 1 && place < own.length; place++) {
      if (place % size === 0) sequence.startGroup();
      const item = own[mixed ? mixed[place] : place];
      sequence.add(positions[item], weight * likings[item]);
    }
  }

  forEachUser(
    inputs,
    (user, likings) => {
      const baskets = new Map<number, number[]>();
      let [order, lines]: [number, number[]] = [-1, []];
      for (let event = offsets[user]; event < offsets[user + 1]; event++) {
        if (!(likings[items[event]] > 0)) continue;
        if ((orders?.[event] ?? 0) !== order) {
          order = orders?.[event] ?? 0;
          lines = baskets.get(order) ?? [];
          baskets.set(order, lines);
        }
        lines.push(items[event]);
      }
      for (const all of baskets.values()) {
        const distinct = all.filter((item) => {
          const isFirst = owners[item] !== basket;
          owners[item] = basket;
          return isFirst;
        });
        addBasket(distinct, likings);
      }
    },
    stride,
  );
  return sequence.finish();
}

/** The orders, unless most events are alone in theirs. A shop whose orders have one line each goes by its customers. */
export function basketsOf({ activity }: CountingInputs): Uint32Array | undefined {
  const { offsets, orders } = activity.timelines;
  if (!orders) return undefined;
  let baskets = 0;
  for (let user = 0; user < offsets.length - 1; user++) {
    const own = new Set<number>();
    for (let event = offsets[user]; event < offsets[user + 1]; event++)
      if (event === offsets[user] || orders[event] !== orders[event - 1]) own.add(orders[event]);
    baskets += own.size;
  }
  return orders.length >= 2 * baskets ? orders : undefined;
}
