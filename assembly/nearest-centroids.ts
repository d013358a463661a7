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

/** labels[i] = the first of the `k` centroids that has the largest product with row i. `products` is scratch for k + 3. */
export function nearestCentroids(
  codes: usize,
  count: i32,
  width: i32,
  centroids: usize,
  k: i32,
  products: usize,
  labels: usize,
): void {
  for (let row = 0; row < count; row++) {
    for (let first = 0; first < k; first += 4) {
      const four = inline.always(fourProducts(codesAt(codes, row, width), width, centroids, first, k - 1));
      v128.store(at(products, first), four);
    }
    let nearest = 0;
    let largest = i32.MIN_VALUE;
    for (let centroid = 0; centroid < k; centroid++) {
      const product = load<i32>(at(products, centroid));
      nearest = select(centroid, nearest, product > largest);
      largest = max(product, largest);
    }
    store<i32>(at(labels, row), nearest);
  }
}
