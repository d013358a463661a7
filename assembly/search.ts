export { checksum } from "./checksum";
export { nearestCentroids } from "./nearest-centroids";
export { quantiseDirections, quantiseRows } from "./quantise";
export { scoreCodes } from "./score-codes";
export { scoreFloats } from "./score-floats";
export { scoreSparse } from "./score-sparse";
export { selectRows } from "./select-rows";
export { sumCodes } from "./sum-codes";
