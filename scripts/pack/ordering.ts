/** The positions of `values`, largest first, with NaN last and ties in their first order. */
export function descendingOrder(values: Float32Array): Uint32Array {
  // Sorting 64-bit integers needs no comparing function, which makes it several times as fast.
  const bits = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const pairs = new Uint32Array(values.length * 2);
  for (let position = 0; position < values.length; position++) {
    const value = values[position];
    pairs[2 * position] = position;
    if (Number.isNaN(value)) pairs[2 * position + 1] = 0xffffffff;
    else pairs[2 * position + 1] = value < 0 ? bits[position] : ~bits[position] & 0x7fffffff;
  }
  new BigUint64Array(pairs.buffer).sort();
  const order = new Uint32Array(values.length);
  for (let place = 0; place < order.length; place++) order[place] = pairs[2 * place];
  return order;
}

/** The same rows, by descending value. */
export function sortedBy(rows: Uint32Array, valueOfRow: (row: number) => number): Uint32Array {
  const values = new Float32Array(rows.length);
  for (let position = 0; position < rows.length; position++) values[position] = valueOfRow(rows[position]);
  return descendingOrder(values).map((position) => rows[position]);
}

export function sequence(length: number): Uint32Array {
  return new Uint32Array(length).map((_, index) => index);
}

export function pickWords(values: Uint32Array, rows: Uint32Array): Uint32Array {
  const picked = new Uint32Array(rows.length);
  for (let place = 0; place < rows.length; place++) picked[place] = values[rows[place]];
  return picked;
}

export function pickFloats(values: Float32Array, rows: Uint32Array): Float32Array {
  return new Float32Array(pickWords(new Uint32Array(values.buffer, values.byteOffset, values.length), rows).buffer);
}

/** Rows of `stride` words each, side by side. */
export function pickRows(words: Uint32Array, stride: number, rows: Uint32Array): Uint32Array {
  const picked = new Uint32Array(rows.length * stride);
  for (let place = 0; place < rows.length; place++) {
    picked.set(words.subarray(rows[place] * stride, (rows[place] + 1) * stride), place * stride);
  }
  return picked;
}

export function concatenate(runs: Uint32Array[]): Uint32Array {
  const joined = new Uint32Array(runs.reduce((total, run) => total + run.length, 0));
  let offset = 0;
  for (const run of runs) {
    joined.set(run, offset);
    offset += run.length;
  }
  return joined;
}
