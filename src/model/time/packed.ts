// Symmetric matrices in the form that the solver takes, and their products with sparse ones.

import { runKernel } from "../../fem/kernels/run.js";
import { Cholesky } from "../../sparse/index.js";
import { fullAnalysis } from "../system/dense-route.js";
import type { SparseRows } from "../system/sparse-rows.js";
import { type Matrix, matrix } from "./matrix.js";

/** A symmetric matrix as its lower triangle by columns, padded with zeros to `padded` rows. */
export interface Packed {
  size: number;
  padded: number;
  values: Float64Array;
}

/** Sizes are rounded up, so that a few factors serve them all. */
function packedZeros(size: number): Packed {
  const unit = 2 ** Math.max(2, Math.floor(Math.log2(size + 1)) - 4);
  const padded = unit * Math.max(1, Math.ceil(size / unit));
  return { size, padded, values: new Float64Array((padded * (padded + 1)) / 2) };
}

export function packed({ rows: size, values }: Matrix): Packed {
  const lower = packedZeros(size);
  for (let j = 0, column = 0; j < size; column += lower.padded - ++j)
    lower.values.set(values.subarray(j * size + j, (j + 1) * size), column + j);
  return lower;
}

export function unpacked({ size, padded, values }: Packed): Matrix {
  const whole = matrix(size, size);
  runKernel("unpack", [size, padded], [values], [whole.values]);
  return whole;
}

/** Each row of `vectors` times S. */
export function timesPacked(vectors: Matrix, { size, padded, values }: Packed): Matrix {
  const product = matrix(vectors.rows, size);
  runKernel("packedProducts", [size, padded, vectors.rows], [values, vectors.values], [product.values]);
  return product;
}

/** ASAᵀ, for a symmetric S. */
export function packedSandwich({ count, start, column, weight }: SparseRows, { rows, values }: Matrix): Packed {
  const product = packedZeros(count);
  runKernel("packedSandwich", [count, product.padded, rows], [start, column, weight, values], [product.values]);
  return product;
}

function withSparse(
  kernel: "symmetricTimesSparse" | "transposedSandwich",
  symmetric: Matrix | Packed,
  { count, start, column, weight }: SparseRows,
  product: Matrix,
): Matrix {
  const sizes = [count, "padded" in symmetric ? symmetric.padded : 0, product.columns];
  runKernel(kernel, sizes, [start, column, weight, symmetric.values], [product.values]);
  return product;
}

/** SA, where A has `width` columns. */
export function symmetricTimes(symmetric: Matrix | Packed, a: SparseRows, width: number): Matrix {
  return withSparse("symmetricTimesSparse", symmetric, a, matrix(a.count, width));
}

/** AᵀSA. */
export function transposedSandwich(symmetric: Matrix | Packed, a: SparseRows, width: number): Matrix {
  return withSparse("transposedSandwich", symmetric, a, matrix(width, width));
}

export class Inverter {
  private readonly factors = new Map<number, Cholesky>();

  /** Of S + amount · I, which must be positive definite. */
  invert({ size, padded, values }: Packed, amount: number): { inverse: Packed; logDeterminant: number } {
    const factor = this.factors.get(padded) ?? new Cholesky(fullAnalysis(padded));
    this.factors.set(padded, factor);
    const raised = values.slice();
    for (let j = 0, diagonal = 0; j < padded; diagonal += padded - j++) raised[diagonal] += j < size ? amount : 1;
    factor.factorise(raised);
    const logDeterminant = factor.logDeterminant();
    return { inverse: { size, padded, values: factor.selectedInverse(raised) }, logDeterminant };
  }

  release(): void {
    for (const factor of this.factors.values()) factor.release();
    this.factors.clear();
  }
}
