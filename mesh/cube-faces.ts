// A mesh of the sphere, seen from its middle on the six faces of a cube. Great circles become straight lines there, so
// each face holds a planar mesh, and planar searches serve.

import { type Direction, directionOf } from "../src/geo/geometry.js";
import { EARTH_RADIUS_KM } from "../src/geo/stereographic.js";
import type { Locations, Locator, Mesh } from "./mesh.js";

export interface CubeFace {
  /** Its vertices keep their numbers, and those that it does not use are NaN. */
  mesh: Mesh;
  /** The number of each of its triangles in the whole mesh. */
  triangleNumbers: number[];
  /** Each vertex's distance along the face's axis. */
  depths: Float64Array;
}

/** The face that a direction passes through. */
function faceOf([x, y, z]: Direction): number {
  const [a, b, c] = [Math.abs(x), Math.abs(y), Math.abs(z)];
  return a >= b && a >= c ? (x < 0 ? 3 : 0) : b >= c ? (y < 0 ? 4 : 1) : z < 0 ? 5 : 2;
}

/** Writes a direction's place on a face, as seen from outside, and returns its depth. */
function ontoFace(face: number, direction: Direction, places: Float64Array, at: number): number {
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

/** A point's weights are those where the line from the Earth's middle to it meets the flat triangle. */
export function sphereLocator(mesh: Mesh, planarLocator: (face: Mesh) => Locator): Locator {
  const faces = cubeFaces(mesh);
  const locators = faces.map((face) => (face.triangleNumbers.length > 0 ? planarLocator(face.mesh) : null));
  return {
    locate(points: Float64Array): Locations {
      const triangle = new Int32Array(points.length / 2).fill(-1);
      const weights = new Float64Array(3 * triangle.length);
      const members = faces.map((): number[] => []);
      const places = new Float64Array(points.length);
      for (let i = 0; i < triangle.length; i++) {
        // Past a pole is no place.
        if (!(Math.abs(points[2 * i + 1]) <= (Math.PI / 2 + 1e-7) * EARTH_RADIUS_KM)) continue;
        const direction = directionOf(points, i);
        const face = faceOf(direction);
        ontoFace(face, direction, places, i);
        members[face].push(i);
      }
      faces.forEach(({ triangleNumbers, depths }, face) => {
        const own = members[face];
        const found = locators[face]?.locate(
          new Float64Array(2 * own.length).map((_, p) => places[2 * own[p >> 1] + (p & 1)]),
        );
        found?.triangle.forEach((t, k) => {
          if (t < 0) return;
          const i = own[k];
          triangle[i] = triangleNumbers[t];
          for (let c = 0; c < 3; c++)
            weights[3 * i + c] = found.weights[3 * k + c] / depths[mesh.triangles[3 * triangle[i] + c]];
          const total = weights[3 * i] + weights[3 * i + 1] + weights[3 * i + 2];
          for (let c = 0; c < 3; c++) weights[3 * i + c] /= total;
        });
      });
      return { triangle, weights };
    },
  };
}
