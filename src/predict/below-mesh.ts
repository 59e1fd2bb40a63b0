// The variance of interpolated values peaks at the vertices and dips inside the triangles, and the true field's does not.
import type { Mesh } from "../../mesh/mesh.js";
import { entryOf } from "../fem/vertex-pattern.js";
import type { ModelState } from "../model/model-data.js";
import { replicateFactors } from "../model/registry.js";
import type { SpatialModel } from "../model/spatial-model.js";
import type { SparseRows } from "../model/system/sparse-rows.js";
import { belowWith } from "../model/variation/missed.js";
import type { SymmetricPattern } from "../sparse/pattern.js";

/**
 * Rewrites the main field's covariance, on the joint pattern, so that the variance at a point is linear between the
 * vertices. Each vertex's variance is scaled by its triangles' mean variance over their corners' mean, and gains
 * `missed`. With (V_a + V_b)/2 on each side, the quadratic form then interpolates V. A field of several
 * `terms` on its mesh is levelled as their sum, and the first term takes up the change.
 */
export function levelVariances(
  { triangles }: Mesh,
  pattern: SymmetricPattern,
  covariance: Float64Array,
  missed: Float64Array,
  terms = 1,
): void {
  const { columnStart } = pattern;
  const sides = sideEntries(triangles, pattern);
  const ofOthers = (i: number, j: number): number => {
    let total = 0;
    for (let pair = 1; pair < terms * terms; pair++)
      total +=
        covariance[entryOf(pattern, i + (pair % terms) * missed.length, j + Math.floor(pair / terms) * missed.length)];
    return total;
  };
  const variances = missed.map((_, j) => covariance[columnStart[j]] + ofOthers(j, j));
  const [inside, atCorners] = [new Float64Array(missed.length), new Float64Array(missed.length)];
  for (let t = 0; t < triangles.length; t += 3) {
    let [corners, between] = [0, 0];
    for (let k = t; k < t + 3; k++) {
      corners += variances[triangles[k]];
      between += covariance[sides[k]] + ofOthers(triangles[k], triangles[nextCorner(k)]);
    }
    for (let k = t; k < t + 3; k++) {
      inside[triangles[k]] += (corners + between) / 6;
      atCorners[triangles[k]] += corners / 3;
    }
  }
  for (let j = 0; j < missed.length; j++) {
    variances[j] = (variances[j] * inside[j]) / atCorners[j] + missed[j];
    covariance[columnStart[j]] = variances[j] - ofOthers(j, j);
  }
  for (let k = 0; k < triangles.length; k++) {
    const [a, b] = [triangles[k], triangles[nextCorner(k)]];
    covariance[sides[k]] = (variances[a] + variances[b]) / 2 - ofOthers(a, b);
  }
}

const nextCorner = (k: number): number => (k % 3 === 2 ? k - 2 : k + 1);
const known = new WeakMap<SymmetricPattern, Int32Array>();

/** Where the side from each corner to the next lies in the pattern. */
function sideEntries(triangles: Int32Array, pattern: SymmetricPattern): Int32Array {
  const entries =
    known.get(pattern) ?? triangles.map((vertex, k) => entryOf(pattern, vertex, triangles[nextCorner(k)]));
  known.set(pattern, entries);
  return entries;
}

/** What the main mesh misses at each of its vertices, in one replicate. Null for the plain model. */
export function missedAtVertices(model: SpatialModel, state: ModelState, replicate: number): Float64Array | null {
  const factor = replicateFactors(model.parts, state).fieldVariance?.[replicate] ?? 1;
  const below = model.blocks[0].below?.();
  if (!below) return null;
  const range = model.surfaces?.atVertices(state.variation).range;
  // A varying σ comes with the rows.
  const local = range ? belowWith(below, { range, sigma: range.map(() => 0) }) : below;
  return local.variance(state.theta).map((variance) => factor * variance);
}

/**
 * A draw of what the mesh misses at place i, from an independent draw at each vertex. It is continuous, has the same
 * variance all over a triangle, and averages out over a few of them. The main mesh has a row's first three entries,
 * which add up to the local factor on σ.
 */
export function detailAt(rows: SparseRows, i: number, atVertices: Float64Array): number {
  const { start, column, weight } = rows;
  let total = 0;
  for (let a = start[i]; a < start[i] + 3; a++) total += weight[a] * atVertices[column[a]];
  return total * detailFactor(rows, i);
}

/** What turns an interpolated draw into one that has the vertices' own variance. */
export function detailFactor({ start, weight }: SparseRows, i: number): number {
  const a = weight[start[i]];
  const b = weight[start[i] + 1];
  const c = weight[start[i] + 2];
  return (a + b + c) / Math.sqrt(a * a + b * b + c * c) || 0;
}
