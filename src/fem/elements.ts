// Linear elements with a natural boundary.
import { onGround } from "../../mesh/ground.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { SymmetricPattern } from "../sparse/pattern.js";
import { runKernel } from "./kernels/run.js";
import { entryOf, vertexPattern } from "./vertex-pattern.js";

/** All that a constant κ and H need of a mesh. The stiffness is G = H.xx·gxx + H.xy·gxy + H.yy·gyy. */
export interface FiniteElements {
  /** The operator's pattern: the diagonal and the mesh's edges. */
  pattern: SymmetricPattern;
  /** Σ|T|/3 over each vertex's triangles. */
  area: Float64Array;
  /** The same for the driving noise, whose variance on a barrier has the square of the range's share as a factor. */
  drivenArea: Float64Array;
  gxx: Float64Array;
  gxy: Float64Array;
  gyy: Float64Array;
}

/**
 * Fills in √|T|·∇φ for the three corners of a triangle, so that products are integrals, and returns |T|. Lengths are
 * those on the ground, and on a barrier the gradients have the range's share as a factor.
 */
export function scaledGradients(mesh: Mesh, triangle: number, dx: Float64Array, dy: Float64Array): number {
  const { vertices, triangles } = onGround(mesh);
  for (let corner = 0; corner < 3; corner++) {
    const next = 2 * triangles[3 * triangle + ((corner + 1) % 3)];
    const last = 2 * triangles[3 * triangle + ((corner + 2) % 3)];
    dx[corner] = vertices[next + 1] - vertices[last + 1];
    dy[corner] = vertices[last] - vertices[next];
  }
  const area = Math.abs(dx[0] * dy[1] - dx[1] * dy[0]) / 2;
  const scale = (0.5 * (mesh.rangeShares?.[triangle] ?? 1)) / Math.sqrt(area);
  for (let corner = 0; corner < 3; corner++) {
    dx[corner] *= scale;
    dy[corner] *= scale;
  }
  return area;
}

/** One triangle at a time, for a mesh that is no plain plane. */
function addWeightedElements(mesh: Mesh, { pattern, area, drivenArea, gxx, gxy, gyy }: FiniteElements): void {
  const { triangles, rangeShares } = mesh;
  const [dx, dy] = [new Float64Array(3), new Float64Array(3)];
  for (let k = 0; k < triangles.length; k += 3) {
    const third = scaledGradients(mesh, k / 3, dx, dy) / 3;
    for (let a = 0; a < 3; a++) {
      area[triangles[k + a]] += third;
      drivenArea[triangles[k + a]] += third * (rangeShares?.[k / 3] ?? 1) ** 2;
      for (let b = 0; b <= a; b++) {
        const entry = entryOf(pattern, triangles[k + a], triangles[k + b]);
        gxx[entry] += dx[a] * dx[b];
        gxy[entry] += dx[a] * dy[b] + dy[a] * dx[b];
        gyy[entry] += dy[a] * dy[b];
      }
    }
  }
}

export function finiteElements(mesh: Mesh): FiniteElements {
  const { vertices, triangles } = mesh;
  const pattern = vertexPattern(mesh);
  const area = new Float64Array(pattern.size);
  const [gxx, gxy, gyy] = [0, 1, 2].map(() => new Float64Array(pattern.rowIndex.length));
  if (mesh.geometry || mesh.rangeShares) {
    const elements = { pattern, area, drivenArea: area.slice(), gxx, gxy, gyy };
    addWeightedElements(mesh, elements);
    return elements;
  }
  const reads = [vertices, triangles, pattern.columnStart, pattern.rowIndex];
  runKernel("addElements", [triangles.length], reads, [area, gxx, gxy, gyy]);
  return { pattern, area, drivenArea: area, gxx, gxy, gyy };
}
