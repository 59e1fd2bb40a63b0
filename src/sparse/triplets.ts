import { AnisofieldError } from "../base/errors.js";
import type { SymmetricPattern } from "./pattern.js";

/** Entries of a symmetric matrix in any order, with zero-based indices. */
export interface Triplets {
  size: number;
  rows: ArrayLike<number>;
  columns: ArrayLike<number>;
  values: ArrayLike<number>;
}

export interface SymmetricMatrix {
  pattern: SymmetricPattern;
  values: Float64Array;
}

/** No larger matrix has a factor that fits in 4 GiB. */
const MOST_UNKNOWNS = 100_000_000;

/**
 * Builds a pattern and its values. Repeated entries are summed, and a missing diagonal entry is zero.
 * Give each off-diagonal entry in either triangle; one given in both is refused, since it would count twice.
 */
export function fromTriplets(triplets: Triplets): SymmetricMatrix {
  checkTriplets(triplets);
  const { size, rows, columns } = triplets;
  const rowOf = Int32Array.from(rows, (row, i) => Math.max(row, columns[i]));
  const columnOf = Int32Array.from(rows, (row, i) => Math.min(row, columns[i]));
  const given = rowOf.map((_, i) => i);
  const order = sortedBy(columnOf, size, sortedBy(rowOf, size, given));
  const columnStart = new Int32Array(size + 1);
  const rowIndex = new Int32Array(size + order.length);
  const values = new Float64Array(size + order.length);
  for (let column = 0, next = 0; column < size; column++) {
    let at = columnStart[column];
    rowIndex[at] = column;
    for (; next < order.length && columnOf[order[next]] === column; next++) {
      const item = order[next];
      if (rowOf[item] !== rowIndex[at]) rowIndex[++at] = rowOf[item];
      else if (rowOf[item] !== column && rows[item] !== rows[order[next - 1]]) {
        throw invalid(`The entry (${rowOf[item]}, ${column}) is given in both triangles. Give only one of the two.`);
      }
      values[at] += triplets.values[item];
    }
    columnStart[column + 1] = at + 1;
  }
  const entries = columnStart[size];
  return { pattern: { size, columnStart, rowIndex: rowIndex.slice(0, entries) }, values: values.slice(0, entries) };
}

/** A stable counting sort of `items` by `keys[item]`. */
function sortedBy(keys: Int32Array, keyCount: number, items: Int32Array): Int32Array {
  const next = new Int32Array(keyCount + 1);
  for (const key of keys) next[key + 1]++;
  for (let key = 0; key < keyCount; key++) next[key + 1] += next[key];
  const sorted = new Int32Array(items.length);
  for (const item of items) sorted[next[keys[item]]++] = item;
  return sorted;
}

function invalid(message: string): AnisofieldError {
  return new AnisofieldError("invalid-argument", message);
}

function checkTriplets(triplets: Triplets): void {
  const { size, rows, columns, values } = triplets ?? {};
  if (!Number.isInteger(size) || size < 1 || size > MOST_UNKNOWNS) {
    throw invalid(`size must be a whole number from 1 to ${MOST_UNKNOWNS}, not ${size}.`);
  }
  if (rows?.length === undefined || rows.length !== columns?.length || rows.length !== values?.length) {
    throw invalid("rows, columns and values must be arrays of the same length.");
  }
  const isIndex = (index: number): boolean => Number.isInteger(index) && index >= 0 && index < size;
  for (let i = 0; i < rows.length; i++) {
    if (!isIndex(rows[i]) || !isIndex(columns[i])) {
      throw invalid(`Triplet ${i} is at (${rows[i]}, ${columns[i]}). Indices are whole numbers from 0 to ${size - 1}.`);
    }
    if (!Number.isFinite(values[i])) throw invalid(`Triplet ${i} has the value ${values[i]}. Values must be finite.`);
  }
}
