// The functions that training and fold-in call. The kernel has no state of its own, and allocates nothing.
export { blendGradientBlock } from "./blend-gradient";
export { factorise, substitute } from "./cholesky";
export { countNeighboursBlock } from "./count-neighbours";
export { diagonalise } from "./eigen";
export { attribute, foldIn } from "./fold-in";
export { addGram, gramBlock, mirror, sumGrams } from "./gram";
export { alsWrBlock, ialsBlock, lossBlock } from "./half-step";
export { dotPairsBlock, topListsBlock } from "./held-out";
export { crossBlock, sumNeighboursBlock } from "./prior";
export { scoreTiles, transposeTiles } from "./products";
export { ridgePass } from "./ridge";
export { rotateBlock } from "./rotate";
export { initSide, transpose } from "./side";
export { dualLimit } from "./solve";
export { startBlock } from "./start";
export { initSystem, systemBytes } from "./system";
export { variationalBlock } from "./variational";
export { addScaled, dot, scale } from "./vector";
