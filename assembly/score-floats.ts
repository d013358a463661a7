import { addProduct, at, rowAt, sumLanesOfFour } from "./vector";

/** scores[i] = rows[i] · query, four rows at a time. `scores` has room for `count` rounded up to 4. */
export function scoreFloats(rows: usize, count: i32, width: i32, query: usize, scores: usize): void {
  const last = count - 1;
  for (let row = 0; row < count; row += 4) {
    const a = rowAt(rows, row, width);
    const b = rowAt(rows, min(row + 1, last), width);
    const c = rowAt(rows, min(row + 2, last), width);
    const d = rowAt(rows, min(row + 3, last), width);
    let sumA = f32x4.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    for (let i: usize = 0, end = at(0, width); i < end; i += 16) {
      const factors = v128.load(query + i);
      sumA = inline.always(addProduct(sumA, factors, v128.load(a + i)));
      sumB = inline.always(addProduct(sumB, factors, v128.load(b + i)));
      sumC = inline.always(addProduct(sumC, factors, v128.load(c + i)));
      sumD = inline.always(addProduct(sumD, factors, v128.load(d + i)));
    }
    v128.store(at(scores, row), inline.always(sumLanesOfFour(sumA, sumB, sumC, sumD)));
  }
}
