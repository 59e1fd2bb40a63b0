import type { Mesh } from "../../../mesh/mesh.js";
import { boundsOf } from "../../geo/polygon.js";

/** A smaller mesh stays in the processor's cache in any order. */
const LEAST_VERTICES = 5000;
const VERTICES_PER_STRIP_SIDE = 8;

/** For each item, its place when the items are sorted by a whole key under `limit`. */
function placesByKey(keys: Int32Array, limit: number): Int32Array {
  const next = new Int32Array(limit + 1);
  for (let i = 0; i < keys.length; i++) next[keys[i] + 1]++;
  for (let key = 0; key < limit; key++) next[key + 1] += next[key];
  const places = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) places[i] = next[keys[i]]++;
  return places;
}

/** The cell of each vertex in a grid of about one cell a vertex, counted along strips a few cells high. */
function cellKeys(vertices: Float64Array): { keys: Int32Array; limit: number } {
  const { west, south, east, north } = boundsOf(vertices);
  const keys = new Int32Array(vertices.length / 2);
  const columns = Math.ceil(Math.sqrt(keys.length));
  const strips = Math.ceil(columns / VERTICES_PER_STRIP_SIDE);
  for (let j = 0; j < keys.length; j++) {
    const column = Math.min(columns - 1, Math.floor((columns * (vertices[2 * j] - west)) / (east - west)));
    const strip = Math.min(strips - 1, Math.floor((strips * (vertices[2 * j + 1] - south)) / (north - south)));
    keys[j] = strip * columns + column;
  }
  return { keys, limit: strips * columns };
}

function movedRows<Rows extends Float64Array | Int32Array>(rows: Rows, width: number, places: Int32Array): Rows {
  const moved = rows.slice() as Rows;
  for (let i = 0; i < places.length; i++) {
    for (let k = 0; k < width; k++) moved[width * places[i] + k] = rows[width * i + k];
  }
  return moved;
}

/** The same mesh, numbered so that neighbours lie close in memory. Every loop over a scattered mesh waits on the cache. */
export function renumbered(mesh: Mesh): Mesh {
  const count = mesh.vertices.length / 2;
  if (count < LEAST_VERTICES) return mesh;
  const { keys, limit } = cellKeys(mesh.vertices);
  const places = placesByKey(keys, limit);
  const triangles = mesh.triangles.map((vertex) => places[vertex]);
  const firstCorners = new Int32Array(triangles.length / 3).map((_, t) => triangles[3 * t]);
  const order = placesByKey(firstCorners, count);
  return {
    ...mesh,
    vertices: movedRows(mesh.vertices, 2, places),
    triangles: movedRows(triangles, 3, order),
    ...(mesh.rangeShares && { rangeShares: movedRows(mesh.rangeShares, 1, order) }),
  };
}
