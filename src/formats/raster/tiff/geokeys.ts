import { latinText } from "../../../bytes/bytes.js";
import { TAG, type TiffDirectory } from "./directory.js";

/** The keys with which a GeoTIFF gives its coordinate system. Those of projections are in projection-methods.ts. */
export const GEO_KEY = {
  modelType: 1024,
  rasterType: 1025,
  citation: 1026,
  geographicSystem: 2048,
  geographicCitation: 2049,
  datum: 2050,
  primeMeridianCode: 2051,
  angularUnit: 2054,
  angularUnitSize: 2055,
  ellipsoid: 2056,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  inverseFlattening: 2059,
  primeMeridian: 2061,
  toWgs84: 2062,
  projectedSystem: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  linearUnit: 3076,
  linearUnitSize: 3077,
} as const;

export const MODEL = { projected: 1, geographic: 2 } as const;
export const [PIXEL_IS_AREA, PIXEL_IS_POINT] = [1, 2];
export const USER_DEFINED = 32767;
/** A citation that starts so holds WKT. */
export const WKT_CITATION = "ESRI PE String = ";
export const UNIT_CODES: ReadonlyMap<number, string> = new Map([
  [9001, "m"],
  [9002, "ft"],
  [9003, "us-ft"],
  [9036, "km"],
]);

/** A code, real numbers or text. */
export type GeoKeys = Map<number, number | number[] | string>;

const MOST_KEYS = 200;

export function readGeoKeys(image: TiffDirectory): GeoKeys {
  const [entries, doubles] = [TAG.geoKeys, TAG.geoDoubles].map(image.numbers);
  const keys: GeoKeys = new Map();
  for (let at = 4; at + 4 <= entries.length && at <= 4 * MOST_KEYS; at += 4) {
    const [key, place, count, value] = entries.subarray(at, at + 4);
    if (place === 0) keys.set(key, value);
    if (place === TAG.geoDoubles) keys.set(key, Array.from(doubles.subarray(value, value + count)));
    if (place === TAG.geoText) keys.set(key, latinText(image.bytes(place).subarray(value, value + count - 1)));
  }
  return keys;
}

/** The contents of the three tags that hold the keys. */
export function packGeoKeys(keys: GeoKeys): { entries: number[]; doubles: number[]; text: string } {
  const entries = [1, 1, 0, keys.size];
  const doubles: number[] = [];
  let text = "";
  for (const [key, value] of [...keys].sort(([a], [b]) => a - b)) {
    if (typeof value === "number") {
      entries.push(key, 0, 1, value);
    } else if (typeof value === "string") {
      entries.push(key, TAG.geoText, value.length + 1, text.length);
      text += `${value.replace(/[^ -{}~]/g, " ")}|`;
    } else {
      entries.push(key, TAG.geoDoubles, value.length, doubles.length);
      doubles.push(...value);
    }
  }
  return { entries, doubles, text };
}
