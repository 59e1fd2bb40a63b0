import type { CoordinateSystem, PointTransform } from "./coordinate-system.js";
import { LON_LAT, normaliseCrs } from "./crs-name.js";

export type { CoordinateSystem, PointTransform };

/** Looks a system up, or refuses it. Plain lon/lat loads no library. */
export async function describeCrs(crs: string): Promise<CoordinateSystem> {
  const name = normaliseCrs(crs);
  if (name === LON_LAT) return { name, epsg: 4326, definition: "+proj=longlat +datum=WGS84", metresPerUnit: null };
  return (await import("./projection.js")).resolveSystem(name);
}

export async function isGeographic(crs: string | null): Promise<boolean> {
  return crs !== null && (await describeCrs(crs)).metresPerUnit === null;
}

/**
 * Moves points between systems, always with x (or longitude) first. A point with no place in the target becomes NaN.
 * Null is an unknown system, taken to be the same as the other; the points are then returned as they are.
 */
export async function transformer(from: string | null, to: string | null): Promise<PointTransform> {
  if (from === null || to === null || normaliseCrs(from) === normaliseCrs(to)) return (points) => points;
  const [source, target] = [await describeCrs(from), await describeCrs(to)];
  if (source.definition === target.definition) return (points) => points;
  return (await import("./projection.js")).convertBetween(source, target);
}
