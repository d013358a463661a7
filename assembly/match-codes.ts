// Tests a column of codes, each `width` bytes wide, and sets a bit for each row that passes. `count` is a multiple of 16.

/** A bit for each of 16 codes that is from `low` to `low + span`. Below `low`, the difference wraps round past any span. */
function sixteenWithin(codes: usize, width: i32, low: v128, span: v128): i32 {
  if (width === 1) return i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(codes), low), span));
  if (width === 2) {
    const first = i16x8.le_u(i16x8.sub(v128.load(codes), low), span);
    const second = i16x8.le_u(i16x8.sub(v128.load(codes, 16), low), span);
    return i8x16.bitmask(i8x16.narrow_i16x8_s(first, second));
  }
  let bits = 0;
  for (let lane = 0; lane < 16; lane += 4) {
    bits |= i32x4.bitmask(i32x4.le_u(i32x4.sub(v128.load(codes + 4 * lane), low), span)) << lane;
  }
  return bits;
}

function splat(value: u32, width: i32): v128 {
  if (width === 1) return i8x16.splat(<i8>value);
  return width === 2 ? i16x8.splat(<i16>value) : i32x4.splat(value);
}

/** Passes the codes from `first` to `last`. Bits that are set already stay set. */
export function matchCodeRange(codes: usize, count: i32, width: i32, first: u32, last: u32, bits: usize): void {
  const low = splat(first, width);
  const span = splat(last - first, width);
  for (let row = 0; row < count; row += 16) {
    const place = bits + (row >> 3);
    store<u16>(place, load<u16>(place) | <u16>inline.always(sixteenWithin(codes + row * width, width, low, span)));
  }
}

/** Passes the codes whose bit is set in `wanted`. */
export function matchCodeSet(codes: usize, count: i32, width: i32, wanted: usize, bits: usize): void {
  const mask: u32 = <u32>0xffffffff >>> (32 - 8 * width);
  for (let row = 0; row < count; row += 16) {
    let sixteen: u32 = 0;
    for (let lane = 0; lane < 16; lane++) {
      const code = load<u32>(codes + (row + lane) * width) & mask;
      sixteen |= ((<u32>load<u8>(wanted + (code >>> 3)) >>> (code & 7)) & 1) << lane;
    }
    store<u16>(bits + (row >> 3), sixteen);
  }
}
