import { AnisofieldError } from "../base/errors.js";
import { crsLabel } from "./crs-name.js";

/** What is known of a coordinate system. */
export interface CoordinateSystem {
  /** "EPSG:25833" where the code is known, else the proj string or WKT. */
  name: string;
  epsg: number | null;
  /** A proj string. */
  definition: string;
  /** Null for a geographic system, whose unit is the degree. */
  metresPerUnit: number | null;
}

export type PointTransform = (points: Float64Array) => Float64Array;

export function unknownCrs(crs: string, cause: string): AnisofieldError {
  return new AnisofieldError(
    "unknown-crs",
    `The coordinate system "${crsLabel(crs)}" ${cause}. Give an EPSG code such as EPSG:25833, ` +
      'or a proj string such as "+proj=utm +zone=33 +datum=WGS84" (gdalsrsinfo -o proj4 prints one).',
  );
}
