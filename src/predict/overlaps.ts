import { cubeFaces } from "../../mesh/cube-faces.js";
import type { Mesh } from "../../mesh/mesh.js";
import { type Bounds, boundsOf } from "../geo/polygon.js";
import type { LatentPrior } from "../model/latent/latent-prior.js";
import { evenRows, type SparseRows } from "../model/system/sparse-rows.js";
import { boxIndex } from "../numeric/box-index.js";
import { sum } from "../numeric/statistics.js";

function cornersOf({ vertices, triangles }: Mesh, triangle: number): number[] {
  const [a, b, c] = [2 * triangles[3 * triangle], 2 * triangles[3 * triangle + 1], 2 * triangles[3 * triangle + 2]];
  return [vertices[a], vertices[a + 1], vertices[b], vertices[b + 1], vertices[c], vertices[c + 1]];
}

/** Widened a little, since a point on an edge may be located in either neighbour. */
function boxOf([ax, ay, bx, by, cx, cy]: number[]): [number, number, number, number] {
  const [west, south, east, north] = [
    Math.min(ax, bx, cx),
    Math.min(ay, by, cy),
    Math.max(ax, bx, cx),
    Math.max(ay, by, cy),
  ];
  const slack = 1e-6 * (east - west + north - south);
  return [west - slack, south - slack, east + slack, north + slack];
}

/** Whether `other` lies clearly beyond one side of an anticlockwise triangle. */
function separates(triangle: number[], other: number[]): boolean {
  for (let side = 0; side < 6; side += 2) {
    const [x, y] = [triangle[side], triangle[side + 1]];
    const [dx, dy] = [triangle[(side + 2) % 6] - x, triangle[(side + 3) % 6] - y];
    const isBeyond = (p: number): boolean =>
      dx * (other[p + 1] - y) - dy * (other[p] - x) < -1e-6 * (dx * dx + dy * dy);
    if (isBeyond(0) && isBeyond(2) && isBeyond(4)) return true;
  }
  return false;
}

/** A weightless row of A for every two triangles that meet. `firsts` are where each mesh's vertices start. */
function overlapRows(fine: Mesh, broad: Mesh, firsts: [number, number]): SparseRows {
  if (fine === broad) {
    const own = evenRows(fine.triangles.length / 3, 6);
    return {
      ...own,
      column: own.column.map((_, a) => firsts[(a / 3) & 1] + fine.triangles[3 * Math.floor(a / 6) + (a % 3)]),
    };
  }
  const broadCorners = Array.from({ length: broad.triangles.length / 3 }, (_, t) => cornersOf(broad, t));
  const index = boxIndex(broadCorners.length, (t) => boxOf(broadCorners[t]));
  const vertex: number[] = [];
  for (let t = 0; t < fine.triangles.length / 3; t++) {
    const corners = cornersOf(fine, t);
    for (const other of index.search(...boxOf(corners))) {
      if (separates(corners, broadCorners[other]) || separates(broadCorners[other], corners)) continue;
      for (let k = 0; k < 3; k++) vertex.push(firsts[0] + fine.triangles[3 * t + k]);
      for (let k = 0; k < 3; k++) vertex.push(firsts[1] + broad.triangles[3 * other + k]);
    }
  }
  return { ...evenRows(vertex.length / 6, 6), column: Int32Array.from(vertex) };
}

/** Two meshes of the sphere meet where they do on the faces of a cube. */
function planarPairs(fine: Mesh, broad: Mesh): [Mesh, Mesh][] {
  if (fine.geometry !== "sphere") return [[fine, broad]];
  const others = cubeFaces(broad);
  return cubeFaces(fine).map(({ mesh }, face) => [mesh, others[face].mesh]);
}

/** A weightless row for each unknown, which joins it to some that may stand in any row. */
function rowsToAll(size: number, everywhere: readonly number[]): SparseRows[] {
  const width = everywhere.length + 1;
  if (width === 1) return [];
  const rows = evenRows(size, width);
  for (let j = 0; j < size; j++) rows.column.set([j, ...everywhere], j * width);
  return [rows];
}

/** Weightless rows that join each vertex to the unknowns that a point in one of its triangles may hold. */
function rowsToNearby(mesh: Mesh, first: number, unknownsAbout: (box: Bounds) => number[]): SparseRows {
  const boxes = Array.from({ length: mesh.vertices.length / 2 }, (): number[] => []);
  for (let t = 0; t < mesh.triangles.length / 3; t++) {
    const box = boxOf(cornersOf(mesh, t));
    for (let k = 0; k < 3; k++) boxes[mesh.triangles[3 * t + k]].push(...box);
  }
  const pairs = boxes.flatMap((box, j) =>
    unknownsAbout(boundsOf(Float64Array.from(box))).flatMap((k) => [first + j, k]),
  );
  return { ...evenRows(pairs.length / 2, 2), column: Int32Array.from(pairs) };
}

/** For the priors that say which of their unknowns lie near a place. Those are few, so one row joins them all. */
function nearbyRows(priors: readonly LatentPrior[], firstOf: (k: number) => number): SparseRows[] {
  const about = (box: Bounds): number[] =>
    priors.flatMap((prior, k) => prior.unknownsAbout?.(box).map((j) => firstOf(k) + j) ?? []);
  const all = about({ west: -Infinity, south: -Infinity, east: Infinity, north: Infinity });
  if (all.length === 0) return [];
  const toMeshes = priors.flatMap(({ mesh }, k) => (mesh ? rowsToNearby(mesh, firstOf(k), about) : []));
  return [{ ...evenRows(1, all.length), column: Int32Array.from(all) }, ...toMeshes];
}

/** Rows that join every two meshes wherever a point can fall, so that P⁻¹ is known there. */
export function overlapsOf(priors: readonly LatentPrior[]): SparseRows[] {
  const firstOf = (k: number): number => sum(priors.slice(0, k).map(({ pattern }) => pattern.size));
  const everywhere = priors.flatMap((prior, k) => prior.everywhere?.map((j) => firstOf(k) + j) ?? []);
  const ofMeshes = priors.flatMap(({ mesh }, j) =>
    priors.flatMap((other, k) =>
      mesh && other.mesh && k > j
        ? planarPairs(mesh, other.mesh).map((pair) => overlapRows(...pair, [firstOf(j), firstOf(k)]))
        : [],
    ),
  );
  return [...ofMeshes, ...nearbyRows(priors, firstOf), ...rowsToAll(firstOf(priors.length), everywhere)];
}
