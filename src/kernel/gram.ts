import { type Kernel, paddedWidth } from "./kernel.ts";
import type { TrainingFunctions } from "./training-functions.ts";

/** YᵀY, `rank` × `rank`, of vectors with no padding. */
export function gramMatrix(kernel: Kernel, vectors: Float32Array, rank: number): Float32Array {
  const { addGram, mirror } = kernel.functions<TrainingFunctions>();
  const width = paddedWidth(rank);
  return kernel.scoped(() => {
    const gram = kernel.zeros(width * width);
    addGram(kernel.putRows(vectors, rank, width), vectors.length / rank, width, gram);
    mirror(gram, width);
    return kernel.getRows(gram, rank, rank, width);
  });
}
