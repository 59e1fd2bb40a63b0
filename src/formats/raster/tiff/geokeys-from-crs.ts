import { describeCrs } from "../../../geo/crs.js";
import { isWkt } from "../../../geo/crs-name.js";
import { unitName } from "../../../geo/proj-string.js";
import { crsParts, type Datum } from "../../crs/crs-parts.js";
import { wktOf } from "../../crs/wkt-writer.js";
import { GEO_KEY, type GeoKeys, MODEL, PIXEL_IS_AREA, UNIT_CODES, USER_DEFINED, WKT_CITATION } from "./geokeys.js";

const DEGREE = 9102;

/** An EPSG code where there is one, else the projection's parameters, else WKT. */
export async function geoKeysFromCrs(crs: string): Promise<GeoKeys> {
  const system = await describeCrs(crs);
  const { epsg, metresPerUnit } = system;
  const geographic = metresPerUnit === null;
  const keys: GeoKeys = new Map([
    [GEO_KEY.modelType, geographic ? MODEL.geographic : MODEL.projected],
    [GEO_KEY.rasterType, PIXEL_IS_AREA],
  ]);
  if (epsg !== null && epsg < USER_DEFINED) {
    return keys.set(geographic ? GEO_KEY.geographicSystem : GEO_KEY.projectedSystem, epsg);
  }
  const parts = isWkt(system.name) ? null : await crsParts(system);
  if (parts && geographic) return addDatum(keys, parts.datum);
  if (!parts?.projection || geographic) {
    return keys
      .set(GEO_KEY.modelType, USER_DEFINED)
      .set(GEO_KEY.projectedCitation, WKT_CITATION + (await wktOf(system)));
  }
  keys.set(GEO_KEY.projectedSystem, USER_DEFINED).set(GEO_KEY.projection, USER_DEFINED);
  keys.set(GEO_KEY.method, parts.projection.method.geotiff);
  for (const [parameter, value] of parts.projection.values) keys.set(parameter.keys[0], [value]);
  const unit = [...UNIT_CODES].find(([, name]) => name === unitName(metresPerUnit))?.[0];
  keys.set(GEO_KEY.linearUnit, unit ?? USER_DEFINED);
  if (!unit) keys.set(GEO_KEY.linearUnitSize, [metresPerUnit]);
  return addDatum(keys, parts.datum);
}

function addDatum(keys: GeoKeys, datum: Datum): GeoKeys {
  keys.set(GEO_KEY.geographicSystem, datum.epsg ?? USER_DEFINED).set(GEO_KEY.angularUnit, DEGREE);
  if (datum.epsg !== null) return keys;
  keys.set(GEO_KEY.datum, USER_DEFINED).set(GEO_KEY.ellipsoid, USER_DEFINED);
  keys.set(GEO_KEY.semiMajorAxis, [datum.semiMajorAxis]).set(GEO_KEY.primeMeridian, [datum.primeMeridian]);
  if (datum.inverseFlattening === 0) keys.set(GEO_KEY.semiMinorAxis, [datum.semiMajorAxis]);
  else keys.set(GEO_KEY.inverseFlattening, [datum.inverseFlattening]);
  return datum.toWgs84 ? keys.set(GEO_KEY.toWgs84, datum.toWgs84) : keys;
}
