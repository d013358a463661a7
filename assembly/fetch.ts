// Brings neighbours' vectors into the cache before they are needed. WebAssembly has no prefetch instruction, but a
// tight loop that loads one word of each cache line keeps dozens of misses in flight, where arithmetic keeps a few.
import { rowStart, Side } from "./side";
import { System } from "./system";
import { at } from "./vector";

export const FETCH_BATCH: i32 = 32;

const LINE: usize = 64;
/** About what a core's second-level cache keeps from one pass to the next, in f32 values. */
const CACHED: i32 = 1 << 17;
/** A side with fewer values than this stays near enough that fetching costs more than it saves. */
const NEAR: i32 = 1 << 19;
/** The processor follows a wide vector's lines by itself, so those need no help from the last-level cache either. */
const WIDE: i32 = 128;
const NEAR_IF_WIDE: i32 = 1 << 21;

function outgrowsCache(count: i32, width: i32): bool {
  return count * width > CACHED;
}

/** Loads a word from each line of the vectors at base + scale · entry, for the entries from `from` up to `to`. */
function touch(system: System, from: usize, to: usize, base: usize, scale: usize): void {
  let bits = 0;
  for (let line = base, end = at(base, system.width); line !== end; line += min(LINE, end - line)) {
    for (let entry = from; entry < to; entry += 4) bits |= load<i32>(line + load<usize>(entry) * scale);
  }
  // Loads that nothing uses would be compiled away.
  system.touched = bits;
}

/** A row too long to stay in the cache is fetched in every pass. Returns the size of the batch from `first` on. */
export function fetchBatch(system: System, first: i32): i32 {
  const count = min(system.count - first, FETCH_BATCH);
  if (system.distant && outgrowsCache(system.count, system.width)) {
    touch(system, at(system.neighbours, first), at(system.neighbours, first + count), 0, 1);
  }
  return count;
}

/**
 * Any other row is fetched once, and short ones several at a time, up to row `last`. `fetched` is the entry that the
 * last call reached, and the next is returned. `extra` is a second table of vectors to fetch from, or 0.
 */
export function fetchRow(system: System, own: Side, other: Side, extra: usize, row: i32, last: i32, fetched: i32): i32 {
  const start = rowStart(own, row);
  const end = rowStart(own, row + 1);
  system.distant = other.rows * system.width >= (system.width >= WIDE ? NEAR_IF_WIDE : NEAR);
  if (end <= fetched || !system.distant || outgrowsCache(end - start, system.width)) return fetched;
  const bytes = at(0, system.width);
  const limit = rowStart(own, last);
  let entry = max(start, fetched);
  while (entry < end) {
    const from = at(own.indices, entry);
    entry = min(entry + FETCH_BATCH, limit);
    touch(system, from, at(own.indices, entry), other.vectors, bytes);
    if (extra) touch(system, from, at(own.indices, entry), extra, bytes);
  }
  return entry;
}
