// Assembly where κ and v vary. On a triangle, κ² and H are the means of their three vertex values.
import type { Mesh } from "../../mesh/mesh.js";
import { anisotropyTensor, type Tensor } from "../../priors/anisotropy.js";
import type { SymmetricPattern } from "../sparse/pattern.js";
import { scaledGradients } from "./elements.js";
import { entryOf } from "./vertex-pattern.js";

/** c_j = Σ κ²(T) |T|/3 over the triangles at vertex j. For the driving noise, give a barrier's `rangeShares`. */
export function varyingMass(mesh: Mesh, kappa: Float64Array, rangeShares?: Float64Array): Float64Array {
  const { triangles } = mesh;
  const mass = new Float64Array(kappa.length);
  const [dx, dy] = [new Float64Array(3), new Float64Array(3)];
  for (let k = 0; k < triangles.length; k += 3) {
    const squares = kappa[triangles[k]] ** 2 + kappa[triangles[k + 1]] ** 2 + kappa[triangles[k + 2]] ** 2;
    const share = (squares * scaledGradients(mesh, k / 3, dx, dy) * (rangeShares?.[k / 3] ?? 1) ** 2) / 9;
    for (let a = 0; a < 3; a++) mass[triangles[k + a]] += share;
  }
  return mass;
}

/** xx, xy and yy for each vertex. */
function vertexTensors(v: Float64Array): Float64Array {
  const tensors = new Float64Array(1.5 * v.length);
  for (let j = 0; 2 * j < v.length; j++) {
    const { xx, xy, yy }: Tensor = anisotropyTensor([v[2 * j], v[2 * j + 1]]);
    tensors[3 * j] = xx;
    tensors[3 * j + 1] = xy;
    tensors[3 * j + 2] = yy;
  }
  return tensors;
}

/** For each triangle and pair of its corners (a, b ≤ a): where it lies in G, and its factors on H's xx, xy and yy. */
export interface TriangleTerms {
  triangles: Int32Array;
  entries: Int32Array;
  factors: Float64Array;
}

/** Of a triangle's six pairs, those of a corner with itself. */
const IS_DIAGONAL = [true, false, true, false, false, true];

export function triangleTerms(mesh: Mesh, pattern: SymmetricPattern): TriangleTerms {
  const { triangles } = mesh;
  const entries = new Int32Array(2 * triangles.length);
  const factors = new Float64Array(6 * triangles.length);
  const [dx, dy] = [new Float64Array(3), new Float64Array(3)];
  for (let k = 0, pair = 0; k < triangles.length; k += 3) {
    scaledGradients(mesh, k / 3, dx, dy);
    for (let a = 0; a < 3; a++) {
      for (let b = 0; b <= a; b++, pair++) {
        entries[pair] = entryOf(pattern, triangles[k + a], triangles[k + b]);
        factors[3 * pair] = dx[a] * dx[b];
        factors[3 * pair + 1] = dx[a] * dy[b] + dy[a] * dx[b];
        factors[3 * pair + 2] = dy[a] * dy[b];
      }
    }
  }
  return { triangles, entries, factors };
}

/** Adds G_ij = Σ |T| ∇φ_iᵀ H(T) ∇φ_j, for xx, xy and yy at each vertex. It is linear in them, so it also gives slopes. */
export function addStiffness(
  { triangles, entries, factors }: TriangleTerms,
  tensors: Float64Array,
  values: Float64Array,
): void {
  for (let k = 0; k < triangles.length; k += 3) {
    const a = 3 * triangles[k];
    const b = 3 * triangles[k + 1];
    const c = 3 * triangles[k + 2];
    const xx = (tensors[a] + tensors[b] + tensors[c]) / 3;
    const xy = (tensors[a + 1] + tensors[b + 1] + tensors[c + 1]) / 3;
    const yy = (tensors[a + 2] + tensors[b + 2] + tensors[c + 2]) / 3;
    for (let pair = 2 * k; pair < 2 * k + 6; pair++)
      values[entries[pair]] += xx * factors[3 * pair] + xy * factors[3 * pair + 1] + yy * factors[3 * pair + 2];
  }
}

/** The slopes of Σ_p M_p G_p in xx, xy and yy at each of `size` vertices. A value off the diagonal counts `offDiagonal` times. */
export function stiffnessSlopes(
  { triangles, entries, factors }: TriangleTerms,
  matrix: Float64Array,
  offDiagonal: number,
  size: number,
): Float64Array {
  const slopes = new Float64Array(3 * size);
  for (let k = 0; k < triangles.length; k += 3) {
    for (let part = 0; part < 3; part++) {
      let total = 0;
      for (let own = 0, pair = 2 * k; own < 6; own++, pair++)
        total += (IS_DIAGONAL[own] ? 1 : offDiagonal) * matrix[entries[pair]] * factors[3 * pair + part];
      for (let corner = k; corner < k + 3; corner++) slopes[3 * triangles[corner] + part] += total / 3;
    }
  }
  return slopes;
}

/** G for v interleaved by vertex. */
export function varyingStiffness(mesh: Mesh, pattern: SymmetricPattern, v: Float64Array): Float64Array {
  const values = new Float64Array(pattern.rowIndex.length);
  addStiffness(triangleTerms(mesh, pattern), vertexTensors(v), values);
  return values;
}

/** K = diag(mass) + G. */
export function withMass(pattern: SymmetricPattern, stiffness: Float64Array, mass: Float64Array): Float64Array {
  const values = stiffness.slice();
  for (let j = 0; j < mass.length; j++) values[pattern.columnStart[j]] += mass[j];
  return values;
}
