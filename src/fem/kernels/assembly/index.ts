export { allocate, freeFrom } from "../../../sparse/kernels/assembly/arrays";
export { invertLower, lowerFactor, pairProducts, rowProducts, sandwichDiagonal } from "./dense";
export { addElements, operatorSlopes, operatorValues, vertexPattern } from "./elements";
export { fullRows, precisionAdjoint, precisionValues, squaredPattern } from "./precision";
export { addRankOnes, innerProducts, symmetricProducts } from "./products";
export { packedProducts, packedSandwich, symmetricTimesSparse, transposedSandwich, unpack } from "./sandwiches";
