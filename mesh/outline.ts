import { type Ring, regionArea, ringSegments } from "../src/geo/polygon.js";
import { PointPool } from "../src/geo/polygon-pool.js";
import { uniteRings } from "../src/geo/polygon-union.js";
import { segmentLength, sharpCorners } from "./corners.js";
import { SegmentTree, squareToSegment } from "./distance.js";

/** A region's rings, fit to be edges of a mesh. Lengths here are in units of the fine edge. */
export interface Outline {
  rings: Ring[];
  /** Detail under about this size is gone. */
  tolerance: number;
  simplified: boolean;
}

/** Tried in turn, until the region keeps its area. */
const TOLERANCES = [0.1, 0.025, 0.006, 0.0015];
const MOST_AREA_CHANGE = 0.05;
/** Merges what differs only by snapping. */
const HAIRLINE = 1e-5;
/** A side of this many tolerances is no detail, however slightly it bends from its neighbours. */
const LONG_SIDE = 5;
const BLUNTING_ROUNDS = 30;

function compareFrom(a: Ring, i: number, b: Ring, j: number): number {
  for (let k = 0; k < Math.min(a.length, b.length, 8); k++) {
    const difference = a[(i + k) % a.length] - b[(j + k) % b.length];
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}

/** Starts each ring at its western-most vertex and sorts the rings, so that the order of the input is forgotten. */
function canonical(rings: Ring[]): Ring[] {
  const turned = rings.map((ring) => {
    let first = 0;
    for (let i = 2; i < ring.length; i += 2) if (compareFrom(ring, i, ring, first) < 0) first = i;
    return ring.map((_, i) => ring[(first + i) % ring.length]);
  });
  return turned.sort((a, b) => compareFrom(a, 0, b, 0));
}

/** Douglas and Peucker's thinning, within each run of short sides. */
export function thinRing(ring: Ring, toleranceAt: (vertex: number) => number): Ring {
  const count = ring.length / 2;
  const p = Float64Array.from({ length: ring.length + 2 }, (_, i) => ring[i % ring.length]);
  const keep = new Uint8Array(count + 1);
  const thin = (a: number, b: number, depth: number): void => {
    let farthest = -1;
    let most = 1;
    for (let i = a + 1; i < b; i++) {
      const square =
        squareToSegment(p[2 * i], p[2 * i + 1], p[2 * a], p[2 * a + 1], p[2 * b], p[2 * b + 1]) / toleranceAt(i) ** 2;
      if (square > most) [farthest, most] = [i, square];
    }
    keep[a] = 1;
    if (farthest < 0) return;
    // Halving keeps an even zigzag from taking quadratic time.
    const split = depth < 32 ? farthest : (a + b) >> 1;
    thin(a, split, depth + 1);
    thin(split, b, depth + 1);
  };
  let start = 0;
  for (let i = 0; i < count; i++) {
    if (Math.hypot(p[2 * i + 2] - p[2 * i], p[2 * i + 3] - p[2 * i + 1]) < LONG_SIDE * toleranceAt(i)) continue;
    thin(start, i, 0);
    keep[i] = 1;
    start = i + 1;
  }
  thin(start, count, 0);
  return ring.filter((_, i) => keep[i >> 1] === 1);
}

/** The tips of the sharp corners that are more than detail. */
function ownTips(rings: Ring[], tolerance: number): PointPool {
  const segments = ringSegments(rings);
  const tips = new PointPool(HAIRLINE);
  for (const sides of sharpCorners(segments)) {
    const long = sides.every((s) => segmentLength(segments, s) >= LONG_SIDE * tolerance);
    if (long) tips.add(segments[4 * sides[1]], segments[4 * sides[1] + 1]);
  }
  return tips;
}

/** For each sharp corner that simplifying has made, a ring that cancels the tip, as far back as it is under `width`. */
function bluntEnds(rings: Ring[], tips: PointPool, width: number): Ring[] {
  const segments = ringSegments(rings);
  return sharpCorners(segments).flatMap(([arriving, leaving]) => {
    const [ax, ay] = segments.subarray(4 * arriving);
    const [x, y, bx, by] = segments.subarray(4 * leaving);
    if (tips.find(x, y) >= 0) return [];
    const [toA, toB] = [segmentLength(segments, arriving), segmentLength(segments, leaving)];
    const spread = Math.hypot((ax - x) / toA - (bx - x) / toB, (ay - y) / toA - (by - y) / toB);
    const depth = Math.min(width / spread, Math.min(toA, toB) + width);
    const [a, b] = [toA, toB].map((length) => (length < depth + width ? 1 : depth / length));
    const [cutA, cutB] = [
      [x + a * (ax - x), y + a * (ay - y)],
      [x + b * (bx - x), y + b * (by - y)],
    ];
    return [Float64Array.of(ax, ay, ...cutA, ...cutB, bx, by, x, y)];
  });
}

export function simplify(rings: Ring[], tolerance: number): Ring[] {
  const tips = ownTips(rings, tolerance);
  let simpler = uniteRings(
    rings.map((ring) => thinRing(ring, () => tolerance)),
    tolerance,
  );
  for (let round = 0; round < BLUNTING_ROUNDS; round++) {
    const ends = bluntEnds(simpler, tips, 1.2 * tolerance);
    if (ends.length === 0) break;
    simpler = uniteRings(simpler.concat(ends), tolerance);
  }
  return simpler;
}

function liesOn(rings: Ring[], others: Ring[]): boolean {
  const tree = new SegmentTree(ringSegments(others));
  return rings.every((ring) => ring.every((x, i) => i % 2 === 1 || tree.distance(x, ring[i + 1], 1e-4) < 1e-4));
}

/** Unites overlapping polygons, and removes detail too small for the mesh. */
export function prepareOutline(given: Ring[]): Outline {
  const united = canonical(uniteRings(canonical(given), HAIRLINE));
  const area = regionArea([united]);
  let [rings, tolerance] = [united, 0];
  for (tolerance of TOLERANCES) {
    rings = simplify(united, tolerance);
    if (Math.abs(regionArea([rings]) - area) <= MOST_AREA_CHANGE * area) break;
  }
  return { rings, tolerance, simplified: !liesOn(united, rings) || !liesOn(rings, united) };
}

/** Adds patches to an outline, keeping it fit for meshing. */
export function patchOutline({ rings, tolerance }: Outline, patches: Ring[]): Ring[] {
  return simplify(uniteRings(rings.concat(patches), HAIRLINE), tolerance);
}
