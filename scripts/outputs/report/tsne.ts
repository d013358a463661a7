// Exact t-SNE (van der Maaten and Hinton, JMLR 2008), for a few hundred points.
// Two principal components would lay unrelated tastes on top of each other.
import { seededRandom } from "../../shared/random.ts";

const PERPLEXITY = 20;
const STEPS = 400;
/** For the first steps, neighbours pull this many times harder, so that clusters form before they spread. */
const EXAGGERATION = { factor: 6, steps: 100 };

/** A place in the unit square for each vector, with those of high cosine close together. */
export function layOut(vectors: Float32Array[]): [x: number, y: number][] {
  const count = vectors.length;
  const pulls = affinities(vectors);
  const random = seededRandom(1);
  const places = Float64Array.from({ length: 2 * count }, () => (random() - 0.5) * 1e-2);
  const speeds = new Float64Array(2 * count);
  for (let step = 0; step < STEPS; step++) {
    const early = step < EXAGGERATION.steps;
    const slope = gradient(places, pulls, early ? EXAGGERATION.factor : 1);
    const rate = early ? count / EXAGGERATION.factor : count;
    for (let at = 0; at < places.length; at++) {
      speeds[at] = (early ? 0.5 : 0.8) * speeds[at] - rate * slope[at];
      places[at] += speeds[at];
    }
  }
  const [xs, ys] = [0, 1].map((axis) => stretched(places.filter((_, at) => at % 2 === axis)));
  return vectors.map((_, point) => [xs[point], ys[point]]);
}

function stretched(values: Float64Array): Float64Array {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => (most > least ? (value - least) / (most - least) : 0.5));
}

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let d = 0; d < a.length; d++) sum += a[d] * b[d];
  return sum;
}

/** `p(j|i)`, row by row. */
function affinities(vectors: Float32Array[]): Float64Array[] {
  const lengths = vectors.map((vector) => Math.sqrt(dot(vector, vector)) || 1);
  const entropy = Math.log(Math.max(Math.min(PERPLEXITY, (vectors.length - 1) / 3), 1));
  return vectors.map((vector, i) => {
    const cosines = Float64Array.from(vectors, (other, j) =>
      i === j ? Number.NEGATIVE_INFINITY : dot(vector, other) / (lengths[i] * lengths[j]),
    );
    return softmaxWithEntropy(cosines, entropy);
  });
}

/** Finds the temperature by bisection. */
function softmaxWithEntropy(scores: Float64Array, wanted: number): Float64Array {
  const best = Math.max(...scores);
  const weights = new Float64Array(scores.length);
  let [low, high, total] = [-5, 20, 1];
  for (let round = 0; round < 16; round++) {
    const middle = (low + high) / 2;
    const sharpness = Math.exp(middle);
    let expected = 0;
    total = 0;
    for (let j = 0; j < scores.length; j++) {
      const exponent = sharpness * (scores[j] - best);
      weights[j] = Math.exp(exponent);
      total += weights[j];
      if (weights[j] > 0) expected += weights[j] * exponent;
    }
    if (Math.log(total) - expected / total > wanted) low = middle;
    else high = middle;
  }
  return weights.map((weight) => weight / total);
}

/** `Σⱼ (p − w/Z)·w·(yᵢ − yⱼ)`, where `w = 1 / (1 + |yᵢ − yⱼ|²)` and Z is the sum of all w. */
function gradient(places: Float64Array, pulls: Float64Array[], exaggeration: number): Float64Array {
  const count = pulls.length;
  const [attraction, repulsion] = [new Float64Array(2 * count), new Float64Array(2 * count)];
  const scale = exaggeration / (2 * count);
  let total = 0;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++) {
      const dx = places[2 * i] - places[2 * j];
      const dy = places[2 * i + 1] - places[2 * j + 1];
      const weight = 1 / (1 + dx * dx + dy * dy);
      total += 2 * weight;
      addOpposed(attraction, i, j, dx, dy, scale * (pulls[i][j] + pulls[j][i]) * weight);
      addOpposed(repulsion, i, j, dx, dy, weight * weight);
    }
  }
  return attraction.map((pull, at) => pull - repulsion[at] / total);
}

function addOpposed(forces: Float64Array, i: number, j: number, dx: number, dy: number, strength: number): void {
  forces[2 * i] += strength * dx;
  forces[2 * i + 1] += strength * dy;
  forces[2 * j] -= strength * dx;
  forces[2 * j + 1] -= strength * dy;
}
