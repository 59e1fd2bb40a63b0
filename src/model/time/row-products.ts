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

/** SB. */
export function sparseTimes({ count, start, column, weight }: SparseRows, { columns, values }: Matrix): Matrix {
  const product = new Float64Array(count * columns);
  for (let i = 0; i < count; i++) {
    for (let a = start[i]; a < start[i + 1]; a++) {
      const [to, from, amount] = [i * columns, column[a] * columns, weight[a]];
      for (let j = 0; j < columns; j++) product[to + j] += amount * values[from + j];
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
      const [to, from, amount] = [column[a] * columns, i * columns, weight[a] * (factors ? factors[i] : 1)];
      for (let j = 0; j < columns; j++) sums[to + j] += amount * values[from + j];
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
  const product = new Float64Array(rows * width);
  for (let i = 0; i < rows; i++) {
    for (let k = 0, first = i * width; k < count; k++) {
      const amount = values[i * count + k] * (factors ? factors[k] : 1);
      for (let a = start[k], end = start[k + 1]; a < end; a++) product[first + column[a]] += amount * weight[a];
    }
  }
  return matrix(rows, width, product);
}

export function toDense({ count, start, column, weight }: SparseRows, width: number): Matrix {
  const dense = matrix(count, width);
  for (let i = 0; i < count; i++)
    for (let a = start[i]; a < start[i + 1]; a++) dense.values[i * width + column[a]] += weight[a];
  return dense;
}
