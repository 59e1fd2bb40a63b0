import type { Feature, FeatureCollection } from "geojson";
import { checkKeys } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { countOf, listSome } from "../../base/text.js";
import { startsLikeZip, toBytes } from "../../bytes/bytes.js";
import { asDamage } from "../../bytes/damage.js";
import { parseJson, refuseLongJson } from "../../bytes/json.js";
import { decodeText } from "../../bytes/text.js";
import { crsFromPrj } from "../crs/prj.js";
import { readDbf } from "./dbf.js";
import { holdsPolygons, isShp, readShapes } from "./shp.js";

/** GeoJSON, with the `crs` member of its older form where the file names a system. A geometry may be null. */
export interface AreaCollection extends FeatureCollection {
  crs?: { type: "name"; properties: { name: string } };
}

const GEOMETRY_TYPES = /^(?:(?:Multi)?(?:Point|LineString|Polygon)|GeometryCollection)$/;
/** macOS adds a twin of each file to an archive, under __MACOSX or with a name that starts with "._". */
const MAC_TWIN = /(?:^|[/\\])(?:__MACOSX[/\\]|\._)/;

/** Reads GeoJSON or a zipped shapefile, in its own coordinates. The polygons are checked where they are used. */
export async function readAreas(
  data: Uint8Array | ArrayBuffer | string,
  options: { name?: string } = {},
): Promise<AreaCollection> {
  checkKeys("readAreas", options, ["name"]);
  const { name = "The region file" } = options;
  if (typeof data === "string") return readGeoJson(data, name);
  const bytes = toBytes(data);
  if (isShp(bytes)) refuse(`${name} is only one part of a shapefile. Zip it together with its .dbf and .prj.`);
  if (!startsLikeZip(bytes)) return readGeoJson(bytes, name);
  const { unzipBounded } = await import("../../bytes/zip.js");
  const wanted = (path: string): boolean => /\.(?:shp|shx|dbf|prj|cpg|geojson)$/i.test(path) && !MAC_TWIN.test(path);
  const files = unzipBounded(bytes, name, wanted);
  try {
    return readArchive(files, name);
  } catch (error) {
    throw asDamage(error, "invalid-region", name);
  }
}

function refuse(message: string): never {
  throw new AnisofieldError("invalid-region", message);
}

function readGeoJson(data: Uint8Array | string, name: string): AreaCollection {
  refuseLongJson(data.length, name);
  const text = decodeText(data);
  if (!/^\s*\{/.test(text)) {
    refuse(`${name} is ${text.trim() ? "neither GeoJSON nor a shapefile. Convert it with ogr2ogr" : "empty"}.`);
  }
  const { crs, ...object } = parseJson(text, name) as Record<string, unknown>;
  const named = crs ? { crs: crs as AreaCollection["crs"] } : {};
  const collect = (features: unknown[]): AreaCollection => ({
    type: "FeatureCollection",
    ...named,
    features: features as Feature[],
  });
  if (object.type === "FeatureCollection" && Array.isArray(object.features)) return collect(object.features);
  if (object.type === "Feature") return collect([object]);
  if (typeof object.type === "string" && GEOMETRY_TYPES.test(object.type)) {
    return collect([{ type: "Feature", properties: {}, geometry: object }]);
  }
  return refuse(`${name} is JSON, but not a GeoJSON geometry, Feature or FeatureCollection. Convert it with ogr2ogr.`);
}

function readArchive(files: Map<string, Uint8Array>, name: string): AreaCollection {
  const shapefiles = [...files].filter(([path]) => /\.shp$/i.test(path));
  const geojson = [...files].filter(([path]) => /\.geojson$/i.test(path));
  const layers = shapefiles.length > 0 ? shapefiles.filter(([, shp]) => holdsPolygons(shp)) : geojson;
  if (layers.length === 0) {
    const found = shapefiles.length > 0 ? "only points or lines. Make polygons of them in a GIS" : "no .shp file";
    refuse(`${name} holds ${found}.`);
  }
  if (layers.length > 1) {
    const paths = listSome(layers.map(([path]) => path));
    refuse(
      `${name} holds ${countOf(layers.length, "layer")} of polygons: ${paths}. Zip the one that you want by itself.`,
    );
  }
  const [[path, bytes]] = layers;
  if (shapefiles.length === 0) return readGeoJson(bytes, `${path} in ${name}`);
  const beside = (extension: string): Uint8Array | undefined =>
    [...files].find(([other]) => other.toLowerCase() === path.slice(0, -3).toLowerCase() + extension)?.[1];
  return shapefileAreas(bytes, beside, name);
}

/** `beside` gives the part with an extension, if there is one. */
export function readShapefile(
  shp: Uint8Array,
  beside: (extension: string) => Uint8Array | undefined,
  name: string,
): AreaCollection {
  if (!holdsPolygons(shp)) refuse(`${name} holds only points or lines. Make polygons of them in a GIS.`);
  try {
    return shapefileAreas(shp, beside, name);
  } catch (error) {
    throw asDamage(error, "invalid-region", name);
  }
}

function shapefileAreas(
  shp: Uint8Array,
  beside: (extension: string) => Uint8Array | undefined,
  name: string,
): AreaCollection {
  const sidecar = (extension: string): string => decodeText(beside(extension)?.subarray(0, 2 ** 16) ?? "");
  const shapes = readShapes(shp, name, beside("shx"));
  const dbf = beside("dbf");
  const records = dbf ? readDbf(dbf, sidecar("cpg"), name) : shapes.map(() => ({}));
  if (records.length !== shapes.length) {
    throw new Error(
      `its .shp has ${countOf(shapes.length, "shape")} but its .dbf ${countOf(records.length, "record")}`,
    );
  }
  const features = shapes
    .map((geometry, index) => ({ type: "Feature" as const, properties: records[index], geometry }))
    .filter(({ properties }) => properties !== null) as Feature[];
  const crs = crsFromPrj(sidecar("prj"));
  return { type: "FeatureCollection", ...(crs && { crs: { type: "name", properties: { name: crs } } }), features };
}
