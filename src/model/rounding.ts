/** Seven digits, which hides the noise that an f32 adds to a value such as 4.1. */
export function roundToFloat32Digits(value: number): number {
  return Number(value.toPrecision(7));
}
