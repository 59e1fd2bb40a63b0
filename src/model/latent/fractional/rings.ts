// Sparse matrices that join each vertex to those within a few edges, stored as full rows.

import type { Mesh } from "../../../../mesh/mesh.js";
import { entryOf } from "../../../fem/vertex-pattern.js";
import type { SymmetricPattern } from "../../../sparse/pattern.js";
import { elementsOf, oncePerMesh } from "../mesh-structure.js";

export interface Ring {
  /** Row i has the entries from start[i] up to start[i + 1], by ascending column. */
  start: Int32Array;
  column: Int32Array;
  diagonal: Int32Array;
  /** The lower triangle, and where each entry or its mirror image lies in that. */
  pattern: SymmetricPattern;
  lower: Int32Array;
}

export interface RingMatrix {
  ring: Ring;
  values: Float64Array;
}

function ringFrom(rows: readonly number[][]): Ring {
  const size = rows.length;
  const [start, columnStart, diagonal] = [new Int32Array(size + 1), new Int32Array(size + 1), new Int32Array(size)];
  for (let i = 0; i < size; i++) start[i + 1] = start[i] + rows[i].length;
  const [column, rowIndex] = [new Int32Array(start[size]), new Int32Array((start[size] + size) / 2)];
  for (let i = 0; i < size; i++) {
    const own = Int32Array.from(rows[i]).sort();
    const at = own.indexOf(i);
    column.set(own, start[i]);
    rowIndex.set(own.subarray(at), columnStart[i]);
    diagonal[i] = start[i] + at;
    columnStart[i + 1] = columnStart[i] + own.length - at;
  }
  const pattern = { size, columnStart, rowIndex };
  const lower = new Int32Array(column.length);
  for (let i = 0; i < size; i++)
    for (let p = start[i]; p < start[i + 1]; p++) lower[p] = entryOf(pattern, i, column[p]);
  return { start, column, diagonal, pattern, lower };
}

function firstRing(mesh: Mesh): Ring {
  const { size, columnStart, rowIndex } = elementsOf(mesh).pattern;
  const rows = Array.from({ length: size }, (_, i) => [i]);
  for (let j = 0; j < size; j++) {
    for (let p = columnStart[j] + 1; p < columnStart[j + 1]; p++) {
      rows[j].push(rowIndex[p]);
      rows[rowIndex[p]].push(j);
    }
  }
  return ringFrom(rows);
}

function widened(inner: Ring, first: Ring): Ring {
  const seenBy = new Int32Array(inner.pattern.size).fill(-1);
  const rows = Array.from(seenBy, (_, i) => {
    const row: number[] = [];
    for (let a = first.start[i]; a < first.start[i + 1]; a++) {
      for (let p = inner.start[first.column[a]]; p < inner.start[first.column[a] + 1]; p++) {
        if (seenBy[inner.column[p]] !== i) row.push(inner.column[p]);
        seenBy[inner.column[p]] = i;
      }
    }
    return row;
  });
  return ringFrom(rows);
}

const ringsOf = oncePerMesh((mesh) => [firstRing(mesh)]);

/** The vertices within so many edges of each. The lower triangle for one edge is laid out as the operator's. */
export function ringOf(mesh: Mesh, edges: number): Ring {
  const rings = ringsOf(mesh);
  while (rings.length < edges) rings.push(widened(rings[rings.length - 1], rings[0]));
  return rings[edges - 1];
}

export function fromLower(ring: Ring, triangle: Float64Array): RingMatrix {
  const values = new Float64Array(ring.lower.length);
  for (let p = 0; p < values.length; p++) values[p] = triangle[ring.lower[p]];
  return { ring, values };
}

/** The entries of left · right that lie on `onto`. */
export function ringProduct(left: RingMatrix, right: RingMatrix, onto: Ring): RingMatrix {
  const { start, column } = right.ring;
  const values = new Float64Array(onto.column.length);
  // Only the entries that are read are cleared first.
  const row = new Float64Array(onto.pattern.size);
  for (let i = 0; i < row.length; i++) {
    for (let p = onto.start[i]; p < onto.start[i + 1]; p++) row[onto.column[p]] = 0;
    for (let a = left.ring.start[i]; a < left.ring.start[i + 1]; a++) {
      const j = left.ring.column[a];
      const weight = left.values[a];
      for (let p = start[j], end = start[j + 1]; p < end; p++) row[column[p]] += weight * right.values[p];
    }
    for (let p = onto.start[i]; p < onto.start[i + 1]; p++) values[p] = row[onto.column[p]];
  }
  return { ring: onto, values };
}

export function ringTransposed({ ring, values }: RingMatrix): RingMatrix {
  const next = ring.start.slice();
  const turned = new Float64Array(values.length);
  for (let p = 0; p < values.length; p++) turned[next[ring.column[p]]++] = values[p];
  return { ring, values: turned };
}
