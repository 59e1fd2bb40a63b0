import { AnisofieldError } from "../src/base/errors.js";
import { countOf } from "../src/base/text.js";
import { type Geometry, isSphere } from "../src/geo/geometry.js";
import { EARTH_RADIUS_KM, RADIANS } from "../src/geo/stereographic.js";
import type { Mesh } from "./mesh.js";
import { turnOutwards } from "./outwards.js";

/** A mesh made elsewhere: flat arrays, or a row for each vertex and each triangle. */
export interface MeshData {
  /** x and y of each vertex; further entries of a row are ignored. */
  vertices: ArrayLike<number> | readonly ArrayLike<number>[];
  /** Three zero-based vertex numbers a triangle, in either orientation. */
  triangles: ArrayLike<number> | readonly ArrayLike<number>[];
}

function invalid(message: string): AnisofieldError {
  return new AnisofieldError("invalid-mesh", message);
}

function flatten(data: MeshData["vertices"] | undefined, width: number, item: string): Float64Array {
  if (typeof data !== "object" || !data?.length) throw invalid(`The mesh has no ${item}. Give vertices and triangles.`);
  const nested = typeof data[0] === "object";
  if (!nested && data.length % width !== 0) {
    throw invalid(`A ${item} takes ${width} numbers, but the mesh gives ${data.length} in all. Complete the last one.`);
  }
  const flat = new Float64Array(nested ? width * data.length : data.length);
  for (let i = 0; i < flat.length; i++) {
    const index = Math.floor(i / width);
    const row = nested ? (data[index] as ArrayLike<number> | null) : null;
    const value = nested ? row?.[i % width] : data[i];
    if (typeof value !== "number" || !Number.isFinite(value) || (width === 3 && row && row.length > 3)) {
      throw invalid(`Mesh ${item} ${index} (counting from 0) is not ${width} finite numbers. Correct that row.`);
    }
    flat[i] = value;
  }
  return flat;
}

function checkNumbering(corners: Float64Array, count: number): void {
  const used = new Uint8Array(count);
  for (let i = 0; i < corners.length; i++) {
    const vertex = corners[i];
    if (!Number.isInteger(vertex) || vertex < 0 || vertex >= count) {
      const oneBased = vertex === count && !corners.includes(0);
      const remedy = oneBased ? "The numbers seem to start at 1: subtract 1 from each." : "Correct that triangle.";
      const place = `Mesh triangle ${Math.floor(i / 3)} names vertex ${vertex}`;
      throw invalid(`${place}, but the vertices are numbered 0 to ${count - 1}. ${remedy}`);
    }
    used[vertex] = 1;
  }
  if (used.includes(0)) {
    const unused = used.reduce((total, flag) => total - flag, count);
    const fault = `No triangle uses mesh vertex ${used.indexOf(0)} (${countOf(unused, "unused vertex", "unused vertices")} in all)`;
    throw invalid(`${fault}. Remove unused vertices and renumber the triangles.`);
  }
}

function turnAnticlockwise({ vertices, triangles }: Mesh): void {
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t];
    const b = triangles[t + 1];
    const c = triangles[t + 2];
    const left = (vertices[2 * b] - vertices[2 * a]) * (vertices[2 * c + 1] - vertices[2 * a + 1]);
    const right = (vertices[2 * b + 1] - vertices[2 * a + 1]) * (vertices[2 * c] - vertices[2 * a]);
    if (!(Math.abs(left - right) > 1e-14 * (Math.abs(left) + Math.abs(right)))) {
      throw invalid(`Mesh triangle ${t / 3} (vertices ${a}, ${b}, ${c}) has no area. Remove it, or mesh again.`);
    }
    if (left < right) triangles.set([c, b], t + 1);
  }
}

/** Two anticlockwise triangles that run along one edge in the same direction lie on top of each other. */
function checkOverlaps({ vertices, triangles }: Mesh): void {
  const after = (corner: number): number => triangles[corner % 3 === 2 ? corner - 2 : corner + 1];
  // The corners at each vertex, as linked lists.
  const first = new Int32Array(vertices.length / 2).fill(-1);
  const next = new Int32Array(triangles.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    next[corner] = first[triangles[corner]];
    first[triangles[corner]] = corner;
  }
  const reachedFrom = new Int32Array(first.length).fill(-1);
  for (let from = 0; from < first.length; from++) {
    for (let corner = first[from]; corner >= 0; corner = next[corner]) {
      const to = after(corner);
      if (reachedFrom[to] === from) {
        const place = `the edge from vertex ${from} to vertex ${to}`;
        throw invalid(
          `Two mesh triangles overlap along ${place}. Remove repeated triangles, and check the vertex order.`,
        );
      }
      reachedFrom[to] = from;
    }
  }
}

/**
 * Checks and copies a mesh made elsewhere. Vertices and triangles keep their numbers; triangles are turned anticlockwise.
 * Throws "invalid-mesh" for bad numbers, unused vertices, and flat, repeated or folded triangles.
 */
export function importMesh(data: MeshData): Mesh {
  return importMeshOn(undefined, data);
}

/** The same where `crs` may be "sphere", whose vertices are longitudes and latitudes, and stay so. */
export function importMeshIn(crs: string | undefined, data: MeshData): Mesh {
  if (!isSphere(crs)) return importMesh(data);
  const vertices = flatten(data?.vertices, 2, "vertex");
  const inKm = vertices.map((degrees) => degrees * RADIANS * EARTH_RADIUS_KM);
  return { vertices, triangles: importMeshOn("sphere", { ...data, vertices: inKm }).triangles };
}

/** The same on any geometry. `place` moves the vertices to the model's coordinates. */
export function importMeshOn(
  geometry: Geometry | undefined,
  data: MeshData,
  place = (given: Float64Array): Float64Array => given,
): Mesh {
  const vertices = place(flatten(data?.vertices, 2, "vertex"));
  const corners = flatten(data.triangles, 3, "triangle");
  checkNumbering(corners, vertices.length / 2);
  const mesh = { vertices, triangles: new Int32Array(corners), ...(geometry && { geometry }) };
  (geometry === "sphere" ? turnOutwards : turnAnticlockwise)(mesh);
  checkOverlaps(mesh);
  return mesh;
}
