// Adds up the signals' votes for one person: a row for each item that has any, and a column for each channel.
import { offer, sortHeap } from "./heap";
import { addProduct, at, clear, reciprocal, rowAt, sumLanes } from "./vector";

export const CHANNELS: i32 = 20;

/** A vote has its item in the high 24 bits. Its strength is in the low 8, unless the list has `values`. */
@unmanaged
class VoteList {
  votes: usize;
  values: usize;
  length: i32;
  channel: i32;
  /** For `channel` and the three after it. */
  weights: v128;
}

/**
 * `slots` is a hash table of `mask + 1` zeros, at least twice as many as there are votes. An item from `limit` on
 * gets a row only from one of the first `unlimited` lists. Returns the number of rows.
 */
export function addVotes(
  lists: usize,
  count: i32,
  unlimited: i32,
  limit: i32,
  slots: usize,
  mask: i32,
  items: usize,
  sums: usize,
): i32 {
  let rows = 0;
  for (let index = 0; index < count; index++) {
    const list = changetype<VoteList>(lists + <usize>index * offsetof<VoteList>());
    const weights = list.weights;
    for (let vote = 0; vote < list.length; vote++) {
      const word = load<u32>(at(list.votes, vote));
      const item = <i32>(word >>> 8);
      let slot = ((item * 0x2c9277b5) >>> 11) & mask;
      let row = load<i32>(at(slots, slot)) - 1;
      while (row >= 0 && load<i32>(at(items, row)) !== item) {
        slot = (slot + 1) & mask;
        row = load<i32>(at(slots, slot)) - 1;
      }
      if (row < 0) {
        if (item >= limit && index >= unlimited) continue;
        row = rows++;
        store<i32>(at(slots, slot), rows);
        store<i32>(at(items, row), item);
        clear(rowAt(sums, row, CHANNELS), CHANNELS);
      }
      const strength = list.values === 0 ? <f32>(word & 0xff) : load<f32>(at(list.values, vote));
      const cells = at(rowAt(sums, row, CHANNELS), list.channel);
      v128.store(cells, addProduct(v128.load(cells), weights, f32x4.splat(strength)));
    }
  }
  return rows;
}

/**
 * Lists the `most` best of the rows from `from` up to `to`, as pairs of row and score, and returns how many it listed.
 * Every channel has one unit to share out, by the squares of its values, so a channel that is sure of a few items
 * brings in those few. `scales` is room for a row.
 */
export function shortlistRows(sums: usize, from: i32, to: i32, most: i32, scales: usize, list: usize): i32 {
  for (let lane = 0; lane < CHANNELS; lane += 4) {
    let total = f32x4.splat(0);
    for (let row = from; row < to; row++) {
      const four = v128.load(at(rowAt(sums, row, CHANNELS), lane));
      total = addProduct(total, four, four);
    }
    v128.store(at(scales, lane), reciprocal(total));
  }
  let size = 0;
  for (let row = from; row < to; row++) {
    let shares = f32x4.splat(0);
    for (let lane = 0; lane < CHANNELS; lane += 4) {
      const four = v128.load(at(rowAt(sums, row, CHANNELS), lane));
      shares = addProduct(shares, f32x4.mul(four, four), v128.load(at(scales, lane)));
    }
    const score = sumLanes(shares);
    if (score > 0) size = inline.always(offer(list, size, most, row, score));
  }
  sortHeap(list, size);
  return size;
}
