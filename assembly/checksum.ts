// XXH32 (Yann Collet's xxHash) with seed 0, over a whole number of 4-byte words.

const PRIME_1: u32 = 0x9e3779b1;
const PRIME_2: u32 = 0x85ebca77;
const PRIME_3: u32 = 0xc2b2ae3d;
const PRIME_4: u32 = 0x27d4eb2f;
const PRIME_5: u32 = 0x165667b1;

function mix(lane: u32, word: u32): u32 {
  return rotl<u32>(lane + word * PRIME_2, 13) * PRIME_1;
}

export function checksum(data: usize, bytes: u32): u32 {
  const end = data + bytes;
  let next = data;
  let hash = PRIME_5;
  if (bytes >= 16) {
    let a = PRIME_1 + PRIME_2;
    let b = PRIME_2;
    let c: u32 = 0;
    let d: u32 = 0 - PRIME_1;
    for (; next + 16 <= end; next += 16) {
      a = inline.always(mix(a, load<u32>(next)));
      b = inline.always(mix(b, load<u32>(next, 4)));
      c = inline.always(mix(c, load<u32>(next, 8)));
      d = inline.always(mix(d, load<u32>(next, 12)));
    }
    hash = rotl<u32>(a, 1) + rotl<u32>(b, 7) + rotl<u32>(c, 12) + rotl<u32>(d, 18);
  }
  hash += bytes;
  for (; next < end; next += 4) hash = rotl<u32>(hash + load<u32>(next) * PRIME_3, 17) * PRIME_4;
  hash = (hash ^ (hash >> 15)) * PRIME_2;
  hash = (hash ^ (hash >> 13)) * PRIME_3;
  return hash ^ (hash >> 16);
}
