// What a field lies on: a plane or the Earth, and any barrier.
import type { Geometry } from "./geometry.js";
import { type Region, regionContains } from "./polygon.js";
import { EARTH_RADIUS_KM } from "./stereographic.js";

/** Land that correlation must go round. */
export interface Barrier {
  /** In the model's coordinates. */
  region: Region;
  /** The range on it, as a share of that in the water. */
  rangeShare: number;
}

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
