// Products and factors of dense row-major matrices, as inner products and sums of their rows.
import { type Doubles, type Ints, newDoubles } from "../../../sparse/kernels/assembly/arrays";
import { from, lanesSum, pairAt } from "./products";

const SYMMETRIC = 1;
const TRIANGULAR = 2;
/** So many numbers of B are used against all of A before the next, which keeps them in the cache. */
const CACHED = 24576;

export function rowDot(length: i32, a: Doubles, b: Doubles): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let k = 0;
  for (; k + 3 < length; k += 4) {
    even = f64x2.add(even, f64x2.mul(pairAt(a, k), pairAt(b, k)));
    odd = f64x2.add(odd, f64x2.mul(pairAt(a, k + 2), pairAt(b, k + 2)));
  }
  let total = lanesSum(f64x2.add(even, odd));
  for (; k < length; k++) total += a[k] * b[k];
  return total;
}

/** out += amount · row. */
export function addRow(length: i32, amount: f64, row: Doubles, out: Doubles): void {
  const both = f64x2.splat(amount);
  let k = 0;
  for (; k + 3 < length; k += 4) {
    v128.store(changetype<usize>(from(out, k)), f64x2.add(pairAt(out, k), f64x2.mul(both, pairAt(row, k))));
    v128.store(changetype<usize>(from(out, k)), f64x2.add(pairAt(out, k + 2), f64x2.mul(both, pairAt(row, k + 2))), 16);
  }
  for (; k < length; k++) out[k] += amount * row[k];
}

/** Two rows of A against four of B, into two rows of `out`. A tile at the rim repeats its last row. */
function tile(
  length: i32,
  stride: i32,
  a0: Doubles,
  a1: Doubles,
  b0: Doubles,
  last: i32,
  top: Doubles,
  low: Doubles,
): void {
  const b1 = from(b0, min(1, last) * stride);
  const b2 = from(b0, min(2, last) * stride);
  const b3 = from(b0, min(3, last) * stride);
  let top0 = f64x2.splat(0);
  let top1 = top0;
  let top2 = top0;
  let top3 = top0;
  let low0 = top0;
  let low1 = top0;
  let low2 = top0;
  let low3 = top0;
  for (let k = 0; k + 1 < length; k += 2) {
    const upper = pairAt(a0, k);
    const lower = pairAt(a1, k);
    let other = pairAt(b0, k);
    top0 = f64x2.add(top0, f64x2.mul(upper, other));
    low0 = f64x2.add(low0, f64x2.mul(lower, other));
    other = pairAt(b1, k);
    top1 = f64x2.add(top1, f64x2.mul(upper, other));
    low1 = f64x2.add(low1, f64x2.mul(lower, other));
    other = pairAt(b2, k);
    top2 = f64x2.add(top2, f64x2.mul(upper, other));
    low2 = f64x2.add(low2, f64x2.mul(lower, other));
    other = pairAt(b3, k);
    top3 = f64x2.add(top3, f64x2.mul(upper, other));
    low3 = f64x2.add(low3, f64x2.mul(lower, other));
  }
  const end = length - 1;
  const odd0 = length & 1 ? a0[end] : 0;
  const odd1 = length & 1 ? a1[end] : 0;
  top[min(3, last)] = lanesSum(top3) + odd0 * b3[end];
  low[min(3, last)] = lanesSum(low3) + odd1 * b3[end];
  top[min(2, last)] = lanesSum(top2) + odd0 * b2[end];
  low[min(2, last)] = lanesSum(low2) + odd1 * b2[end];
  top[min(1, last)] = lanesSum(top1) + odd0 * b1[end];
  low[min(1, last)] = lanesSum(low1) + odd1 * b1[end];
  top[0] = lanesSum(top0) + odd0 * b0[end];
  low[0] = lanesSum(low0) + odd1 * b0[end];
}

function mirror(size: i32, matrix: Doubles): void {
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) matrix[j * size + i] = matrix[i * size + j];
}

/** ABᵀ. `form` may say that the result is symmetric, or that B is lower triangular. Either halves the work. */
export function rowProducts(
  rows: i32,
  columns: i32,
  length: i32,
  form: i32,
  a: Doubles,
  b: Doubles,
  out: Doubles,
): void {
  const block = max(4, (CACHED / length) & ~3);
  for (let first = 0; first < columns; first += block) {
    for (let i = form === SYMMETRIC ? first : 0; i < rows; i += 2) {
      const next = min(i + 1, rows - 1);
      const end = min(first + block, form === SYMMETRIC ? next + 1 : columns);
      for (let j = first; j < end; j += 4) {
        tile(
          form === TRIANGULAR ? min(j + 4, length) : length,
          length,
          from(a, i * length),
          from(a, next * length),
          from(b, j * length),
          columns - 1 - j,
          from(out, i * columns + j),
          from(out, next * columns + j),
        );
      }
    }
  }
  if (form === SYMMETRIC) mirror(rows, out);
}

/** Row `left[p]` of A times row `right[p]` of B, for each p. */
export function pairProducts(
  count: i32,
  length: i32,
  left: Ints,
  right: Ints,
  a: Doubles,
  b: Doubles,
  out: Doubles,
): void {
  for (let p = 0; p < count; p++) out[p] = rowDot(length, from(a, left[p] * length), from(b, right[p] * length));
}

/** The diagonal of ASAᵀ. It is twice that with S's lower triangle and half its diagonal, which overwrite S. */
export function sandwichDiagonal(rows: i32, size: i32, a: Doubles, symmetric: Doubles, out: Doubles): void {
  for (let i = 0; i < size; i++) {
    symmetric[i * size + i] *= 0.5;
    for (let j = i + 1; j < size; j++) symmetric[i * size + j] = 0;
  }
  const half = newDoubles(rows * size);
  rowProducts(rows, size, size, TRIANGULAR, a, symmetric, half);
  for (let i = 0; i < rows; i++) out[i] = 2 * rowDot(size, from(half, i * size), from(a, i * size));
}

/** The lower factor of S plus a diagonal. Gives whether that is positive definite. */
export function lowerFactor(size: i32, symmetric: Doubles, added: Doubles, out: Doubles): bool {
  for (let i = 0; i < size; i++) {
    const row = from(out, i * size);
    for (let j = 0; j < i; j++)
      row[j] = (symmetric[i * size + j] - rowDot(j, row, from(out, j * size))) / out[j * size + j];
    const pivot = symmetric[i * size + i] + added[i] - rowDot(i, row, row);
    if (!(pivot > 0 && pivot < Infinity)) return false;
    row[i] = sqrt(pivot);
  }
  return true;
}

export function invertLower(size: i32, lower: Doubles, out: Doubles): void {
  for (let i = 0; i < size; i++) {
    const pivot = lower[i * size + i];
    for (let k = 0; k < i; k++) addRow(k + 1, -lower[i * size + k] / pivot, from(out, k * size), from(out, i * size));
    out[i * size + i] = 1 / pivot;
  }
}
