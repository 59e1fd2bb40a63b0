import type { Doubles } from "../../../../../sparse/kernels/assembly/arrays";
import { log } from "./host";

// @inline
export function rowOf(matrix: Doubles, index: i32, size: i32): Doubles {
  return changetype<Doubles>(changetype<usize>(matrix) + ((<usize>(index * size)) << 3));
}

/** out −= amount · x. */
// @inline
export function subtract(amount: f64, x: Doubles, out: Doubles, size: i32): void {
  const pair = f64x2.splat(amount);
  for (let at: usize = 0, end = (<usize>(size >> 1)) << 4; at < end; at += 16) {
    const target = changetype<usize>(out) + at;
    v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(pair, v128.load(changetype<usize>(x) + at))));
  }
  if (size & 1) out[size - 1] -= amount * x[size - 1];
}

/**
 * Replaces a symmetric M, given by its lower triangle, with the whole of M⁻¹, and a vector b with M⁻¹b. `column` is
 * room for one vector. Returns (bᵀM⁻¹b − log |M|)/2, or NaN unless M is positive definite.
 */
export function invert(size: i32, matrix: Doubles, vector: Doubles, column: Doubles): f64 {
  let twice: f64 = 0;
  for (let k = 0; k < size; k++) {
    for (let i = 0; i < size; i++) column[i] = matrix[max(i, k) * size + min(i, k)];
    const inverse = 1 / column[k];
    const solved = vector[k] * inverse;
    twice += vector[k] * solved - log(column[k]);
    for (let i = 0; i < size; i++) subtract(column[i] * inverse, column, rowOf(matrix, i, size), i + 1);
    subtract(solved, column, vector, size);
    for (let i = 0; i < size; i++) matrix[max(i, k) * size + min(i, k)] = column[i] * inverse;
    matrix[k * size + k] = -inverse;
    vector[k] = solved;
  }
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const value = -matrix[i * size + j];
      matrix[i * size + j] = value;
      matrix[j * size + i] = value;
    }
  }
  return twice / 2;
}
