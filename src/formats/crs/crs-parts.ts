import type { CoordinateSystem } from "../../geo/crs.js";
import { type ProjTerms, parseProjString } from "../../geo/proj-string.js";
import { RADIANS } from "../../geo/stereographic.js";
import { isLength, METHODS, type Method, type Parameter } from "./projection-methods.js";

/** A proj string taken apart, for the formats that spell a system out. */
export interface CrsParts {
  datum: Datum;
  /** Null for a geographic system, and for a projection that only a proj string can express. */
  projection: { method: Method; values: [Parameter, number][] } | null;
}

export interface Datum {
  /** Of the geographic system, where it is a well-known one. */
  epsg: number | null;
  semiMajorAxis: number;
  /** 0 for a sphere. */
  inverseFlattening: number;
  /** Degrees east of Greenwich. */
  primeMeridian: number;
  toWgs84: number[] | null;
}

const WGS84: Datum = {
  epsg: 4326,
  semiMajorAxis: 6378137,
  inverseFlattening: 298.257223563,
  primeMeridian: 0,
  toWgs84: null,
};

export async function crsParts({ definition, metresPerUnit }: CoordinateSystem): Promise<CrsParts> {
  const terms = spelledOut(parseProjString(definition));
  const datum = terms.get("datum") === "WGS84" && !terms.has("pm") ? WGS84 : await datumOf(definition, terms);
  const method = METHODS.find(({ proj, applies }) => proj === terms.get("proj") && (applies?.(terms) ?? true));
  const unusual = (terms.get("axis") ?? "enu") !== "enu" || terms.has("nadgrids") || terms.has("R_A");
  if (!method || unusual) return { datum, projection: null };
  const values = method.parameters.map((parameter): [Parameter, number] => {
    const value = Number(terms.get(parameter.term) ?? (parameter.term === "k" ? 1 : 0));
    return [parameter, isLength(parameter) ? value / (metresPerUnit ?? 1) : value];
  });
  return { datum, projection: { method, values } };
}

/** Replaces the shorthands and defaults of proj strings by the parameters that they stand for. */
function spelledOut(terms: ProjTerms): ProjTerms {
  const add = (text: string): void => parseProjString(text).forEach((value, term) => void terms.set(term, value));
  const inherit = (term: string, from: string): void => {
    if (!terms.has(term) && terms.has(from)) add(`+${term}=${terms.get(from)}`);
  };
  const proj = terms.get("proj");
  inherit("k", "k_0");
  inherit("gamma", "alpha");
  if (proj === "lcc") inherit("lat_2", "lat_1");
  if (proj === "stere") inherit("lat_ts", "lat_0");
  if (proj === "etmerc") add("+proj=tmerc");
  if (proj === "somerc") add(`+proj=omerc +alpha=90 +gamma=90 +lonc=${terms.get("lon_0") ?? 0}`);
  if (proj === "utm") {
    const meridian = 6 * Number(terms.get("zone")) - 183;
    add(`+proj=tmerc +lat_0=0 +lon_0=${meridian} +k=0.9996 +x_0=500000 +y_0=${terms.has("south") ? 1e7 : 0}`);
  }
  return terms;
}

async function datumOf(definition: string, terms: ProjTerms): Promise<Datum> {
  const parsed = (await import("../../geo/projection.js")).parseDefinition(definition);
  const { a, b } = parsed;
  const shift = parsed.datum_params?.map(Number);
  // Spelling out a shift of nothing keeps GIS programs from recognising the system.
  const shifted = shift && (a !== WGS84.semiMajorAxis || shift.some((value) => value !== 0));
  return {
    epsg: terms.get("datum") === "NAD83" ? 4269 : null,
    semiMajorAxis: a,
    inverseFlattening: a === b ? 0 : Number((a / (a - b)).toFixed(9)),
    primeMeridian: Number(((parsed.from_greenwich ?? 0) / RADIANS).toFixed(12)),
    toWgs84: shifted ? shift : null,
  };
}
