import type { Mesh } from "../../../mesh/mesh.js";
import { evenRows, type SparseRows } from "../system/sparse-rows.js";
import { locatorOf } from "./mesh-structure.js";

/** The rows of A for some points on one mesh: three vertices each, with their barycentric weights. */
export function meshRows(mesh: Mesh, points: Float64Array): SparseRows {
  const { triangle, weights } = locatorOf(mesh).locate(points);
  const rows = evenRows(triangle.length, 3);
  for (let i = 0; i < rows.count; i++) {
    if (triangle[i] < 0) rows.outside[i] = 1;
    for (let corner = 0; corner < 3 && triangle[i] >= 0; corner++) {
      rows.column[3 * i + corner] = mesh.triangles[3 * triangle[i] + corner];
      rows.weight[3 * i + corner] = weights[3 * i + corner];
    }
  }
  return rows;
}
