import { addCodeProducts, codesAt, directionAt, sumIntegerLanesOfFour } from "./codes";
import { at } from "./vector";

function addCentroid(sum: v128, centroid: usize, low: v128, high: v128): v128 {
  return inline.always(addCodeProducts(sum, v128.load(centroid), v128.load(centroid, 16), low, high));
}

/** The products of one row with centroids `first` to `first + 3`. Past the last centroid, it is repeated. */
function fourProducts(row: usize, width: i32, centroids: usize, first: i32, last: i32): v128 {
  const a = directionAt(centroids, first, width);
  const b = directionAt(centroids, min(first + 1, last), width);
  const c = directionAt(centroids, min(first + 2, last), width);
  const d = directionAt(centroids, min(first + 3, last), width);
  let sumA = i32x4.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  for (let i: usize = 0; i < <usize>width; i += 16) {
    const low = v128.load8x8_s(row + i);
    const high = v128.load8x8_s(row + i, 8);
    sumA = inline.always(addCentroid(sumA, a + (i << 1), low, high));
    sumB = inline.always(addCentroid(sumB, b + (i << 1), low, high));
    sumC = inline.always(addCentroid(sumC, c + (i << 1), low, high));
    sumD = inline.always(addCentroid(sumD, d + (i << 1), low, high));
  }
  return inline.always(sumIntegerLanesOfFour(sumA, sumB, sumC, sumD));
}

/**
 * labels[i] = the first of the `k` centroids that has the largest product with row `rows[i]`. Each lane keeps the best
 * of every fourth centroid.
 */
export function nearestCentroidsBlock(
  _: usize,
  _block: i32,
  from: i32,
  to: i32,
  codes: usize,
  rows: usize,
  width: i32,
  centroids: usize,
  k: i32,
  labels: usize,
): void {
  for (let place = from; place < to; place++) {
    const row = codesAt(codes, load<i32>(at(rows, place)), width);
    let largest = i32x4.splat(i32.MIN_VALUE);
    let nearest = largest;
    for (let first = 0; first < k; first += 4) {
      const four = inline.always(fourProducts(row, width, centroids, first, k - 1));
      nearest = v128.bitselect(i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3)), nearest, i32x4.gt_s(four, largest));
      largest = i32x4.max_s(four, largest);
    }
    let most = i32x4.max_s(largest, v128.shuffle<i32>(largest, largest, 2, 3, 0, 1));
    most = i32x4.max_s(most, v128.shuffle<i32>(most, most, 1, 0, 3, 2));
    nearest = v128.bitselect(nearest, i32x4.splat(k), i32x4.eq(largest, most));
    nearest = i32x4.min_s(nearest, v128.shuffle<i32>(nearest, nearest, 2, 3, 0, 1));
    store<i32>(at(labels, place), min(i32x4.extract_lane(nearest, 0), i32x4.extract_lane(nearest, 1)));
  }
}
