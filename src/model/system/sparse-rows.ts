import { entryOf } from "../../fem/vertex-pattern.js";
import { sum } from "../../numeric/statistics.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";

/** A sparse matrix by rows, such as A. Row i has the entries from start[i] up to start[i + 1]. */
export interface SparseRows {
  count: number;
  start: Int32Array;
  column: Int32Array;
  weight: Float64Array;
  /** 1 where the row has no meaning, as at a point that a mesh does not hold. */
  outside: Uint8Array;
}

/** Rows of `width` entries each, all still zero. */
export function evenRows(count: number, width: number): SparseRows {
  const start = new Int32Array(count + 1);
  for (let i = 1; i <= count; i++) start[i] = i * width;
  const [column, weight] = [new Int32Array(count * width), new Float64Array(count * width)];
  return { count, start, column, weight, outside: new Uint8Array(count) };
}

/** [A₁ A₂ …], where `sizes` are their numbers of columns. */
export function sideBySide(parts: readonly SparseRows[], sizes: readonly number[]): SparseRows {
  if (parts.length === 1) return parts[0];
  const { count, start, outside } = evenRows(parts[0].count, 0);
  const column = new Int32Array(sum(parts.map((part) => part.column.length)));
  const weight = new Float64Array(column.length);
  for (let i = 0, next = 0; i < count; start[++i] = next) {
    for (let k = 0, first = 0; k < parts.length; first += sizes[k++]) {
      const part = parts[k];
      outside[i] |= part.outside[i];
      for (let a = part.start[i]; a < part.start[i + 1]; a++) {
        column[next] = first + part.column[a];
        weight[next++] = part.weight[a];
      }
    }
  }
  return { count, start, column, weight, outside };
}

function hasSameEntries(start: Int32Array, entries: Int32Array | Float64Array, i: number, j: number): boolean {
  if (start[i + 1] - start[i] !== start[j + 1] - start[j]) return false;
  for (let a = start[i], b = start[j]; a < start[i + 1]; a++, b++) if (entries[a] !== entries[b]) return false;
  return true;
}

export function isSameRow({ start, column, weight }: SparseRows, i: number, j: number): boolean {
  return hasSameEntries(start, column, i, j) && hasSameEntries(start, weight, i, j);
}

/** Row i times the vector that starts at `offset` in `field`. */
export function interpolate({ start, column, weight }: SparseRows, i: number, field: Float64Array, offset = 0): number {
  let total = 0;
  for (let a = start[i], end = start[i + 1]; a < end; a++) total += weight[a] * field[offset + column[a]];
  return total;
}

/** Adds `amount` times row i to the vector that starts at `offset` in `loads`. */
export function spread(rows: SparseRows, i: number, amount: number, loads: Float64Array, offset: number): void {
  const { start, column, weight } = rows;
  for (let a = start[i], end = start[i + 1]; a < end; a++) loads[offset + column[a]] += amount * weight[a];
}

/** Where each row's pairs (a, b ≤ a) of columns lie in a pattern: those of row i start at entry[start[i]]. */
export interface PairEntries {
  start: Int32Array;
  entry: Int32Array;
}

/** `onMissing` is told of each pair that the pattern lacks. */
export function pairEntries(
  { count, start, column, outside }: SparseRows,
  pattern: SymmetricPattern,
  onMissing: (first: number, second: number) => void = refuseMissing,
): PairEntries {
  const firstPair = new Int32Array(count);
  let pairs = 0;
  for (let i = 0; i < count; i++) {
    const width = start[i + 1] - start[i];
    // Neighbouring cells of a grid mostly share their triangles, and so their entries.
    const repeats = i > 0 && outside[i] === outside[i - 1] && hasSameEntries(start, column, i, i - 1);
    firstPair[i] = repeats ? firstPair[i - 1] : pairs;
    if (!repeats) pairs += (width * (width + 1)) / 2;
  }
  const entry = new Int32Array(pairs);
  for (let i = 0; i < count; i++) {
    const isShared = i > 0 && firstPair[i] === firstPair[i - 1] && start[i] > start[i - 1];
    if (outside[i] || isShared) continue;
    for (let a = start[i], pair = firstPair[i]; a < start[i + 1]; a++) {
      for (let b = start[i]; b <= a; b++, pair++) {
        entry[pair] = entryOf(pattern, column[a], column[b]);
        if (pattern.rowIndex[entry[pair]] !== Math.max(column[a], column[b])) onMissing(column[a], column[b]);
      }
    }
  }
  return { start: firstPair, entry };
}

function refuseMissing(): never {
  throw new Error("A row joins unknowns that the system's pattern does not. Give it to the system as a target.");
}

/** A_i M A_iᵀ, for M on the pattern that `pairs` points into. */
export function quadraticForm(
  { start, weight }: SparseRows,
  pairs: PairEntries,
  i: number,
  matrix: Float64Array,
): number {
  const { entry } = pairs;
  let pair = pairs.start[i];
  let total = 0;
  for (let a = start[i], end = start[i + 1]; a < end; a++) {
    let row = 0;
    for (let b = start[i]; b < a; b++) row += weight[b] * matrix[entry[pair++]];
    total += weight[a] * (2 * row + weight[a] * matrix[entry[pair++]]);
  }
  return total;
}

/** M += amount · A_iᵀA_i. A column may stand in a row twice, and that pair then meets the diagonal from both sides. */
export function addOuterProduct(
  { start, column, weight }: SparseRows,
  pairs: PairEntries,
  i: number,
  amount: number,
  matrix: Float64Array,
): void {
  for (let a = start[i], pair = pairs.start[i]; a < start[i + 1]; a++) {
    for (let b = start[i]; b <= a; b++) {
      matrix[pairs.entry[pair++]] += (a !== b && column[a] === column[b] ? 2 : 1) * amount * weight[a] * weight[b];
    }
  }
}
