// How fine a mesh must be among the stations. A triangle of edge h misses a variance of 0.05 (κσh)². Among stations d
// apart, with L = σ_ε/(κσ), the field's posterior variance is about (κσ)² d (0.44 L + 0.25 d): the first term is that of
// the Wiener filter, and the second that of interpolation. The mesh holds the missed variance to a share of this.

import type { Vector } from "../../../priors/anisotropy.js";
import { stretched } from "../../../priors/stretch.js";
import { boundsOf, regionContains } from "../../geo/polygon.js";
import { type BoxIndex, boxIndex } from "../../numeric/box-index.js";

/** The stations of a network, as the sizes of a mesh need them. */
export interface Crowd {
  /** The distinct places, in the frame of their cover. */
  places: Float64Array;
  /** The share of them that a typical replicate has. */
  presence: number;
}

/** The edge among stations d apart is `factor` · √(d (0.44 · noiseLength + 0.25 d)). */
export interface Grading {
  noiseLength: number;
  factor: number;
  /** The edge that the range itself asks for. Noise is no reason to go past it. */
  resolving: number;
}

/** The local spacing is that of so many nearest stations. */
const NEIGHBOURS = 6;
/** A smaller group counts too when it is this many times tighter, which seldom happens by chance. */
const SMALL_GROUP = { size: 3, tighter: 1.5 };
const MOST_SAMPLES = 600;

export function gradedEdge({ noiseLength, factor, resolving }: Grading, spacing: number): number {
  const withoutNoise = 0.5 * spacing;
  const withNoise = Math.sqrt(0.44 * noiseLength * spacing + withoutNoise ** 2);
  return factor * Math.min(withNoise, Math.max(resolving, withoutNoise));
}

/** The stations' spacing about any place, in the coordinates where a field of this v is isotropic. */
export class Spacing {
  /** At some of the stations, and at even steps across their hull; both ascending. */
  readonly atStations: Float64Array;
  readonly overHull: Float64Array;
  private readonly points: Float64Array;
  private readonly index: BoxIndex;
  private readonly presence: number;

  constructor({ places, presence }: Crowd, hull: Float64Array, v: Vector) {
    const points = stretched(places, v, -0.5);
    const total = points.length / 2;
    this.points = points;
    this.presence = presence;
    this.index = boxIndex(total, (k) => [points[2 * k], points[2 * k + 1]]);
    // From west to east, so that the sample does not depend on the order of the rows.
    const order = Int32Array.from({ length: total }, (_, i) => 2 * i).sort(
      (a, b) => points[a] - points[b] || points[a + 1] - points[b + 1],
    );
    const stride = Math.ceil(total / MOST_SAMPLES);
    const sample = order.filter((_, k) => k % stride === 0);
    this.atStations = Float64Array.from(sample, (p) => this.at(points[p], points[p + 1], 1)).sort();
    this.overHull = Float64Array.from(evenlyIn(stretched(hull, v, -0.5)), ([x, y]) => this.at(x, y)).sort();
  }

  /** `own` counts the stations at the place itself, which are no neighbours. */
  at(x: number, y: number, own = 0): number {
    const nearest = this.index.neighbors(x, y, NEIGHBOURS + own);
    const among = (count: number): number => {
      const last = 2 * nearest[Math.min(count + own, nearest.length) - 1];
      const square = (this.points[last] - x) ** 2 + (this.points[last + 1] - y) ** 2;
      return Math.sqrt((Math.PI * square) / (count * this.presence));
    };
    return Math.min(among(NEIGHBOURS), SMALL_GROUP.tighter * among(SMALL_GROUP.size));
  }
}

/** The nodes of a square lattice inside a convex outline, or else one of its corners. */
function evenlyIn(hull: Float64Array): [number, number][] {
  const { west, south, east, north } = boundsOf(hull);
  const side = 18;
  const contains = regionContains([[hull]]);
  const nodes = Array.from({ length: side * side }, (_, k): [number, number] => [
    west + (((k % side) + 0.5) * (east - west)) / side,
    south + ((Math.floor(k / side) + 0.5) * (north - south)) / side,
  ]);
  const inside = nodes.filter(([x, y]) => contains(x, y));
  return inside.length > 0 ? inside : [[hull[0], hull[1]]];
}

/** Each place once, in the order of their first rows. */
export function distinctPoints(points: Float64Array): Float64Array {
  const seen = new Map<number, Set<number>>();
  const kept: number[] = [];
  for (let p = 0; p < points.length; p += 2) {
    const ys = seen.get(points[p]) ?? new Set();
    if (!ys.has(points[p + 1])) kept.push(points[p], points[p + 1]);
    seen.set(points[p], ys.add(points[p + 1]));
  }
  return Float64Array.from(kept);
}
