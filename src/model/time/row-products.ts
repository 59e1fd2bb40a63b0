// Products of some rows of a sparse matrix with dense ones.

import type { SparseRows } from "../system/sparse-rows.js";
import { type Matrix, matrix } from "./matrix.js";

/** Some rows of a sparse matrix as a matrix of their own. `place` renumbers the columns, and drops those that it makes negative. */
export function pickRows(
  { start, column, weight }: SparseRows,
  rows: ArrayLike<number>,
  place: (column: number) => number = (own) => own,
): SparseRows {
  const starts = new Int32Array(rows.length + 1);
  const [columns, weights]: number[][] = [[], []];
  for (let k = 0; k < rows.length; starts[++k] = columns.length) {
    for (let a = start[rows[k]]; a < start[rows[k] + 1]; a++) {
      const to = weight[a] === 0 ? -1 : place(column[a]);
      if (to < 0) continue;
      columns.push(to);
      weights.push(weight[a]);
    }
  }
  const [count, outside] = [rows.length, new Uint8Array(rows.length)];
  return { count, start: starts, column: Int32Array.from(columns), weight: Float64Array.from(weights), outside };
}

function addRow(
  sums: Float64Array,
  to: number,
  values: Float64Array,
  from: number,
  length: number,
  amount: number,
): void {
  for (let j = 0; j < length; j++) sums[to + j] += amount * values[from + j];
}

/** SB. */
export function sparseTimes({ count, start, column, weight }: SparseRows, { columns, values }: Matrix): Matrix {
  const product = new Float64Array(count * columns);
  for (let i = 0; i < count; i++) {
    for (let a = start[i]; a < start[i + 1]; a++) {
      addRow(product, i * columns, values, column[a] * columns, columns, weight[a]);
    }
  }
  return matrix(count, columns, product);
}

/** total += SᵀB, with S's rows times `factors`. */
export function addSparseTransposedTimes(
  total: Matrix,
  { count, start, column, weight }: SparseRows,
  { columns, values }: Matrix,
  factors?: Float64Array,
): Matrix {
  const sums = total.values;
  for (let i = 0; i < count; i++) {
    for (let a = start[i]; a < start[i + 1]; a++) {
      addRow(sums, column[a] * columns, values, i * columns, columns, weight[a] * (factors ? factors[i] : 1));
    }
  }
  return total;
}

/** BSᵀ. */
export function timesSparseTransposed({ rows, columns, values }: Matrix, sparse: SparseRows): Matrix {
  const { count, start, column, weight } = sparse;
  const product = new Float64Array(rows * count);
  for (let i = 0; i < rows; i++) {
    for (let k = 0, first = i * columns; k < count; k++) {
      let total = 0;
      for (let a = start[k], end = start[k + 1]; a < end; a++) total += weight[a] * values[first + column[a]];
      product[i * count + k] = total;
    }
  }
  return matrix(rows, count, product);
}

/** BS, where S has `width` columns and its rows are times `factors`. */
export function timesSparse(
  { rows, values }: Matrix,
  sparse: SparseRows,
  width: number,
  factors?: Float64Array,
): Matrix {
  const { count, start, column, weight } = sparse;
  // One flat loop over the entries is several times quicker than a short one for each row of S.
  const [rowOf, scaled] = [new Int32Array(column.length), new Float64Array(column.length)];
  for (let k = 0; k < count; k++) {
    for (let a = start[k]; a < start[k + 1]; a++) {
      rowOf[a] = k;
      scaled[a] = weight[a] * (factors ? factors[k] : 1);
    }
  }
  const product = new Float64Array(rows * width);
  for (let i = 0; i < rows; i++) scatterRow(values, i * count, rowOf, scaled, column, product, i * width);
  return matrix(rows, width, product);
}

function scatterRow(
  values: Float64Array,
  from: number,
  rowOf: Int32Array,
  weight: Float64Array,
  column: Int32Array,
  product: Float64Array,
  to: number,
): void {
  for (let a = 0; a < column.length; a++) product[to + column[a]] += values[from + rowOf[a]] * weight[a];
}

/** S with each row times its factor. */
export function timesFactors(sparse: SparseRows, factors: Float64Array): SparseRows {
  const { count, start } = sparse;
  const weight = sparse.weight.slice();
  for (let i = 0; i < count; i++) for (let a = start[i]; a < start[i + 1]; a++) weight[a] *= factors[i];
  return { ...sparse, weight };
}

export function toDense({ count, start, column, weight }: SparseRows, width: number): Matrix {
  const dense = matrix(count, width);
  for (let i = 0; i < count; i++)
    for (let a = start[i]; a < start[i + 1]; a++) dense.values[i * width + column[a]] += weight[a];
  return dense;
}
