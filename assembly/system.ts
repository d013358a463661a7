// Every method gives each row the same kind of system, over its neighbours' vectors y:
//
//   (D + G + Σ w·y yᵀ) x = Σ t·y
//
// D is diagonal, and G is a dense matrix that only some methods have.
import { GRAM_ROWS } from "./gram";
import { at } from "./vector";

/** The most neighbours that a row may have to be solved in the dual. */
export const MAX_DUAL: i32 = 64;

/** One row's system and the room to solve it. Each thread has its own. */
@unmanaged
export class System {
  width: i32;
  count: i32;
  /** The address of each neighbour's y, then its w and t. All three are padded to a multiple of 4 with w = t = 0. */
  neighbours: usize;
  weights: usize;
  targets: usize;
  /** D */
  diagonal: usize;
  /** G, or 0 */
  dense: usize;
  /** x: a starting point on the way in, and the solution on the way out. */
  solution: usize;
  /** Σ w·y², element by element, where a solver or a method needs it. */
  squares: usize;
  residual: usize;
  direction: usize;
  product: usize;
  inverse: usize;
  dual: usize;
  /** Room for a square matrix of side `width` or `MAX_DUAL`. */
  matrix: usize;
  /** Room for `GRAM_ROWS` vectors. */
  rows: usize;
  /** How much further than its solution conjugate gradient moves a row, as a share of the way there. */
  overshoot: f32;
  /** Whether the neighbours' vectors are worth fetching ahead. `fetchRow` sets it. */
  distant: bool;
  /** Written, and never read: see `touch`. */
  touched: i32;
}

const HEADER_BYTES: usize = 128;
const VECTORS: i32 = 8;

function wholeLines(length: i32): i32 {
  return (length + 15) & ~15;
}

function side(width: i32): i32 {
  return wholeLines(max(width, MAX_DUAL));
}

export function systemBytes(width: i32, longestRow: i32): usize {
  return at(HEADER_BYTES, side(width) * (VECTORS + side(width) + GRAM_ROWS) + 3 * wholeLines(longestRow) + 16);
}

/** Lays a system out over `systemBytes` of memory. */
export function initSystem(memory: usize, width: i32, longestRow: i32): void {
  const system = changetype<System>(memory);
  const length = side(width);
  system.width = width;
  system.dense = 0;
  system.overshoot = 0;
  system.distant = false;
  system.diagonal = memory + HEADER_BYTES;
  system.solution = at(system.diagonal, length);
  system.squares = at(system.solution, length);
  system.residual = at(system.squares, length);
  system.direction = at(system.residual, length);
  system.product = at(system.direction, length);
  system.inverse = at(system.product, length);
  system.dual = at(system.inverse, length);
  system.matrix = at(system.dual, length);
  system.rows = at(system.matrix, length * length);
  system.neighbours = at(system.rows, length * GRAM_ROWS);
  system.weights = at(system.neighbours, wholeLines(longestRow));
  system.targets = at(system.weights, wholeLines(longestRow));
}

/** Ends the list of `count` neighbours, at least one. Padding repeats the first, with no weight. */
export function endNeighbours(system: System, count: i32): void {
  system.count = count;
  for (let j = count; (j & 3) !== 0; j++) {
    store<usize>(at(system.neighbours, j), load<usize>(system.neighbours));
    store<f32>(at(system.weights, j), 0);
    store<f32>(at(system.targets, j), 0);
  }
}
