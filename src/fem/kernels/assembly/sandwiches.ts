// Products of a sparse matrix A, stored by rows, with dense symmetric ones. A packed matrix is its lower triangle by
// columns, padded to `padded` rows.
import { type Doubles, type Ints, newDoubles } from "../../../sparse/kernels/assembly/arrays";
import { addRow, rowDot } from "./dense";
import { from } from "./products";

/** A transpose works in squares of this side, which stay in the cache. */
const SQUARE = 16;

function zeros(count: i32): Doubles {
  const array = newDoubles(count);
  memory.fill(changetype<usize>(array), 0, (<usize>count) << 3);
  return array;
}

function transpose(rows: i32, columns: i32, matrix: Doubles, out: Doubles): Doubles {
  for (let top = 0; top < rows; top += SQUARE) {
    const bottom = min(top + SQUARE, rows);
    for (let j = 0; j < columns; j++) for (let i = top; i < bottom; i++) out[j * rows + i] = matrix[i * columns + j];
  }
  return out;
}

/** Entry i of the result is row i of column j, from the diagonal down. */
function packedColumn(packed: Doubles, padded: i32, j: i32): Doubles {
  return from(packed, j * padded - ((j * (j + 1)) >> 1));
}

export function unpack(size: i32, padded: i32, packed: Doubles, out: Doubles): void {
  for (let j = 0; j < size; j++) {
    const column = from(packedColumn(packed, padded, j), j);
    memory.copy(changetype<usize>(from(out, j * size + j)), changetype<usize>(column), (<usize>(size - j)) << 3);
  }
  for (let top = 0; top < size; top += SQUARE) {
    const bottom = min(top + SQUARE, size);
    for (let i = top; i < size; i++) for (let j = top; j < min(bottom, i); j++) out[i * size + j] = out[j * size + i];
  }
}

/** out += AᵀB, where B has `columns`. */
function addTransposedTimes(
  count: i32,
  columns: i32,
  start: Ints,
  column: Ints,
  weight: Doubles,
  b: Doubles,
  out: Doubles,
): Doubles {
  for (let i = 0; i < count; i++) {
    for (let a = start[i]; a < start[i + 1]; a++)
      addRow(columns, weight[a], from(b, i * columns), from(out, column[a] * columns));
  }
  return out;
}

/** ASAᵀ, packed. A has `count` rows and `width` columns. */
export function packedSandwich(
  count: i32,
  padded: i32,
  width: i32,
  start: Ints,
  column: Ints,
  weight: Doubles,
  symmetric: Doubles,
  out: Doubles,
): void {
  const row = newDoubles(width);
  for (let j = 0; j < count; j++) {
    memory.fill(changetype<usize>(row), 0, (<usize>width) << 3);
    for (let a = start[j]; a < start[j + 1]; a++) addRow(width, weight[a], from(symmetric, column[a] * width), row);
    const own = packedColumn(out, padded, j);
    for (let i = j, a = start[j]; i < count; i++) {
      let total: f64 = 0;
      for (const end = start[i + 1]; a < end; a++) total += weight[a] * row[column[a]];
      own[i] = total;
    }
  }
}

/** SA. S is packed, or whole if `padded` is 0. */
export function symmetricTimesSparse(
  count: i32,
  padded: i32,
  width: i32,
  start: Ints,
  column: Ints,
  weight: Doubles,
  symmetric: Doubles,
  out: Doubles,
): void {
  const whole = padded > 0 ? newDoubles(count * count) : symmetric;
  if (padded > 0) unpack(count, padded, symmetric, whole);
  transpose(width, count, addTransposedTimes(count, count, start, column, weight, whole, zeros(width * count)), out);
}

/** AᵀSA, for the same arguments. */
export function transposedSandwich(
  count: i32,
  padded: i32,
  width: i32,
  start: Ints,
  column: Ints,
  weight: Doubles,
  symmetric: Doubles,
  out: Doubles,
): void {
  const half = newDoubles(count * width);
  symmetricTimesSparse(count, padded, width, start, column, weight, symmetric, half);
  addTransposedTimes(count, width, start, column, weight, half, out);
}

/** A packed matrix times each of `count` vectors. */
export function packedProducts(
  size: i32,
  padded: i32,
  count: i32,
  packed: Doubles,
  vectors: Doubles,
  out: Doubles,
): void {
  for (let j = 0; j < size; j++) {
    const column = from(packedColumn(packed, padded, j), j);
    for (let p = j; p < count * size; p += size) {
      out[p] += rowDot(size - j, column, from(vectors, p));
      addRow(size - j - 1, vectors[p], from(column, 1), from(out, p + 1));
    }
  }
}
