import { joinArrays } from "../base/arrays.js";
import { type Segments, windingCounter } from "./polygon-winding.js";

/** A closed line as interleaved coordinates; the first vertex is not repeated at the end. */
export type Ring = Float64Array;
/** The outer ring, anticlockwise, then any holes, clockwise. */
export type Polygon = Ring[];
/** One or more polygons. */
export type Region = Polygon[];

export interface Bounds {
  west: number;
  south: number;
  east: number;
  north: number;
}

/** Skips NaN. Without points, west and south are Infinity and east and north are −Infinity. */
export function boundsOf(points: Float64Array): Bounds {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i += 2) {
    if (points[i] < west) west = points[i];
    if (points[i] > east) east = points[i];
    if (points[i + 1] < south) south = points[i + 1];
    if (points[i + 1] > north) north = points[i + 1];
  }
  return { west, south, east, north };
}

export function cornersOf({ west, south, east, north }: Bounds): Ring {
  return Float64Array.of(west, south, east, south, east, north, west, north);
}

/** A length that covers the rounding error of coordinates within the bounds. */
export function roundingSlack({ west, south, east, north }: Bounds): number {
  return 4 * Number.EPSILON * Math.max(Math.abs(west), Math.abs(south), Math.abs(east), Math.abs(north));
}

export function joinPoints(parts: readonly Float64Array[]): Float64Array {
  return joinArrays<Float64Array>(Float64Array, parts);
}

export function regionPoints(region: Region): Float64Array {
  return joinPoints(region.flat());
}

export function regionBounds(region: Region): Bounds {
  return boundsOf(regionPoints(region));
}

/** Positive for an anticlockwise ring. */
export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let i = 2; i + 2 < ring.length; i += 2) {
    twice += (ring[i] - ring[0]) * (ring[i + 3] - ring[1]) - (ring[i + 2] - ring[0]) * (ring[i + 1] - ring[1]);
  }
  return twice / 2;
}

export function regionArea(region: Region): number {
  return region.flat().reduce((area, ring) => area + signedArea(ring), 0);
}

export function perimeter(ring: Ring): number {
  let length = 0;
  for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
    length += Math.hypot(ring[i] - ring[j], ring[i + 1] - ring[j + 1]);
  }
  return length;
}

/** The ring itself if it already turns the wanted way, else a reversed copy. */
export function orientRing(ring: Ring, anticlockwise: boolean): Ring {
  return signedArea(ring) > 0 === anticlockwise ? ring : reversedRing(ring);
}

export function reversedRing(ring: Ring): Ring {
  return ring.map((_, i) => ring[ring.length - 2 - i + 2 * (i % 2)]);
}

/** Moves every ring, and turns rings back where the map mirrors them. */
export function mapRegion(region: Region, move: (points: Float64Array) => Float64Array): Region {
  return region.map((polygon) => polygon.map((ring, index) => orientRing(move(ring), index === 0)));
}

export function ringSegments(rings: readonly Ring[]): Segments {
  return joinPoints(
    rings.map((ring) => {
      const segments = new Float64Array(2 * ring.length);
      for (let i = 0; i < segments.length; i++) segments[i] = ring[(2 * (i >> 2) + (i & 3)) % ring.length];
      return segments;
    }),
  );
}

/** An indexed test for many points. Edges count as inside, and polygons may overlap. */
export function regionContains(region: Region): (x: number, y: number) => boolean {
  const winding = windingCounter(ringSegments(region.flat()), roundingSlack(regionBounds(region)));
  return (x, y) => winding(x, y) > 0;
}

/** Twice the signed area of the triangle of the points at offsets a, b and c. */
export function turn(p: ArrayLike<number>, a: number, b: number, c: number): number {
  return (p[b] - p[a]) * (p[c + 1] - p[a + 1]) - (p[b + 1] - p[a + 1]) * (p[c] - p[a]);
}

/** Offsets of the finite points, less those strictly inside the quadrilateral of the four diagonal extremes. */
function hullCandidates(p: Float64Array): number[] {
  const finite: number[] = [];
  for (let i = 0; i < p.length; i += 2) if (Number.isFinite(p[i] + p[i + 1])) finite.push(i);
  let [a, b, c, d] = [finite[0], finite[0], finite[0], finite[0]];
  for (const i of finite) {
    if (p[i] + p[i + 1] < p[a] + p[a + 1]) a = i;
    if (p[i] - p[i + 1] > p[b] - p[b + 1]) b = i;
    if (p[i] + p[i + 1] > p[c] + p[c + 1]) c = i;
    if (p[i] - p[i + 1] < p[d] - p[d + 1]) d = i;
  }
  return finite.filter(
    (i) => turn(p, a, b, i) <= 0 || turn(p, b, c, i) <= 0 || turn(p, c, d, i) <= 0 || turn(p, d, a, i) <= 0,
  );
}

/** Anticlockwise from the western-most point (Andrew's chains). A line gives two vertices and a single place one. */
export function convexHull(points: Float64Array): Ring {
  const compare = (a: number, b: number): number => points[a] - points[b] || points[a + 1] - points[b + 1];
  const sorted = hullCandidates(points)
    .sort(compare)
    .filter((i, k, all) => k === 0 || compare(i, all[k - 1]) !== 0);
  const chain = (order: number[]): number[] => {
    const kept: number[] = [];
    for (const i of order) {
      while (kept.length > 1 && turn(points, kept[kept.length - 2], kept[kept.length - 1], i) <= 0) kept.pop();
      kept.push(i);
    }
    return kept.slice(0, -1);
  };
  const hull = sorted.length < 2 ? sorted : chain(sorted).concat(chain(sorted.reverse()));
  return Float64Array.from(hull.flatMap((i) => [points[i], points[i + 1]]));
}

/** The greatest distance between two of the points, by rotating calipers. */
export function diameter(points: Float64Array): number {
  const hull = convexHull(points);
  const after = (i: number): number => (i + 2) % hull.length;
  const apart = (i: number, j: number): number => Math.hypot(hull[i] - hull[j], hull[i + 1] - hull[j + 1]);
  // Rounding misleads the calipers on a hull that is all but a line. There, the vertex farthest from any other is an end.
  let end = 0;
  for (let i = 0; i < hull.length; i += 2) if (apart(0, i) > apart(0, end)) end = i;
  let longest = 0;
  for (let i = 0, far = after(0); i < hull.length; i += 2) {
    const j = after(i);
    while (turn(hull, i, j, after(far)) > turn(hull, i, j, far)) far = after(far);
    longest = Math.max(
      longest,
      apart(i, end),
      apart(i, far),
      apart(j, far),
      apart(i, after(far)),
      apart(j, after(far)),
    );
  }
  return longest;
}
