import type { Kernel, Pointer } from "./kernel.ts";

interface ClusteringFunctions {
  nearestCentroids(
    codes: Pointer,
    count: number,
    width: number,
    centroids: Pointer,
    k: number,
    products: Pointer,
    labels: Pointer,
  ): void;
  sumCodes(codes: Pointer, count: number, width: number, weights: Pointer, labels: Pointer, sums: Pointer): void;
}

/** Quantised rows, each standing for its weight times its codes. */
export interface Points {
  width: number;
  codes: Uint32Array;
  weights: Float32Array;
}

/** For each point, the centroid nearest to it in direction. `centroids` are the codes of `Directions`. */
export function nearestCentroids(kernel: Kernel, points: Points, centroids: Uint32Array): Uint32Array {
  const count = points.weights.length;
  const k = (centroids.length * 2) / points.width;
  return kernel.scoped(() => {
    const [codes, directions] = [kernel.put(points.codes), kernel.put(centroids)];
    const [products, labels] = [kernel.allocate((k + 3) * 4), kernel.allocate(count * 4)];
    kernel
      .functions<ClusteringFunctions>()
      .nearestCentroids(codes, count, points.width, directions, k, products, labels);
    return kernel.integers(labels, count).slice();
  });
}

/** For each of `k` labels, the sum of the points that have it. */
export function sumByLabel(kernel: Kernel, points: Points, labels: Uint32Array, k: number): Float32Array {
  return kernel.scoped(() => {
    const [codes, weights, groups] = [points.codes, points.weights, labels].map((array) => kernel.put(array));
    const sums = kernel.zeros(k * points.width);
    kernel.functions<ClusteringFunctions>().sumCodes(codes, labels.length, points.width, weights, groups, sums);
    return kernel.floats(sums, k * points.width).slice();
  });
}
