import { flatMesh, type Mesh } from "./mesh.js";

/** The size of a mesh and its extremes. */
export interface MeshQuality {
  vertices: number;
  triangles: number;
  smallestAngleDegrees: number;
  shortestEdge: number;
  longestEdge: number;
}

/** Counts a mesh, and finds its smallest angle and its shortest and longest edges. */
export function meshQuality(mesh: Mesh): MeshQuality {
  const { vertices, triangles } = flatMesh(mesh);
  let [shortest, longest, cotangent] = [Infinity, 0, 0];
  for (let t = 0; t < triangles.length; t += 3) {
    for (let k = 0; k < 3; k++) {
      const a = 2 * triangles[t + k];
      const b = 2 * triangles[t + ((k + 1) % 3)];
      const c = 2 * triangles[t + ((k + 2) % 3)];
      const ux = vertices[b] - vertices[a];
      const uy = vertices[b + 1] - vertices[a + 1];
      const wx = vertices[c] - vertices[a];
      const wy = vertices[c + 1] - vertices[a + 1];
      shortest = Math.min(shortest, ux * ux + uy * uy);
      longest = Math.max(longest, ux * ux + uy * uy);
      cotangent = Math.max(cotangent, (ux * wx + uy * wy) / Math.abs(ux * wy - uy * wx));
    }
  }
  return {
    vertices: vertices.length / 2,
    triangles: triangles.length / 3,
    smallestAngleDegrees: (Math.atan2(1, cotangent) * 180) / Math.PI,
    shortestEdge: Math.sqrt(shortest),
    longestEdge: Math.sqrt(longest),
  };
}
