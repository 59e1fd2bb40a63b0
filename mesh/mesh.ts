import { AnisofieldError } from "../src/base/errors.js";
import type { Geometry } from "../src/geo/geometry.js";

/** A triangle mesh, as plain data. */
export interface Mesh {
  /** Coordinates, interleaved: x0, y0, x1, y1, ... */
  vertices: Float64Array;
  /** Three zero-based vertex numbers a triangle, anticlockwise. */
  triangles: Int32Array;
  /** Where the vertices are a map of the Earth. Without it they lie in a plane. */
  geometry?: Geometry;
  /** Where there is a barrier: each triangle's range as a share of that in open water. */
  rangeShares?: Float64Array;
}

/** Rows, which `importMesh` takes, would otherwise be read as numbers. */
export function flatMesh(mesh: Mesh): Mesh {
  if (typeof mesh?.vertices?.[0] === "number" && typeof mesh.triangles?.[0] === "number") return mesh;
  throw new AnisofieldError(
    "invalid-mesh",
    "A mesh needs flat vertices and triangles. Pass it through importMesh first.",
  );
}

/** Where points lie in a mesh. */
export interface Locations {
  /** The triangle that holds each point; −1 outside the mesh and for NaN. */
  triangle: Int32Array;
  /** Three barycentric weights a point, in the order of the triangle's corners. They sum to 1, or are 0 outside. */
  weights: Float64Array;
}

/** Finds points in one mesh. */
export interface Locator {
  /** Takes interleaved coordinates. A point's answer does not depend on the other points. */
  locate(points: Float64Array): Locations;
}
