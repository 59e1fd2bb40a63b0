// What a field lies on: a plane or the Earth, and any barrier.

import type { Geometry } from "./geometry.js";
import { joinPoints, type Region, regionArea, regionContains, regionPoints } from "./polygon.js";
import { regionCells } from "./region-cells.js";
import { EARTH_RADIUS_KM } from "./stereographic.js";

/** Land that correlation must go round. */
export interface Barrier {
  /** In the model's coordinates. */
  region: Region;
  /** The range on it, as a share of that in the water. */
  rangeShare: number;
}

/** The default, which is R-INLA's too. */
export const RANGE_SHARE = 0.2;

export const RANGE_SHARES = { from: 0.001, to: 0.9 };

export interface Ground {
  geometry?: Geometry;
  barrier?: Barrier;
}

/** A test for a region whose longitudes may be written in any turn of the sphere. `turn` is 360 degrees in its unit. */
export function containsOn(
  geometry: Geometry | undefined,
  region: Region,
  turn: number = 2 * Math.PI * EARTH_RADIUS_KM,
): (x: number, y: number) => boolean {
  const contains = regionContains(region);
  return geometry === "sphere" ? (x, y) => contains(x, y) || contains(x - turn, y) || contains(x + turn, y) : contains;
}

/** A region's outline, and places all through it. On the sphere an outline alone does not say which side is meant. */
export function placesOver(region: Region): Float64Array {
  const inside = region.length > 0 ? regionCells(region, Math.sqrt(regionArea(region) / 400), 2000, false).points : [];
  return joinPoints([regionPoints(region), Float64Array.from(inside)]);
}
