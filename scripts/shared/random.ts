/** Scrambles 32 bits, one to one (MurmurHash3's finaliser). */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** A seeded source of numbers in [0, 1). Integer arithmetic alone, so every machine draws the same ones. */
export function seededRandom(seed: number): () => number {
  let state = scramble(seed + 1);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return scramble(state) / 2 ** 32;
  };
}

export function hashText(text: string, seed: number): number {
  let hash = scramble(seed);
  for (let index = 0; index < text.length; index++) hash = scramble(hash + text.charCodeAt(index));
  return hash;
}
