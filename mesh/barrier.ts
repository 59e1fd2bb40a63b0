// Which triangles of a mesh are land, and how short the range is on them.
import { turn } from "../src/geo/polygon.js";
import { centreOf, onGround } from "./ground.js";
import type { Mesh } from "./mesh.js";

/** A triangle whose height is under this share of its longest side is a piece of thin land. */
const THIN = 0.3;

/** For a mesh that was not built along the coast: a triangle is land if its centre is. */
export function landOf(mesh: Mesh, isLand: (x: number, y: number) => boolean): Uint8Array {
  return new Uint8Array(mesh.triangles.length / 3).map((_, t) => Number(isLand(...centreOf(mesh, t))));
}

export function withBarrier(mesh: Mesh, land: Uint8Array, share: number): Mesh {
  return { ...mesh, rangeShares: Float64Array.from(land, (isLand) => (isLand ? share : 1)) };
}

/** Correlation leaks across a sliver in proportion to share² · length / width, so thinner land gets a shorter range. */
export function withThinLandSealed(mesh: Mesh): Mesh {
  const { vertices, triangles } = onGround(mesh);
  const rangeShares = mesh.rangeShares?.map((share, t) => {
    if (share === 1) return 1;
    const [a, b, c] = [2 * triangles[3 * t], 2 * triangles[3 * t + 1], 2 * triangles[3 * t + 2]];
    const square = (from: number, to: number): number =>
      (vertices[to] - vertices[from]) ** 2 + (vertices[to + 1] - vertices[from + 1]) ** 2;
    const height = Math.abs(turn(vertices, a, b, c)) / Math.max(square(a, b), square(b, c), square(c, a));
    return share * Math.sqrt(Math.min(1, height / THIN));
  });
  return { ...mesh, rangeShares };
}
