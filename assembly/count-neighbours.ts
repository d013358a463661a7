// The items that most often stand near each item in a sequence of groups: a sparse product, of which each row keeps its best.
import { offer, sortHeap } from "./heap";
import { at } from "./vector";

/** An entry of the sequence is its item, its positive weight and its group. */
const ENTRY_BYTES: i32 = 12;
const ENTRIES_PER_LINE: i32 = 5;
const FETCHED_WALKS: i32 = 32;

/**
 * Walks start all over a sequence that no cache holds, so their lines are fetched a batch at a time, as in fetch.ts.
 * It goes on for as long as half of the batch's walks do.
 */
function fetchWalks(from: usize, count: i32, entries: usize, length: i32, step: i32, reach: i32, longest: i32): i32 {
  let going = count;
  for (let ahead = 0; ahead < longest && 2 * going > count; ahead += ENTRIES_PER_LINE) {
    going = 0;
    for (let walk = 0; walk < count; walk++) {
      const start = load<i32>(at(from, walk << 1), 4);
      const reached = min(max(start + step * ahead, -1), length);
      const distance = load<i32>(entries + reached * ENTRY_BYTES, 8) - load<i32>(entries + start * ENTRY_BYTES, 8);
      going += <i32>(abs(distance) < reach);
    }
  }
  return going;
}

/**
 * Each of an item's occurrences is a weight, and the entry where a walk starts. A walk goes by `step` entries over at
 * most `longest` of them, in at most `reach` groups, and the `length` entries have a distant group at each end. An
 * entry that is d groups on adds the product of the weights over d + 1 to its item. `scales` then multiply the sums.
 *
 * `scratch` is `items` zeros and room for `items + 1` more values. The rows' lists go to `lists`, `keep` pairs of item
 * and score each, and their lengths to `lengths`; both start at row `firstRow`.
 */
export function countNeighboursBlock(
  scratch: usize,
  _: i32,
  from: i32,
  to: i32,
  offsets: usize,
  occurrences: usize,
  entries: usize,
  length: i32,
  scales: usize,
  items: i32,
  step: i32,
  reach: i32,
  longest: i32,
  keep: i32,
  firstRow: i32,
  lists: usize,
  lengths: usize,
): void {
  const touched = at(scratch, items);
  const lastOccurrence = load<i32>(at(offsets, to));
  let fetched = 0;
  for (let row = from; row < to; row++) {
    let count = 0;
    for (let index = load<i32>(at(offsets, row)), end = load<i32>(at(offsets, row), 4); index < end; index++) {
      const occurrence = at(occurrences, index << 1);
      if (index >= fetched) {
        fetched = min(index + FETCHED_WALKS, lastOccurrence);
        const going = fetchWalks(occurrence, fetched - index, entries, length, step, reach, longest);
        // Loads that nothing uses would be compiled away.
        store<i32>(at(touched, count), going);
      }
      const weight = load<f32>(occurrence);
      let entry = entries + <usize>load<i32>(occurrence, 4) * <usize>ENTRY_BYTES;
      const firstGroup = load<i32>(entry, 8);
      let group = firstGroup;
      let factor = weight;
      for (let left = longest; left > 0; left--, entry += <usize>(step * ENTRY_BYTES)) {
        if (load<i32>(entry, 8) !== group) {
          group = load<i32>(entry, 8);
          const distance = abs(group - firstGroup);
          if (distance >= reach) break;
          factor = weight / <f32>(distance + 1);
        }
        const item = load<i32>(entry);
        const sum = load<f32>(at(scratch, item));
        store<i32>(at(touched, count), item);
        count += <i32>(sum === 0);
        store<f32>(at(scratch, item), sum + factor * load<f32>(entry, 4));
      }
    }

    const list = at(lists, 2 * keep * (row - firstRow));
    let size = 0;
    for (let index = 0; index < count; index++) {
      const item = load<i32>(at(touched, index));
      const score = load<f32>(at(scratch, item)) * load<f32>(at(scales, item));
      store<f32>(at(scratch, item), 0);
      if (item !== row) size = inline.always(offer(list, size, keep, item, score));
    }
    sortHeap(list, size);
    store<i32>(at(lengths, row - firstRow), size);
  }
}
