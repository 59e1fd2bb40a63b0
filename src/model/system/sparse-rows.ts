import type { Mesh } from "../../../mesh/mesh.js";
import { entryOf } from "../../fem/vertex-pattern.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";
import { locatorOf } from "../latent/mesh-structure.js";

/** The matrix A: for each point, three vertices and barycentric weights on every mesh. Meshes are numbered end to end. */
export interface Projection {
  count: number;
  /** Entries per point. */
  width: number;
  vertex: Int32Array;
  weight: Float64Array;
  /** 1 where some mesh does not hold the point; its row is then empty. */
  outside: Uint8Array;
}

export type Projector = (points: Float64Array) => Projection;

export function projectorOnto(meshes: readonly Mesh[]): Projector {
  const locators = meshes.map(locatorOf);
  const width = 3 * meshes.length;
  return (points) => {
    const count = points.length / 2;
    const vertex = new Int32Array(count * width);
    const weight = new Float64Array(count * width);
    const outside = new Uint8Array(count);
    let firstVertex = 0;
    meshes.forEach(({ vertices, triangles }, scale) => {
      const { triangle, weights } = locators[scale].locate(points);
      for (let i = 0; i < count; i++) {
        if (triangle[i] < 0) outside[i] = 1;
        for (let corner = 0; corner < 3 && triangle[i] >= 0; corner++) {
          vertex[i * width + 3 * scale + corner] = firstVertex + triangles[3 * triangle[i] + corner];
          weight[i * width + 3 * scale + corner] = weights[3 * i + corner];
        }
      }
      firstVertex += vertices.length / 2;
    });
    return { count, width, vertex, weight, outside };
  };
}

export function isSameRow({ width, vertex, weight }: Projection, i: number, j: number): boolean {
  for (let a = 0; a < width; a++) {
    if (vertex[i * width + a] !== vertex[j * width + a] || weight[i * width + a] !== weight[j * width + a])
      return false;
  }
  return true;
}

/** Row i of A times the vector that starts at `offset` in `field`. */
export function interpolate({ width, vertex, weight }: Projection, i: number, field: Float64Array, offset = 0): number {
  let total = 0;
  for (let a = i * width; a < (i + 1) * width; a++) total += weight[a] * field[offset + vertex[a]];
  return total;
}

/** Adds `amount` times row i of A to the vector that starts at `offset` in `loads`. */
export function spread(projection: Projection, i: number, amount: number, loads: Float64Array, offset: number): void {
  const { width, vertex, weight } = projection;
  for (let a = i * width; a < (i + 1) * width; a++) loads[offset + vertex[a]] += amount * weight[a];
}

/** Where each point's pairs (a, b ≤ a) of vertices lie in a pattern that holds them. */
export function pairEntries({ count, width, vertex, outside }: Projection, pattern: SymmetricPattern): Int32Array {
  const pairs = (width * (width + 1)) / 2;
  const entries = new Int32Array(count * pairs);
  for (let i = 0; i < count; i++) {
    if (outside[i]) continue;
    const first = i * width;
    let pair = i * pairs;
    // Neighbouring cells of a grid mostly share their triangles.
    let repeats = i > 0 && !outside[i - 1];
    for (let a = first; a < first + width && repeats; a++) repeats = vertex[a] === vertex[a - width];
    for (let a = first; a < first + width; a++) {
      for (let b = first; b <= a; b++, pair++) {
        entries[pair] = repeats ? entries[pair - pairs] : entryOf(pattern, vertex[a], vertex[b]);
      }
    }
  }
  return entries;
}

/** A_i M A_iᵀ, for M on the pattern that `entries` points into. */
export function quadraticForm(
  { width, weight }: Projection,
  entries: Int32Array,
  i: number,
  matrix: Float64Array,
): number {
  let pair = (i * width * (width + 1)) / 2;
  let total = 0;
  for (let a = i * width; a < (i + 1) * width; a++) {
    let row = 0;
    for (let b = i * width; b < a; b++) row += weight[b] * matrix[entries[pair++]];
    total += weight[a] * (2 * row + weight[a] * matrix[entries[pair++]]);
  }
  return total;
}

/** M += amount · A_iᵀA_i. */
export function addOuterProduct(
  { width, weight }: Projection,
  entries: Int32Array,
  i: number,
  amount: number,
  matrix: Float64Array,
): void {
  let pair = (i * width * (width + 1)) / 2;
  for (let a = i * width; a < (i + 1) * width; a++) {
    for (let b = i * width; b <= a; b++) matrix[entries[pair++]] += amount * weight[a] * weight[b];
  }
}
