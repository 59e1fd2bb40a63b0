// Which variables hold the stations' coordinates, and in which system.
import type { Warning } from "../../../base/errors.js";
import { option } from "../../../base/mentions.js";
import { describeCrs } from "../../../geo/crs.js";
import { LON_LAT, normaliseCrs } from "../../../geo/crs-name.js";
import { axisOf, lengthUnitOf } from "../../../table/names.js";
import { isLength, METHODS } from "../../crs/projection-methods.js";
import { refuseLayer, unknownSystemNote } from "../layer.js";
import { numbersOf, textOf, type Variable } from "./variable.js";

export interface Places {
  x: Variable;
  y: Variable;
  degrees: boolean;
}

const METRES: Record<string, number | undefined> = { m: 1, km: 1000, ft: 0.3048, us_survey_foot: 1200 / 3937 };
/** Where GDAL, CF and various agencies put a whole definition. */
const DEFINITIONS = [
  "crs_wkt",
  "spatial_ref",
  "esri_pe_string",
  "epsg_code",
  "EPSG_code",
  "proj4",
  "proj4_params",
  "proj4text",
  "proj_string",
];

/** "lon", "lat", "x" or "y": by the standard name, else the unit, else the variable's own name. */
export function roleOf(variable: Variable): string | undefined {
  const standard = textOf(variable, "standard_name");
  if (/^grid_l/.test(standard) || variable.type === "text") return undefined;
  const stated = /^(lon|lat)(?:gitude|itude)$|^projection_([xy])_coordinate$/.exec(standard);
  if (stated) return stated[1] ?? stated[2];
  const direction = /^degrees?_?(?:(e)(?:ast)?|n(?:orth)?)$/i.exec(textOf(variable, "units"));
  if (direction) return direction[1] ? "lon" : "lat";
  const named = axisOf(variable.name);
  if (named?.degrees) return named.axis === "x" ? "lon" : "lat";
  return named?.axis ?? /^[xy]$/.exec(textOf(variable, "axis").toLowerCase())?.[0];
}

/** Longitude and latitude if the file has them for each station, else x and y. */
export function findPlaces(variables: Variable[], name: string): Places {
  const withRole = (role: string): Variable[] => variables.filter((variable) => roleOf(variable) === role);
  const pairs = [true, false].flatMap((degrees) =>
    withRole(degrees ? "lon" : "x").flatMap((x) => withRole(degrees ? "lat" : "y").map((y) => ({ x, y, degrees }))),
  );
  const alongOne = pairs.filter(({ x, y }) => x.dimensions.length < 2 && String(x.dimensions) === String(y.dimensions));
  // A grid may also give one place, such as its centre.
  const places =
    alongOne.find(({ x }) => x.dimensions.length === 1) ?? (alongOne.length === pairs.length ? pairs[0] : null);
  if (places) return places;
  return refuseLayer(
    pairs.length > 0
      ? `${name} is a NetCDF file that holds a grid, not stations. Give it to ${option("rasters")}, or for a table of its cells convert it with gdal_translate to XYZ.`
      : `${name} is NetCDF or HDF5, but no variables in it are marked or named as longitude and latitude, or x and y. Export the stations as CSV.`,
  );
}

/** A proj string for a system that is given only in CF's own words. `metres` is the unit of its false origin. */
function fromParameters(mapping: Variable, metres: number): string | null {
  const kind = textOf(mapping, "grid_mapping_name");
  const numbers = (name = ""): number[] => numbersOf(mapping, name);
  const term = (key: string, name: string): string[] => (numbers(name).length > 0 ? [`+${key}=${numbers(name)}`] : []);
  const flattening = numbers("inverse_flattening")[0] ? term("rf", "inverse_flattening") : term("b", "semi_minor_axis");
  const sphere = term("R", numbers("earth_radius").length > 0 ? "earth_radius" : "semi_major_axis");
  const figure = flattening.length > 0 ? [...term("a", "semi_major_axis"), ...flattening] : sphere;
  const meridian = numbers("longitude_of_prime_meridian")[0] ? term("pm", "longitude_of_prime_meridian") : [];
  const shift = [...term("towgs84", "towgs84"), ...meridian];
  const datum = [...(figure.length > 0 ? figure : ["+ellps=WGS84"]), ...shift];
  if (kind === "latitude_longitude") return shift.length > 0 ? ["+proj=longlat", ...datum].join(" ") : LON_LAT;
  const methods = METHODS.filter(({ cf }) => cf === kind);
  if (methods.length === 0) return null;
  const terms = new Map<string, number | undefined>([
    ["lat_0", numbers("latitude_of_projection_origin")[0]],
    ["k", numbers("scale_factor_at_projection_origin")[0]],
  ]);
  for (const parameter of methods.flatMap(({ parameters }) => parameters)) {
    const value = numbers(parameter.cf).at(parameter.term === "lat_2" ? -1 : 0);
    if (value !== undefined) terms.set(parameter.term, isLength(parameter) ? value * metres : value);
  }
  if (!terms.has("lon_0")) return null;
  const stated = [...terms].filter(([, value]) => value !== undefined).map(([key, value]) => `+${key}=${value}`);
  return [`+proj=${methods[0].proj}`, ...stated, ...datum, `+to_meter=${metres}`].join(" ");
}

/** The metres in a unit of the places' numbers, if they name one. */
function metresOf({ x }: Places): number | undefined {
  const unit = textOf(x, "units").toLowerCase();
  return METRES[lengthUnitOf(unit) ?? unit];
}

/** The factor that brings the places' numbers into the unit of a system. */
export async function unitFactor(places: Places, crs: string): Promise<number> {
  const [metres, { metresPerUnit }] = [metresOf(places), await describeCrs(crs)];
  const ratio = metres && metresPerUnit ? metres / metresPerUnit : 1;
  // "ft" is written for either foot.
  return Math.abs(ratio - 1) < 1e-5 ? 1 : ratio;
}

/** The system of the places, and the factor that brings their numbers into its unit. */
export async function systemOf(
  variables: Variable[],
  places: Places,
  name: string,
): Promise<{ crs: string | null; factor: number; warnings: Warning[] }> {
  const [{ x, degrees }, metres] = [places, metresOf(places)];
  const isUnitKnown = degrees || textOf(x, "units") === "" || metres !== undefined;
  const definitionOf = (variable: Variable): string | undefined =>
    DEFINITIONS.map((key) => textOf(variable, key)).find(Boolean);
  const named = new Set(variables.flatMap((variable) => textOf(variable, "grid_mapping").split(/[\s:]+/)));
  const mappings = variables
    .filter((variable) => definitionOf(variable) ?? textOf(variable, "grid_mapping_name"))
    .sort((a, b) => Number(named.has(b.name)) - Number(named.has(a.name)));
  for (const mapping of mappings) {
    for (const text of [definitionOf(mapping), isUnitKnown && fromParameters(mapping, metres ?? 1)]) {
      const system = text ? await describeCrs(text).catch(() => null) : null;
      // Variables called x and y may hold degrees, but not if they are in metres.
      if (!system || (system.metresPerUnit === null ? metres !== undefined : degrees)) continue;
      return { crs: normaliseCrs(system.name), factor: await unitFactor(places, system.name), warnings: [] };
    }
  }
  if (degrees) return { crs: LON_LAT, factor: 1, warnings: [] };
  const warnings = mappings
    .slice(0, 1)
    .map((mapping) => unknownSystemNote(name, textOf(mapping, "grid_mapping_name") || mapping.name));
  return { crs: null, factor: 1, warnings };
}
