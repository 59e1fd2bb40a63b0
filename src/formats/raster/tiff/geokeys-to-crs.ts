import { AnisofieldError } from "../../../base/errors.js";
import { option } from "../../../base/mentions.js";
import { describeCrs } from "../../../geo/crs.js";
import { normaliseCrs } from "../../../geo/crs-name.js";
import { formatProjString, type ProjTerms, parseProjString } from "../../../geo/proj-string.js";
import { isLength, METHODS } from "../../crs/projection-methods.js";
import { DEGREES_PER_UNIT, ELLIPSOIDS, METRES_PER_UNIT, PRIME_MERIDIANS } from "./epsg-codes.js";
import { GEO_KEY, type GeoKeys, MODEL, USER_DEFINED, WKT_CITATION } from "./geokeys.js";

/** Datum 6xxx belongs to the geographic system 4xxx, and projections 160xx and 161xx are the zones of UTM. */
const DATUM_TO_SYSTEM = -2000;
const [UTM_NORTH, UTM_SOUTH] = [16000, 16100];
const PARIS = 2.33722917;
const SOUTH_ORIENTED = 27;
const [TRANSVERSE_MERCATOR, WGS84] = [1, 4326];

/** The system that a GeoTIFF's keys describe; null when they describe none. */
export async function crsFromGeoKeys(keys: GeoKeys, name: string): Promise<string | null> {
  const model = keys.get(GEO_KEY.modelType);
  const listed = codeOf(keys, model === MODEL.geographic ? GEO_KEY.geographicSystem : GEO_KEY.projectedSystem);
  if (listed) return model === MODEL.geographic ? `EPSG:${listed}` : withOwnUnit(listed, keys, name);
  const citation = [...keys.values()].find((value) => typeof value === "string" && value.includes(WKT_CITATION));
  if (citation) return normaliseCrs(String(citation).split(WKT_CITATION)[1].replace(/\|.*/s, ""));
  if (model === MODEL.geographic) {
    if (degreesPerUnit(keys, name) !== 1) unsupported(name, "a unit of angle other than the degree");
    return `+proj=longlat ${formatProjString(await datumTerms(keys, name))}`;
  }
  if (model !== MODEL.projected) return null;
  const metres = metresPerUnit(keys, name) ?? 1;
  const terms = [projectionTerms(keys, metres, name), await datumTerms(keys, name)].map(formatProjString);
  return `${terms.join(" ")} ${metres === 1 ? "+units=m" : `+to_meter=${metres}`}`;
}

async function listedTerms(code: number): Promise<ProjTerms | undefined> {
  const definition = (await import("../../../geo/epsg.js")).epsgDefinition(code);
  return definition === undefined ? undefined : parseProjString(definition);
}

/** As in GDAL, a key for the unit outranks the unit of the code. */
async function withOwnUnit(code: number, keys: GeoKeys, name: string): Promise<string> {
  const metres = metresPerUnit(keys, name);
  const system = metres && (await describeCrs(`EPSG:${code}`).catch(() => null));
  if (!system || Math.abs((system.metresPerUnit ?? metres) / metres - 1) < 1e-7) return `EPSG:${code}`;
  const terms = parseProjString(system.definition);
  terms.delete("units");
  return formatProjString(terms.set("to_meter", String(metres)));
}

function codeOf(keys: GeoKeys, key: number): number | undefined {
  const code = keys.get(key);
  return typeof code === "number" && code > 0 && code !== USER_DEFINED ? code : undefined;
}

function realOf(keys: GeoKeys, ...candidates: number[]): number | undefined {
  return candidates.map((key) => keys.get(key)).find((value) => Array.isArray(value))?.[0];
}

function unsupported(name: string, what: string): never {
  throw new AnisofieldError(
    "unsupported-raster",
    `${name} uses ${what}, which is not supported. Reproject it with gdalwarp -t_srs EPSG:4326, or name its system with ${option("rasterCrs")}.`,
  );
}

function metresPerUnit(keys: GeoKeys, name: string): number | undefined {
  const code = codeOf(keys, GEO_KEY.linearUnit);
  if (!code) return realOf(keys, GEO_KEY.linearUnitSize);
  return METRES_PER_UNIT[code] ?? unsupported(name, `the unit of length EPSG:${code}`);
}

function degreesPerUnit(keys: GeoKeys, name: string): number {
  const code = codeOf(keys, GEO_KEY.angularUnit);
  if (code) return DEGREES_PER_UNIT[code] ?? unsupported(name, `the unit of angle EPSG:${code}`);
  const radians = realOf(keys, GEO_KEY.angularUnitSize);
  return radians ? Number(((radians * 180) / Math.PI).toPrecision(7)) : 1;
}

function projectionTerms(keys: GeoKeys, metres: number, name: string): ProjTerms {
  const projection = codeOf(keys, GEO_KEY.projection) ?? 0;
  for (const base of [UTM_NORTH, UTM_SOUTH]) {
    const zone = projection - base;
    if (zone >= 1 && zone <= 60)
      return parseProjString(`+proj=utm +zone=${zone} ${base === UTM_SOUTH ? "+south" : ""}`);
  }
  const code = codeOf(keys, GEO_KEY.method);
  const variants = METHODS.filter(({ geotiff }) => geotiff === (code === SOUTH_ORIENTED ? TRANSVERSE_MERCATOR : code));
  if (variants.length === 0) unsupported(name, `the projection with GeoTIFF code ${code ?? projection}`);
  const terms: ProjTerms = new Map([["proj", variants[0].proj]]);
  for (const parameter of variants.flatMap((method) => method.parameters)) {
    const value = realOf(keys, ...parameter.keys);
    if (value !== undefined) terms.set(parameter.term, String(isLength(parameter) ? value * metres : value));
  }
  const { wkt } = variants[0];
  if (code === SOUTH_ORIENTED) terms.set("axis", "wsu");
  if (wkt === "Hotine_Oblique_Mercator") terms.set("no_uoff", "");
  if (wkt === "Lambert_Conformal_Conic_1SP") terms.set("lat_1", terms.get("lat_0") ?? "0");
  if (wkt === "Polar_Stereographic") terms.set("lat_0", Number(terms.get("lat_ts")) < 0 ? "-90" : "90");
  return terms;
}

async function datumTerms(keys: GeoKeys, name: string): Promise<ProjTerms> {
  const datum = codeOf(keys, GEO_KEY.datum) ?? 0;
  const system = codeOf(keys, GEO_KEY.geographicSystem) ?? (datum > 6100 ? datum + DATUM_TO_SYSTEM : undefined);
  const listed = system === WGS84 ? parseProjString("+proj=longlat +datum=WGS84") : await listedTerms(system ?? 0);
  const terms = listed?.get("proj") === "longlat" ? listed : parseProjString(ellipsoidOf(keys, system, name));
  terms.delete("proj");
  terms.delete("units");
  const shift = keys.get(GEO_KEY.toWgs84);
  if (Array.isArray(shift)) terms.set("towgs84", shift.join(","));
  const meridian = terms.has("pm") ? 0 : meridianOf(keys, name);
  return meridian ? terms.set("pm", String(meridian)) : terms;
}

/** In degrees east of Greenwich. */
function meridianOf(keys: GeoKeys, name: string): number {
  const code = codeOf(keys, GEO_KEY.primeMeridianCode);
  if (code) return PRIME_MERIDIANS[code] ?? unsupported(name, `the prime meridian EPSG:${code}`);
  const longitude = realOf(keys, GEO_KEY.primeMeridian) ?? 0;
  // It should be in the unit of angle, but among grads GDAL has written Paris in degrees and in radians.
  if ([PARIS, (PARIS * Math.PI) / 180].some((form) => Math.abs(longitude - form) < 1e-6)) return PARIS;
  return longitude && longitude * degreesPerUnit(keys, name);
}

function ellipsoidOf(keys: GeoKeys, system: number | undefined, name: string): string {
  const major = realOf(keys, GEO_KEY.semiMajorAxis);
  if (major) {
    const inverseFlattening = realOf(keys, GEO_KEY.inverseFlattening);
    return `+a=${major} ${inverseFlattening ? `+rf=${inverseFlattening}` : `+b=${realOf(keys, GEO_KEY.semiMinorAxis) ?? major}`}`;
  }
  const code = codeOf(keys, GEO_KEY.ellipsoid);
  if (code) return `+ellps=${ELLIPSOIDS[code] ?? unsupported(name, `the ellipsoid EPSG:${code}`)}`;
  return system ? unsupported(name, `the geographic system EPSG:${system}`) : "+ellps=WGS84";
}
