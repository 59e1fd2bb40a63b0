// The only module that holds proj4 and the EPSG table. Import it lazily.
import proj4 from "proj4";
import { type CoordinateSystem, type PointTransform, unknownCrs } from "./coordinate-system.js";
import { isWkt } from "./crs-name.js";
import { epsgDefinition } from "./epsg.js";
import { formatProjString, parseAngle, parseProjString } from "./proj-string.js";
import { readWkt } from "./wkt-reader.js";

const LONGEST_DEFINITION = 20_000;
/** The mean shift for the conterminous United States, in place of NAD27's grids. */
const NAD27_SHIFT = "-8,160,176";
const ANGLE_TERM = /^(?:(?:lat|lon)_\w+|lonc|alpha|gamma|azi|pm)$/;
const NUMERIC_TERM = /^(?:[xykh]_0|k|a|b|h|R|rf|zone|to_meter|towgs84)$/;
/** Codes from here on are ESRI's, whichever of the two a user calls them. */
const FIRST_ESRI_CODE = 32768;

/** The fields that proj4 fills in while it parses a definition. */
interface Parsed {
  projName: string;
  a: number;
  b: number;
  datum: unknown;
  to_meter?: number;
  from_greenwich?: number;
  datum_params?: (number | string)[] | null;
}

export function resolveSystem(name: string): CoordinateSystem {
  if (name.length > LONGEST_DEFINITION) throw unknownCrs(name, `is longer than ${LONGEST_DEFINITION} characters`);
  if (name.startsWith("+")) return measure(name, null, checkTerms(name));
  if (isWkt(name)) {
    const { definition, epsg = 0 } = readWkt(name, shiftOf);
    const own = measure(name, null, checkTerms(definition, name));
    const listed = listedSystem(epsg);
    // Programs that change a system's unit often leave its code in place.
    return listed && Math.abs((listed.metresPerUnit ?? 0) - (own.metresPerUnit ?? 0)) < 1e-8 ? listed : own;
  }
  const code = /^(?:EPSG|ESRI):(\d+)$/.exec(name)?.[1];
  const listed = listedSystem(Number(code));
  if (listed) return listed;
  throw unknownCrs(name, code ? "is not in the built-in list of codes" : "is not understood");
}

function listedSystem(code: number): CoordinateSystem | undefined {
  const definition = epsgDefinition(code);
  if (!definition) return undefined;
  if (definition.includes("=grad")) throw unknownCrs(`EPSG:${code}`, "has its angles in grads");
  return code < FIRST_ESRI_CODE ? measure(`EPSG:${code}`, code, definition) : measure(`ESRI:${code}`, null, definition);
}

function measure(name: string, epsg: number | null, given: string): CoordinateSystem {
  const definition = withoutGrids(given);
  const { projName, to_meter: metres = 1, a, b } = parseDefinition(definition);
  if (projName === "geocent" || !(metres > 0 && b > 0 && a >= b)) throw unknownCrs(name, "does not describe a map");
  return { name, epsg, definition, metresPerUnit: projName === "longlat" ? null : metres };
}

export function parseDefinition(definition: string): Parsed {
  try {
    return new proj4.Proj(definition) as unknown as Parsed;
  } catch {
    throw unknownCrs(definition, "is damaged, or uses a projection that is not supported");
  }
}

/**
 * proj4 takes a misspelt name for metres or WGS 84, and a misspelt number for 0, without a word. It also misreads
 * 105dW and 1e+06, so numbers are written out plainly.
 */
function checkTerms(definition: string, name = definition): string {
  const terms = parseProjString(definition);
  const isKnown = (term: string, value: string): boolean => {
    if (term === "pm" && /^[a-z]+$/i.test(value))
      return Number.isFinite(parseDefinition(`+proj=longlat +pm=${value}`).from_greenwich ?? 0);
    if (ANGLE_TERM.test(term) || NUMERIC_TERM.test(term)) {
      const numbers = ANGLE_TERM.test(term) ? [parseAngle(value)] : value.split(",").map(Number);
      terms.set(term, numbers.join(","));
      return value !== "" && numbers.every((number) => Math.abs(number) < 1e20);
    }
    if (/^(?:f|es?|R_[Vagh]|R_lat_[ag])$/.test(term)) return false;
    if (term !== "units" && term !== "ellps" && term !== "datum") return true;
    if (/^(?:m|degrees?|WGS84|NAD27|none)$/i.test(value)) return true;
    const alone = parseDefinition(`+proj=longlat +${term}=${value}`);
    if (term === "ellps") return alone.b !== parseDefinition("+proj=longlat").b;
    return Boolean(term === "units" ? alone.to_meter : alone.datum_params);
  };
  for (const [term, value] of terms) {
    if (!isKnown(term, value)) throw unknownCrs(name, `has a term that is not understood, +${term}=${value}`);
  }
  const zone = Number(terms.get("zone"));
  if (terms.get("proj") === "utm" && !(Number.isInteger(zone) && zone >= 1 && zone <= 60)) {
    throw unknownCrs(name, "needs a +zone from 1 to 60");
  }
  return formatProjString(terms);
}

/** Grids of datum shifts are not at hand, and proj4 gives no answer without them. */
function withoutGrids(definition: string): string {
  const terms = parseProjString(definition);
  if (terms.get("nadgrids") !== "@null") terms.delete("nadgrids");
  if (terms.get("datum")?.toUpperCase() === "NAD27") {
    terms.delete("datum");
    terms.set("ellps", "clrk66").set("towgs84", terms.get("towgs84") ?? NAD27_SHIFT);
  }
  return formatProjString(terms);
}

function shiftOf(code: number, radius: number): string | undefined {
  const definition = epsgDefinition(code);
  if (!definition) return undefined;
  const { a, datum_params: shift } = parseDefinition(withoutGrids(definition));
  return Math.abs(a - radius) < 50 && shift?.some((value) => Number(value) !== 0) ? shift.join(",") : undefined;
}

/**
 * GDAL and ArcGIS apply a sphere's formulas to the ellipsoid's own latitudes in plate carrée, and under +R_A with the
 * sphere of the same area. proj4 does neither.
 */
function projectionOf({ definition }: CoordinateSystem): InstanceType<typeof proj4.Proj> {
  const projection = new proj4.Proj(definition.replace("+R_A", ""));
  const { projName, a, b, datum } = projection as unknown as Parsed;
  const hasSameArea = definition.includes("+R_A");
  if (projName !== "eqc" && !hasSameArea) return projection;
  const e2 = hasSameArea ? 1 - (b / a) ** 2 : 0;
  const radius = a * (1 - e2 / 6 - (17 * e2 ** 2) / 360 - (67 * e2 ** 3) / 3024);
  return Object.assign(new proj4.Proj(`${definition} +a=${radius} +b=${radius}`), { datum });
}

export function convertBetween(source: CoordinateSystem, target: CoordinateSystem): PointTransform {
  const converter = proj4(projectionOf(source), projectionOf(target));
  return (points) => {
    const result = new Float64Array(points.length).fill(Number.NaN);
    for (let i = 0; i < points.length; i += 2) {
      if (!Number.isFinite(points[i] + points[i + 1])) continue;
      if (source.metresPerUnit === null && Math.abs(points[i + 1]) > 90) continue;
      try {
        const { x, y } = converter.forward({ x: points[i], y: points[i + 1] }, true);
        if (Number.isFinite(x + y)) [result[i], result[i + 1]] = [x, y];
      } catch {
        // proj4 throws for some points that have no place in a projection; they stay NaN.
      }
    }
    return result;
  };
}
