// AssemblyScript loops that do nothing but arithmetic, or nothing but read.
import { addProduct } from "../../../assembly/vector";

/** Ten independent chains of x ← x·a + b in registers: 40 multiply-adds a round. */
export function multiplyAdd(rounds: i32, factor: f32): f32 {
  const a = f32x4.splat(factor);
  const b = f32x4.splat(1 - factor);
  let x0 = f32x4.splat(0);
  let x1 = f32x4.splat(1);
  let x2 = f32x4.splat(2);
  let x3 = f32x4.splat(3);
  let x4 = f32x4.splat(4);
  let x5 = f32x4.splat(5);
  let x6 = f32x4.splat(6);
  let x7 = f32x4.splat(7);
  let x8 = f32x4.splat(8);
  let x9 = f32x4.splat(9);
  for (let round = 0; round < rounds; round++) {
    x0 = addProduct(b, x0, a);
    x1 = addProduct(b, x1, a);
    x2 = addProduct(b, x2, a);
    x3 = addProduct(b, x3, a);
    x4 = addProduct(b, x4, a);
    x5 = addProduct(b, x5, a);
    x6 = addProduct(b, x6, a);
    x7 = addProduct(b, x7, a);
    x8 = addProduct(b, x8, a);
    x9 = addProduct(b, x9, a);
  }
  return f32x4.extract_lane(
    f32x4.add(f32x4.add(sumOfFour(x0, x1, x2, x3), sumOfFour(x4, x5, x6, x7)), f32x4.add(x8, x9)),
    0,
  );
}

function sumOfFour(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
}

/** Reads `bytes` from `start` on, in order. */
export function read(start: usize, bytes: usize): f32 {
  let sum = f32x4.splat(0);
  for (let line = start; line < start + bytes; line += 64) {
    sum = f32x4.add(sum, sumOfFour(v128.load(line), v128.load(line, 16), v128.load(line, 32), v128.load(line, 48)));
  }
  return f32x4.extract_lane(sum, 0);
}
