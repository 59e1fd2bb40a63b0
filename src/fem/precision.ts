import { AnisofieldError } from "../base/errors.js";
import type { SymmetricPattern } from "../sparse/pattern.js";
import { runKernel } from "./kernels/run.js";

/** K's rows in full, and where each product K_aj K_jb lands in Q = K diag(w) K. */
export interface SquaredPattern {
  pattern: SymmetricPattern;
  /** Row j of K is operatorEntry[rowStart[j]] up to operatorEntry[rowStart[j + 1]], by ascending neighbour. */
  rowStart: Int32Array;
  /** For each neighbour, the index of its value in K's lower triangle. */
  operatorEntry: Int32Array;
  /** For each row's pairs (a, b ≥ a) of neighbours in turn, the index of the value in Q's lower triangle. */
  pairEntry: Int32Array;
}

/** Two million vertices of an ordinary mesh have a quarter as many. */
const MOST_PAIRS = 2 ** 28;

/** The pattern of K², which joins vertices up to two edges apart. */
export function squaredPattern(operator: SymmetricPattern): SquaredPattern {
  const { size } = operator;
  const rowStart = new Int32Array(size + 1);
  const neighbour = new Int32Array(2 * operator.rowIndex.length - size);
  const operatorEntry = new Int32Array(neighbour.length);
  const rows = [rowStart, neighbour, operatorEntry];
  const pairs = runKernel("fullRows", [size], [operator.columnStart, operator.rowIndex], rows);
  if (pairs > MOST_PAIRS) {
    const cause = "The mesh has too many vertices, or a vertex with thousands of neighbours.";
    throw new AnisofieldError("too-large", `${cause} Use a coarser mesh, with well-shaped triangles.`);
  }
  const pairEntry = new Int32Array(pairs);
  const columnStart = new Int32Array(size + 1);
  const rowIndex = new Int32Array(pairs);
  runKernel("squaredPattern", [size], [rowStart, neighbour], [pairEntry, columnStart, rowIndex]);
  const pattern = { size, columnStart, rowIndex: rowIndex.slice(0, columnStart[size]) };
  return { pattern, rowStart, operatorEntry, pairEntry };
}

/** Q = K diag(weights) K. */
export function precisionValues(
  { pattern, rowStart, operatorEntry, pairEntry }: SquaredPattern,
  operator: Float64Array,
  weights: Float64Array,
  out: Float64Array = new Float64Array(pattern.rowIndex.length),
): Float64Array {
  runKernel("precisionValues", [pattern.size], [rowStart, operatorEntry, pairEntry, operator, weights], [out]);
  return out;
}

/**
 * The derivative of ½ tr(M K diag(weights) K) with respect to each value of K's lower triangle,
 * for a symmetric M given on Q's pattern.
 */
export function precisionAdjoint(
  { pattern, rowStart, operatorEntry, pairEntry }: SquaredPattern,
  operator: Float64Array,
  weights: Float64Array,
  moment: Float64Array,
): Float64Array {
  const adjoint = new Float64Array(operator.length);
  const reads = [rowStart, operatorEntry, pairEntry, operator, weights, moment];
  runKernel("precisionAdjoint", [pattern.size], reads, [adjoint]);
  return adjoint;
}

/** The product of a symmetric matrix, given as its lower triangle, and each of some vectors laid end to end. */
export function symmetricProduct(
  { size, columnStart, rowIndex }: SymmetricPattern,
  values: Float64Array,
  vectors: Float64Array,
): Float64Array {
  const products = new Float64Array(vectors.length);
  runKernel("symmetricProducts", [size, vectors.length / size], [columnStart, rowIndex, values, vectors], [products]);
  return products;
}
