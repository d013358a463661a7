// Scoring a model in bulk: the dot products of given pairs, and the best items of many users.
import { dotFour } from "./gather";
import { scoreTiles } from "./products";
import { rowLength, rowStart, Side } from "./side";
import { System } from "./system";
import { at, copy, rowAt } from "./vector";

/** Sets the value of each of `pairs`' entries to the dot product of its user's and its item's vectors. */
export function dotPairsBlock(system: System, _: i32, from: i32, to: i32, pairs: Side, itemVectors: usize): void {
  const width = system.width;
  const four = system.dual;
  for (let row = from; row < to; row++) {
    const x = rowAt(pairs.vectors, row, width);
    for (let entry = rowStart(pairs, row), end = rowStart(pairs, row + 1); entry < end; entry += 4) {
      for (let j = 0; j < 4; j++) {
        const item = load<i32>(at(pairs.indices, min(entry + j, end - 1)));
        store<usize>(at(four, j), rowAt(itemVectors, item, width));
      }
      v128.store(four, inline.always(dotFour(four, x, width)));
      for (let j = 0; j < min(end - entry, 4); j++) store<f32>(at(pairs.values, entry + j), load<f32>(at(four, j)));
    }
  }
}

const USERS: i32 = 32;
/** With `USERS`, fills the 64 × 64 values that a system's matrix always has. */
const CANDIDATES: i32 = 128;

/**
 * The `length` best candidates that each of `queries`' rows has not seen, best first, with ties to the earlier one.
 * Candidates are ascending items, with their vectors as tiles. `scores` must start as −∞, and a short list keeps some.
 */
export function topListsBlock(
  system: System,
  _: i32,
  from: i32,
  to: i32,
  queries: Side,
  candidates: usize,
  tiles: usize,
  count: i32,
  length: i32,
  items: usize,
  scores: usize,
): void {
  const width = system.width;
  for (let firstUser = from; firstUser < to; firstUser += USERS) {
    const users = min(to - firstUser, USERS);
    copy(system.rows, rowAt(queries.vectors, firstUser, width), users * width);
    for (let first = 0; first < count; first += CANDIDATES) {
      const size = min(count - first, CANDIDATES);
      const tileCount = (size + 7) >> 3;
      scoreTiles(system.rows, users, width, rowAt(tiles, first, width), tileCount, system.matrix);
      for (let user = firstUser; user < firstUser + users; user++) {
        const found = rowAt(system.matrix, user - firstUser, tileCount << 3);
        const best = rowAt(scores, user, length);
        const worst = at(best, length - 1);
        for (let j = 0; j < size; j += 4) {
          let better = i32x4.bitmask(f32x4.gt(v128.load(at(found, j)), v128.load32_splat(worst)));
          for (; better !== 0; better &= better - 1) {
            const index = j + ctz(better);
            if (index >= size) break;
            const item = load<i32>(at(candidates, first + index));
            if (hasSeen(queries, user, item)) continue;
            insert(rowAt(items, user, length), best, length, item, load<f32>(at(found, index)));
          }
        }
      }
    }
  }
}

function hasSeen(queries: Side, user: i32, item: i32): bool {
  let low = rowStart(queries, user);
  let length = rowLength(queries, user);
  if (length === 0) return false;
  for (; length > 1; length -= length >> 1) {
    const middle = low + (length >> 1);
    low = select(middle, low, load<i32>(at(queries.indices, middle)) <= item);
  }
  return load<i32>(at(queries.indices, low)) === item;
}

function insert(items: usize, scores: usize, length: i32, item: i32, score: f32): void {
  let place = length - 1;
  if (score <= load<f32>(at(scores, place))) return;
  for (; place > 0 && load<f32>(at(scores, place - 1)) < score; place--) {
    store<f32>(at(scores, place), load<f32>(at(scores, place - 1)));
    store<i32>(at(items, place), load<i32>(at(items, place - 1)));
  }
  store<f32>(at(scores, place), score);
  store<i32>(at(items, place), item);
}
