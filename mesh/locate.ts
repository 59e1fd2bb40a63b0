import { AnisofieldError } from "../src/base/errors.js";
import { type Bounds, boundsOf, roundingSlack } from "../src/geo/polygon.js";
import { BoxGrid } from "./box-grid.js";
import { sphereLocator } from "./cube-faces.js";
import { flatMesh, type Locations, type Locator, type Mesh } from "./mesh.js";

function triangleBoxes({ vertices, triangles }: Mesh, slack: number): Float64Array {
  const boxes = new Float64Array((4 * triangles.length) / 3);
  for (let t = 0, box = 0; t < triangles.length; t += 3, box += 4) {
    for (let axis = 0; axis < 2; axis++) {
      const a = vertices[2 * triangles[t] + axis];
      const b = vertices[2 * triangles[t + 1] + axis];
      const c = vertices[2 * triangles[t + 2] + axis];
      boxes[box + axis] = Math.min(a, b, c) - slack;
      boxes[box + 2 + axis] = Math.max(a, b, c) + slack;
    }
  }
  return boxes;
}

/** Writes the weights of (x, y) at `at` if it lies in triangle t, or within `slack` of its sides. */
function weigh(mesh: Mesh, t: number, x: number, y: number, slack: number, weights: Float64Array, at: number): boolean {
  const { vertices, triangles } = mesh;
  const ax = vertices[2 * triangles[3 * t]] - x;
  const ay = vertices[2 * triangles[3 * t] + 1] - y;
  const bx = vertices[2 * triangles[3 * t + 1]] - x;
  const by = vertices[2 * triangles[3 * t + 1] + 1] - y;
  const cx = vertices[2 * triangles[3 * t + 2]] - x;
  const cy = vertices[2 * triangles[3 * t + 2] + 1] - y;
  // Each is twice the area that the point spans with the side opposite a corner.
  const a = bx * cy - by * cx;
  if (!(a >= -slack * (Math.abs(bx - cx) + Math.abs(by - cy)))) return false;
  const b = cx * ay - cy * ax;
  if (!(b >= -slack * (Math.abs(cx - ax) + Math.abs(cy - ay)))) return false;
  const c = ax * by - ay * bx;
  if (!(c >= -slack * (Math.abs(ax - bx) + Math.abs(ay - by)))) return false;
  const total = Math.max(a, 0) + Math.max(b, 0) + Math.max(c, 0);
  if (!(total < Infinity)) return false;
  weights[at] = Math.max(a, 0) / total;
  weights[at + 1] = Math.max(b, 0) / total;
  weights[at + 2] = Math.max(c, 0) / total;
  return true;
}

function padded({ west, south, east, north }: Bounds, by: number): Bounds {
  return { west: west - by, south: south - by, east: east + by, north: north + by };
}

/** Indexes a mesh for point location. Points within rounding error of its outline count as inside. */
export function createLocator(mesh: Mesh): Locator {
  if (mesh?.geometry === "sphere") return sphereLocator(mesh, createLocator);
  const tight = boundsOf(flatMesh(mesh).vertices);
  const slack = roundingSlack(tight) + 1e-12 * (tight.east - tight.west + tight.north - tight.south);
  const bounds = padded(tight, slack);
  const root = BoxGrid.over(triangleBoxes(mesh, slack), bounds);

  function find(x: number, y: number, weights: Float64Array, at: number): number {
    if (!(x >= bounds.west && x <= bounds.east && y >= bounds.south && y <= bounds.north)) return -1;
    const { start, members, cell } = root.descend(x, y);
    for (let k = start[cell]; k < start[cell + 1]; k++) {
      if (weigh(mesh, members[k], x, y, 0, weights, at)) return members[k];
    }
    for (let k = start[cell]; k < start[cell + 1]; k++) {
      if (weigh(mesh, members[k], x, y, slack, weights, at)) return members[k];
    }
    return -1;
  }

  return {
    locate(points: Float64Array): Locations {
      if (points?.length % 2 !== 0 || typeof points[0] === "object") {
        throw new AnisofieldError("invalid-points", "Points must be a flat array of pairs: x0, y0, x1, y1, ...");
      }
      const triangle = new Int32Array(points.length / 2);
      const weights = new Float64Array(3 * triangle.length);
      for (let i = 0, last = -1; i < triangle.length; i++) {
        const x = points[2 * i];
        const y = points[2 * i + 1];
        // Grid points come in runs. One well inside the last triangle is in no other, so the search would agree.
        if (last < 0 || !weigh(mesh, last, x, y, -slack, weights, 3 * i)) last = find(x, y, weights, 3 * i);
        triangle[i] = last;
      }
      return { triangle, weights };
    },
  };
}
