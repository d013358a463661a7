// The standard library's logarithm and exponential read tables, and the kernel has no memory of its own.
import { addProduct } from "./vector";

/** ln x for positive x, to about 1e-4: the exponent, and a series in (m − 1) / (m + 1) for the mantissa m. */
export function logarithm(x: v128): v128 {
  const one = f32x4.splat(1);
  const exponent = f32x4.convert_i32x4_s(i32x4.sub(i32x4.shr_u(x, 23), i32x4.splat(127)));
  const mantissa = v128.or(v128.and(x, i32x4.splat(0x7fffff)), one);
  const t = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const square = f32x4.mul(t, t);
  const series = addProduct(f32x4.splat(2), square, addProduct(f32x4.splat(2 / 3.0), square, f32x4.splat(0.435)));
  return addProduct(f32x4.mul(t, series), exponent, f32x4.splat(<f32>Math.LN2));
}

/** eˣ for x ≤ 0, to about 1e-4 of its value, and never less than e⁻⁴⁰. */
export function exponential(x: f32): f32 {
  const power = max<f32>(x, -40) * <f32>Math.LOG2E;
  const whole = nearest<f32>(power);
  const rest = (power - whole) * <f32>Math.LN2;
  const series: f32 = 1 + rest * (1 + rest * (0.5 + rest * (1 / 6.0 + rest / 24)));
  return series * reinterpret<f32>((<i32>whole + 127) << 23);
}
