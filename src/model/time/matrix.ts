// Dense row-major matrices of up to a few thousand rows. The cubic work runs in WebAssembly.

import { AnisofieldError } from "../../base/errors.js";
import { runKernel } from "../../fem/kernels/run.js";

export interface Matrix {
  rows: number;
  columns: number;
  values: Float64Array;
}

export function matrix(rows: number, columns: number, values: Float64Array = new Float64Array(rows * columns)): Matrix {
  return { rows, columns, values };
}

export function rowOf({ columns, values }: Matrix, i: number): Float64Array {
  return values.subarray(i * columns, (i + 1) * columns);
}

const FORMS = { full: 0, symmetric: 1, triangular: 2 };

/** ABᵀ. The work is halved if the result is known to be symmetric, or B to be lower triangular. */
export function timesTransposed(a: Matrix, b: Matrix, form: keyof typeof FORMS = "full"): Matrix {
  const product = matrix(a.rows, b.rows);
  if (a.columns * product.values.length > 0)
    runKernel("rowProducts", [a.rows, b.rows, a.columns, FORMS[form]], [a.values, b.values], [product.values]);
  return product;
}

/** ASAᵀ, for a symmetric S. */
export function sandwich(a: Matrix, symmetric: Matrix): Matrix {
  return timesTransposed(timesTransposed(a, symmetric), a, "symmetric");
}

/** The diagonal of ASAᵀ, for a symmetric S. */
export function sandwichDiagonal(a: Matrix, { values }: Matrix): Float64Array {
  const diagonal = new Float64Array(a.rows);
  if (a.values.length > 0) runKernel("sandwichDiagonal", [a.rows, a.columns], [a.values, values], [diagonal]);
  return diagonal;
}

/** Row i of A times row j of B. */
export function rowDot({ columns, values }: Matrix, i: number, { values: others }: Matrix, j: number): number {
  let total = 0;
  for (let p = i * columns, q = j * columns, end = p + columns; p < end; p++, q++) total += values[p] * others[q];
  return total;
}

/** Row `left[p]` of A times row `right[p]` of B, for each p. */
export function pairProducts(a: Matrix, left: Int32Array, b: Matrix, right: Int32Array): Float64Array {
  const products = new Float64Array(left.length);
  runKernel("pairProducts", [left.length, a.columns], [left, right, a.values, b.values], [products]);
  return products;
}

export function transposeOf({ rows, columns, values }: Matrix): Matrix {
  const turned = new Float64Array(values.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) turned[j * rows + i] = values[i * columns + j];
  return matrix(columns, rows, turned);
}

/** A += amount · B. */
export function addTo(a: Matrix, { values }: Matrix, amount = 1): Matrix {
  const total = a.values;
  for (let p = 0; p < total.length; p++) total[p] += amount * values[p];
  return a;
}

/** In place. */
export function scale(a: Matrix, factor: number): Matrix {
  const { values } = a;
  for (let p = 0; p < values.length; p++) values[p] *= factor;
  return a;
}

export function scaledBy({ rows, columns, values }: Matrix, factor: number): Matrix {
  return scale(matrix(rows, columns, values.slice()), factor);
}

/** Multiplies each row by its factor, in place. */
export function scaleRows(a: Matrix, factors: ArrayLike<number>): Matrix {
  const { rows, columns, values } = a;
  for (let i = 0; i < rows; i++) for (let p = i * columns; p < (i + 1) * columns; p++) values[p] *= factors[i];
  return a;
}

/** Multiplies each column by its factor, in place. */
export function scaleColumns(a: Matrix, factors: Float64Array): Matrix {
  const { rows, columns, values } = a;
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) values[i * columns + j] *= factors[j];
  return a;
}

export function addToDiagonal(a: Matrix, amount: number): Matrix {
  for (let i = 0; i < a.rows; i++) a.values[i * (a.rows + 1)] += amount;
  return a;
}

export function traceOf({ rows, values }: Matrix): number {
  let total = 0;
  for (let i = 0; i < rows; i++) total += values[i * (rows + 1)];
  return total;
}

export function counting(count: number, first = 0): Int32Array {
  return new Int32Array(count).map((_, k) => first + k);
}

export function submatrix(a: Matrix, rows: Int32Array, columns?: Int32Array): Matrix {
  const part = matrix(rows.length, columns?.length ?? a.columns);
  const [from, to] = [a.values, part.values];
  for (let i = 0; i < rows.length; i++) {
    const first = rows[i] * a.columns;
    if (!columns) to.set(rowOf(a, rows[i]), i * a.columns);
    else for (let j = 0; j < columns.length; j++) to[i * columns.length + j] = from[first + columns[j]];
  }
  return part;
}

/** Shares of the diagonal that are added in turn, since places in one triangle have a singular covariance. */
const JITTERS = [1e-10, 1e-8, 1e-6];

/** The lower factor of a covariance, and the variances that had to be added to its diagonal. */
export function rootOf({ rows: size, values }: Matrix): { root: Matrix; jitter: Float64Array } {
  const root = matrix(size, size);
  for (const share of JITTERS) {
    const jitter = new Float64Array(size).map((_, i) => share * Math.abs(values[i * (size + 1)]) + 1e-300);
    if (runKernel("lowerFactor", [size], [values, jitter], [root.values])) return { root, jitter };
  }
  throw new AnisofieldError("not-positive-definite", "The covariance of the stations is not positive definite.");
}

/** L⁻¹, for a lower triangular L. */
export function invertLower({ rows: size, values }: Matrix): Matrix {
  const inverse = matrix(size, size);
  runKernel("invertLower", [size], [values], [inverse.values]);
  return inverse;
}
