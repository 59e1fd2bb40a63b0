import { AnisofieldError } from "../../../base/errors.js";
import { describeCrs } from "../../../geo/crs.js";
import { normaliseCrs } from "../../../geo/crs-name.js";
import { formatProjString, METRES_PER_UNIT, type ProjTerms, parseProjString } from "../../../geo/proj-string.js";
import { isLength, METHODS } from "../../crs/projection-methods.js";
import { GEO_KEY, type GeoKeys, MODEL, UNIT_CODES, USER_DEFINED, WKT_CITATION } from "./geokeys.js";

const ELLIPSOID_CODES: Record<number, string> = { 7004: "bessel", 7008: "clrk66", 7019: "GRS80", 7022: "intl" };
/** Datum 6xxx belongs to the geographic system 4xxx, and projections 160xx and 161xx are the zones of UTM. */
const DATUM_TO_SYSTEM = -2000;
const [UTM_NORTH, UTM_SOUTH] = [16000, 16100];

/** The system that a GeoTIFF's keys describe; null when they describe none. */
export async function crsFromGeoKeys(keys: GeoKeys, name: string): Promise<string | null> {
  const model = keys.get(GEO_KEY.modelType);
  const listed = codeOf(keys, model === MODEL.geographic ? GEO_KEY.geographicSystem : GEO_KEY.projectedSystem);
  if (listed) return `EPSG:${listed}`;
  const citation = [...keys.values()].find((value) => typeof value === "string" && value.includes(WKT_CITATION));
  if (citation) return normaliseCrs(String(citation).split(WKT_CITATION)[1].replace(/\|.*/s, ""));
  if (model === MODEL.geographic) return `+proj=longlat ${formatProjString(await datumTerms(keys))}`;
  if (model !== MODEL.projected) return null;
  const metres = metresPerUnit(keys, name);
  const unit = metres === 1 ? "+units=m" : `+to_meter=${metres}`;
  return `${formatProjString(projectionTerms(keys, metres, name))} ${formatProjString(await datumTerms(keys))} ${unit}`;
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
    `${name} uses ${what}, which is not supported. Reproject it with gdalwarp -t_srs EPSG:4326.`,
  );
}

function metresPerUnit(keys: GeoKeys, name: string): number {
  const code = codeOf(keys, GEO_KEY.linearUnit);
  if (!code) return realOf(keys, GEO_KEY.linearUnitSize) ?? 1;
  return METRES_PER_UNIT.get(UNIT_CODES.get(code) ?? "") ?? unsupported(name, `the unit of length EPSG:${code}`);
}

function projectionTerms(keys: GeoKeys, metres: number, name: string): ProjTerms {
  const projection = codeOf(keys, GEO_KEY.projection) ?? 0;
  for (const base of [UTM_NORTH, UTM_SOUTH]) {
    const zone = projection - base;
    if (zone >= 1 && zone <= 60)
      return parseProjString(`+proj=utm +zone=${zone} ${base === UTM_SOUTH ? "+south" : ""}`);
  }
  const code = codeOf(keys, GEO_KEY.method);
  const variants = METHODS.filter((method) => method.geotiff === code);
  if (variants.length === 0) unsupported(name, `the projection with GeoTIFF code ${code ?? projection}`);
  const terms: ProjTerms = new Map([["proj", variants[0].proj]]);
  for (const parameter of variants.flatMap((method) => method.parameters)) {
    const value = realOf(keys, ...parameter.keys);
    if (value !== undefined) terms.set(parameter.term, String(isLength(parameter) ? value * metres : value));
  }
  const { wkt } = variants[0];
  if (wkt === "Hotine_Oblique_Mercator") terms.set("no_uoff", "");
  if (wkt === "Lambert_Conformal_Conic_1SP") terms.set("lat_1", terms.get("lat_0") ?? "0");
  if (wkt === "Polar_Stereographic") terms.set("lat_0", Number(terms.get("lat_ts")) < 0 ? "-90" : "90");
  return terms;
}

async function datumTerms(keys: GeoKeys): Promise<ProjTerms> {
  const datum = codeOf(keys, GEO_KEY.datum) ?? 0;
  const system = codeOf(keys, GEO_KEY.geographicSystem) ?? (datum > 6100 ? datum + DATUM_TO_SYSTEM : undefined);
  const listed = system && (await describeCrs(`EPSG:${system}`).catch(() => null));
  const terms = parseProjString(listed ? listed.definition : ellipsoidOf(keys));
  terms.delete("proj");
  const shift = keys.get(GEO_KEY.toWgs84);
  if (Array.isArray(shift)) terms.set("towgs84", shift.join(","));
  const meridian = realOf(keys, GEO_KEY.primeMeridian);
  return meridian && !terms.has("pm") ? terms.set("pm", String(meridian)) : terms;
}

function ellipsoidOf(keys: GeoKeys): string {
  const major = realOf(keys, GEO_KEY.semiMajorAxis);
  if (!major) return `+ellps=${ELLIPSOID_CODES[codeOf(keys, GEO_KEY.ellipsoid) ?? 0] ?? "WGS84"}`;
  const inverseFlattening = realOf(keys, GEO_KEY.inverseFlattening);
  return `+a=${major} ${inverseFlattening ? `+rf=${inverseFlattening}` : `+b=${realOf(keys, GEO_KEY.semiMinorAxis) ?? major}`}`;
}
