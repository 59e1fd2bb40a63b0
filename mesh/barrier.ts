// Which triangles of a mesh are land, and how short the range is on them.
import { turn } from "../src/geo/polygon.js";
import { centreOf, longestSide, onGround } from "./ground.js";
import type { Mesh } from "./mesh.js";

/** The range on thin land, as a share of that on other land. */
const THIN_LAND = 0.1;

/** For a mesh that was not built along the coast: a triangle is land if its centre is. */
export function landOf(mesh: Mesh, isLand: (x: number, y: number) => boolean): Uint8Array {
  return new Uint8Array(mesh.triangles.length / 3).map((_, t) => Number(isLand(...centreOf(mesh, t))));
}

export function withBarrier(mesh: Mesh, land: Uint8Array, share: number): Mesh {
  return { ...mesh, rangeShares: Float64Array.from(land, (isLand) => (isLand ? share : 1)) };
}

/**
 * Correlation leaks across land in proportion to share² · length / width. So where the land is one triangle thick its
 * range is shorter still, and the more so in a sliver.
 */
export function withThinLandSealed(mesh: Mesh): Mesh {
  const { vertices, triangles } = onGround(mesh);
  const isWet = new Uint8Array(mesh.vertices.length / 2);
  mesh.triangles.forEach((vertex, k) => {
    if (mesh.rangeShares?.[Math.floor(k / 3)] === 1) isWet[vertex] = 1;
  });
  const rangeShares = mesh.rangeShares?.map((share, t) => {
    if (share === 1 || !mesh.triangles.subarray(3 * t, 3 * t + 3).every((vertex) => isWet[vertex])) return share;
    const twiceArea = Math.abs(
      turn(vertices, 2 * triangles[3 * t], 2 * triangles[3 * t + 1], 2 * triangles[3 * t + 2]),
    );
    return (THIN_LAND * share * Math.sqrt(twiceArea)) / longestSide(mesh, t);
  });
  return { ...mesh, rangeShares };
}
