import { itemCounts, selectRows, userCount } from "../data/rating-matrix.ts";
import type { Split } from "../data/split.ts";

/** Counts the test rows whose user or item has no training rows, and leaves them out if asked to. */
export function handleCold(split: Split, drop: boolean): Split & { cold: number } {
  const { train, test } = split;
  const counts = itemCounts(train);
  const labels = new Uint8Array(test.items.length);
  let cold = 0;
  for (let user = 0; user < userCount(test); user++) {
    const known = train.offsets[user + 1] > train.offsets[user];
    for (let row = test.offsets[user]; row < test.offsets[user + 1]; row++) {
      if (known && counts[test.items[row]] > 0) continue;
      labels[row] = 1;
      cold++;
    }
  }
  return { ...split, test: drop ? selectRows(test, labels, 1, "without") : test, cold };
}
