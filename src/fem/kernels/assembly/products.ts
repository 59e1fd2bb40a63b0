// Products with `count` vectors that lie end to end. Symmetric matrices are lower triangles by columns.
import { type Doubles, type Ints, newDoubles } from "../../../sparse/kernels/assembly/arrays";

// @inline
export function from(array: Doubles, index: i32): Doubles {
  return changetype<Doubles>(changetype<usize>(array) + ((<usize>index) << 3));
}

// @inline
export function pairAt(array: Doubles, index: i32): v128 {
  return v128.load(changetype<usize>(from(array, index)));
}

// @inline
export function lanesSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function symmetricProduct(
  size: i32,
  columnStart: Ints,
  rowIndex: Ints,
  values: Doubles,
  x: Doubles,
  out: Doubles,
): void {
  for (let j = 0; j < size; j++) {
    const own = x[j];
    let total = values[columnStart[j]] * own;
    for (let p = columnStart[j] + 1, end = columnStart[j + 1]; p < end; p++) {
      total += values[p] * x[rowIndex[p]];
      out[rowIndex[p]] += values[p] * own;
    }
    out[j] += total;
  }
}

export function symmetricProducts(
  size: i32,
  count: i32,
  columnStart: Ints,
  rowIndex: Ints,
  values: Doubles,
  vectors: Doubles,
  out: Doubles,
): void {
  for (let k = 0; k < count; k++) {
    symmetricProduct(size, columnStart, rowIndex, values, from(vectors, k * size), from(out, k * size));
  }
}

function addRankOne(size: i32, amount: f64, columnStart: Ints, rowIndex: Ints, x: Doubles, matrix: Doubles): void {
  for (let j = 0; j < size; j++) {
    const scaled = amount * x[j];
    for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) matrix[p] += scaled * x[rowIndex[p]];
  }
}

/** out += factor · matrix + amount · Σ xxᵀ. */
export function addRankOnes(
  size: i32,
  count: i32,
  factor: f64,
  amount: f64,
  columnStart: Ints,
  rowIndex: Ints,
  matrix: Doubles,
  vectors: Doubles,
  out: Doubles,
): void {
  for (let p = 0, end = columnStart[size]; p < end; p++) out[p] += factor * matrix[p];
  for (let k = 0; k < count; k++) addRankOne(size, amount, columnStart, rowIndex, from(vectors, k * size), out);
}

/** Adds the products of x with four vectors, `stride` apart, to out[0] to out[3]. */
function addFourProducts(length: i32, x: Doubles, others: Doubles, stride: i32, out: Doubles): void {
  const second = from(others, stride);
  const third = from(second, stride);
  const fourth = from(third, stride);
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  for (let i = 0; i + 1 < length; i += 2) {
    const pair = pairAt(x, i);
    sum0 = f64x2.add(sum0, f64x2.mul(pair, pairAt(others, i)));
    sum1 = f64x2.add(sum1, f64x2.mul(pair, pairAt(second, i)));
    sum2 = f64x2.add(sum2, f64x2.mul(pair, pairAt(third, i)));
    sum3 = f64x2.add(sum3, f64x2.mul(pair, pairAt(fourth, i)));
  }
  out[0] += lanesSum(sum0);
  out[1] += lanesSum(sum1);
  out[2] += lanesSum(sum2);
  out[3] += lanesSum(sum3);
  for (let k = 0; k < 4 * (length & 1); k++) out[k] += x[length - 1] * others[k * stride + length - 1];
}

function product(length: i32, x: Doubles, other: Doubles): f64 {
  let total: f64 = 0;
  for (let i = 0; i < length; i++) total += x[i] * other[i];
  return total;
}

/** Vectors are taken this many entries at a time, which keeps them all in the cache. */
const SLICE = 256;

/** gram = Σ_i weights_i x_i x′_i for every two vectors, row-major. */
export function innerProducts(size: i32, count: i32, weights: Doubles, vectors: Doubles, gram: Doubles): void {
  const weighted = newDoubles(SLICE);
  for (let first = 0; first < size; first += SLICE) {
    const length = min(SLICE, size - first);
    for (let a = 0; a < count; a++) {
      for (let i = 0; i < length; i++) weighted[i] = weights[first + i] * vectors[a * size + first + i];
      let b = 0;
      for (; b <= a && b + 4 <= count; b += 4) {
        addFourProducts(length, weighted, from(vectors, b * size + first), size, from(gram, a * count + b));
      }
      for (; b <= a; b++) gram[a * count + b] += product(length, weighted, from(vectors, b * size + first));
    }
  }
  for (let a = 0; a < count; a++) for (let b = 0; b < a; b++) gram[b * count + a] = gram[a * count + b];
}
