// What follows what: b within ten visits after a, weighted by 1 / distance, over the root of both items' counts.
import { type CountingInputs, countedSample, forEachUser } from "./counting.ts";
import { type GroupSequence, SequenceBuilder, type Walk } from "./neighbours/sequence.ts";

const REACH = 10;
/** Bounds the cost of large visits. Their items are in the order of a hash, so a walk meets a fair sample of them. */
const LONGEST_WALK = 32;
const KEEP = { later: 100, earlier: 50 };

export function nextWalk({ counts, eligible }: CountingInputs, over: "later" | "earlier"): Walk {
  const scales = Float32Array.from(counts, (count) => (count + 1) ** -0.5);
  return { over, reach: REACH, longest: LONGEST_WALK, scales, keep: KEEP[over], eligible };
}

/** A group for each visit. Events of one visit have no order, so they say nothing of each other. */
export function nextSequence(inputs: CountingInputs, times: Float64Array): GroupSequence {
  const { offsets, items } = inputs.activity.timelines;
  const { stride, events } = countedSample(inputs);
  const sequence = new SequenceBuilder(events);
  forEachUser(
    inputs,
    (user, likings) => {
      for (let start = offsets[user], end = start; start < offsets[user + 1]; start = end) {
        while (end < offsets[user + 1] && times[end] === times[start]) end++;
        sequence.startGroup(start === offsets[user] ? REACH + 1 : 1);
        const weight = 1 / Math.sqrt(end - start);
        for (let event = start; event < end; event++)
          sequence.add(inputs.positions[items[event]], weight * likings[items[event]]);
      }
    },
    stride,
  );
  return sequence.finish();
}
