const POWERS = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));

/** Seven digits, which hides the noise that an f32 adds to a value such as 4.1. */
export function roundToFloat32Digits(value: number): number {
  const scale = POWERS[6 - Math.floor(Math.log10(Math.abs(value)))];
  const whole = Math.round(value * scale);
  // Going through text is ten times as slow, and gives another result only near a tie.
  return Math.abs(value * scale - whole) < 0.499 ? whole / scale : Number(value.toPrecision(7));
}
