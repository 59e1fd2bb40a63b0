// A mesh of the sphere, seen from its middle on the six faces of a cube. Great circles become straight lines there, so
// each face holds a planar mesh, and planar searches serve.
import { type Direction, directionOf } from "../src/geo/geometry.js";
import type { Mesh } from "./mesh.js";

export interface CubeFace {
  /** Its vertices keep their numbers, and those that it does not use are NaN. */
  mesh: Mesh;
  /** The number of each of its triangles in the whole mesh. */
  triangleNumbers: number[];
  /** Each vertex's distance along the face's axis. */
  depths: Float64Array;
}

/** A face's corners are 54.7° from its axis, so a triangle with sides up to this long is seen whole wherever it meets one. */
export const LONGEST_SIDE_DEGREES = 35;

/** The face that a direction passes through. */
export function faceOf([x, y, z]: Direction): number {
  const [a, b, c] = [Math.abs(x), Math.abs(y), Math.abs(z)];
  return a >= b && a >= c ? (x < 0 ? 3 : 0) : b >= c ? (y < 0 ? 4 : 1) : z < 0 ? 5 : 2;
}

/** Writes a direction's place on a face, as seen from outside, and returns its depth. */
export function ontoFace(face: number, direction: Direction, places: Float64Array, at: number): number {
  const sign = face < 3 ? 1 : -1;
  const depth = sign * direction[face % 3];
  places[2 * at] = direction[(face + 1) % 3] / depth;
  places[2 * at + 1] = (sign * direction[(face + 2) % 3]) / depth;
  return depth;
}

export function cubeFaces({ vertices, triangles }: Mesh): CubeFace[] {
  const directions = Array.from({ length: vertices.length / 2 }, (_, j) => directionOf(vertices, j));
  return [0, 1, 2, 3, 4, 5].map((face) => {
    const places = new Float64Array(vertices.length);
    const depths = Float64Array.from(directions, (direction, j) => ontoFace(face, direction, places, j));
    const used = new Float64Array(vertices.length).fill(Number.NaN);
    const [triangleNumbers, corners]: number[][] = [[], []];
    for (let k = 0; k < triangles.length; k += 3) {
      const [a, b, c] = [triangles[k], triangles[k + 1], triangles[k + 2]];
      const meets = (axis: number): boolean =>
        Math.min(places[2 * a + axis], places[2 * b + axis], places[2 * c + axis]) < 1 + 1e-9 &&
        Math.max(places[2 * a + axis], places[2 * b + axis], places[2 * c + axis]) > -1 - 1e-9;
      if (Math.min(depths[a], depths[b], depths[c]) < 1e-3 || !meets(0) || !meets(1)) continue;
      triangleNumbers.push(k / 3);
      corners.push(a, b, c);
    }
    for (const j of corners) [used[2 * j], used[2 * j + 1]] = [places[2 * j], places[2 * j + 1]];
    return { mesh: { vertices: used, triangles: Int32Array.from(corners) }, triangleNumbers, depths };
  });
}
