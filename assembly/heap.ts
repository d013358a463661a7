// The best k of some scored ids, in a binary heap with the worst at its root. An entry is 8 bytes: the id, then the score.

function entryAt(heap: usize, index: i32): usize {
  return heap + ((<usize>index) << 3);
}

/** Scores are positive, so their bits order them. The id is inverted, so that a tie goes to the lower one. */
function entryOf(id: i32, score: f32): u64 {
  return ((<u64>reinterpret<u32>(score)) << 32) | <u64>(<u32>~id);
}

function sink(heap: usize, size: i32, entry: u64): void {
  let parent = 0;
  for (let child = 1; child < size; child = 2 * parent + 1) {
    if (child + 1 < size) child += <i32>(load<u64>(entryAt(heap, child), 8) < load<u64>(entryAt(heap, child)));
    const worse = load<u64>(entryAt(heap, child));
    if (entry <= worse) break;
    store<u64>(entryAt(heap, parent), worse);
    parent = child;
  }
  store<u64>(entryAt(heap, parent), entry);
}

/** Offers a positive score to a heap of `size` entries that may hold `most`. Returns its new size. */
export function offer(heap: usize, size: i32, most: i32, id: i32, score: f32): i32 {
  const entry = entryOf(id, score);
  if (size === most) {
    if (entry > load<u64>(heap)) sink(heap, size, entry);
    return size;
  }
  let child = size;
  for (; child > 0 && load<u64>(entryAt(heap, (child - 1) >> 1)) > entry; child = (child - 1) >> 1) {
    store<u64>(entryAt(heap, child), load<u64>(entryAt(heap, (child - 1) >> 1)));
  }
  store<u64>(entryAt(heap, child), entry);
  return size + 1;
}

/** Turns a heap into a list of ids and scores, best first. */
export function sortHeap(heap: usize, size: i32): void {
  for (let last = size - 1; last >= 0; last--) {
    const worst = load<u64>(heap);
    sink(heap, last, load<u64>(entryAt(heap, last)));
    store<u64>(entryAt(heap, last), worst ^ 0xffffffff);
  }
}
