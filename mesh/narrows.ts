// The straits and isthmuses of a coast: places where two shores that are far apart along it come close.
import { type Ring, ringSegments } from "../src/geo/polygon.js";
import { boxIndex } from "../src/numeric/box-index.js";
import { segmentLength } from "./corners.js";
import { shareAlong } from "./distance.js";
import type { LocalEdge } from "./refine.js";

/** The shortest line from a vertex to a distant shore. Vertices and sides are numbered through all the rings. */
export interface Narrow {
  vertex: number;
  /** The vertices at the ends of the side that it meets. */
  across: [number, number];
  width: number;
  middle: [number, number];
}

/** Halves the sides until each is about as long as the edges about it. */
export function dividedRing(ring: Ring, edgeAt: LocalEdge): Ring {
  const points: number[] = [];
  const divide = (ax: number, ay: number, bx: number, by: number): void => {
    const [x, y] = [(ax + bx) / 2, (ay + by) / 2];
    if (Math.hypot(bx - ax, by - ay) > 1.3 * edgeAt(x, y)) {
      divide(ax, ay, x, y);
      divide(x, y, bx, by);
    } else points.push(ax, ay);
  };
  for (let i = 0; i < ring.length; i += 2)
    divide(ring[i], ring[i + 1], ring[(i + 2) % ring.length], ring[(i + 3) % ring.length]);
  return Float64Array.from(points);
}

/**
 * Lengths are in local edges. A narrow is under `widest` across, and the way round it is over `detour`: a smaller bay,
 * point or island is detail. The rings' sides must be short.
 */
export function narrowsOf(rings: Ring[], edgeAt: LocalEdge, widest: number, detour: number): Narrow[] {
  const sides = ringSegments(rings);
  const count = sides.length / 4;
  if (count === 0) return [];
  const [ringOf, next] = [new Int32Array(count), new Int32Array(count)];
  const [walked, perimeters] = [new Float64Array(count), new Float64Array(rings.length)];
  for (let r = 0, s = 0; r < rings.length; r++) {
    for (const first = s; s < first + rings[r].length / 2; s++) {
      [ringOf[s], walked[s]] = [r, perimeters[r]];
      next[s] = s + 1 < first + rings[r].length / 2 ? s + 1 : first;
      perimeters[r] += segmentLength(sides, s);
    }
  }
  const index = boxIndex(count, (s) => {
    const [ax, ay, bx, by] = sides.subarray(4 * s);
    return [Math.min(ax, bx), Math.min(ay, by), Math.max(ax, bx), Math.max(ay, by)];
  });
  const wayRound = (a: number, b: number): number => {
    const [own, other] = [perimeters[ringOf[a]], perimeters[ringOf[b]]];
    const along = Math.abs(walked[a] - walked[b]);
    return ringOf[a] === ringOf[b] ? Math.min(along, own - along) : Math.min(own, other);
  };
  const narrows: Narrow[] = [];
  for (let vertex = 0; vertex < count; vertex++) {
    const [x, y] = [sides[4 * vertex], sides[4 * vertex + 1]];
    const edge = edgeAt(x, y);
    let width = widest * edge;
    let narrow: Narrow | undefined;
    const isDistant = (s: number): boolean => Math.min(wayRound(vertex, s), wayRound(vertex, next[s])) > detour * edge;
    for (const s of index.search(x - width, y - width, x + width, y + width, isDistant)) {
      const [ax, ay, bx, by] = [sides[4 * s], sides[4 * s + 1], sides[4 * s + 2], sides[4 * s + 3]];
      const share = shareAlong(x, y, ax, ay, bx, by);
      const [dx, dy] = [ax + share * (bx - ax) - x, ay + share * (by - ay) - y];
      if (dx * dx + dy * dy >= width * width) continue;
      width = Math.hypot(dx, dy);
      narrow = { vertex, across: [s, next[s]], width, middle: [x + dx / 2, y + dy / 2] };
    }
    if (narrow) narrows.push(narrow);
  }
  return narrows;
}
