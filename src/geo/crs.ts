import { AnisofieldError } from "../base/errors.js";
import { crsLabel, LON_LAT, normaliseCrs } from "./crs-name.js";

/** What is known of a coordinate system. */
export interface CoordinateSystem {
  /** "EPSG:25833" where the code is known, else the proj string or WKT. */
  name: string;
  epsg: number | null;
  /** A proj string or WKT. */
  definition: string;
  /** Null for a geographic system, whose unit is the degree. */
  metresPerUnit: number | null;
}

export type PointTransform = (points: Float64Array) => Float64Array;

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

export function unknownCrs(crs: string, cause: string): AnisofieldError {
  return new AnisofieldError(
    "unknown-crs",
    `The coordinate system "${crsLabel(crs)}" ${cause}. Give an EPSG code such as EPSG:25833, ` +
      'or a proj string such as "+proj=utm +zone=33 +datum=WGS84" (gdalsrsinfo -o proj4 prints one).',
  );
}
