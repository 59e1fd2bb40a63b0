import type { Warning } from "../base/errors.js";
import { countOf, listSome } from "../base/text.js";
import { type Region, type Ring, regionBounds } from "./polygon.js";
import { nestRings, uniteRings } from "./polygon-union.js";
import { cleanPolygon, invalidRegion, loopWarnings, resolution } from "./region-check.js";

/** One feature of a GeoJSON file. */
export interface Area {
  region: Region;
  properties: Record<string, unknown>;
}

interface Reading {
  /** The system named by the old-style `crs` member. */
  crs: string | null;
  warnings: Warning[];
}

type Json = Record<string, unknown>;

const MOST_NESTING = 16;
const MOST_VERTICES = 5_000_000;
const WITHOUT_AREA: unknown[] = ["Point", "MultiPoint", "LineString", "MultiLineString"];

function isObject(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function listAt(value: unknown, place: string, items: string): unknown[] {
  if (!Array.isArray(value))
    throw invalidRegion(place, `must hold a list of ${items}. Check the nesting of its brackets.`);
  return value;
}

function readRing(value: unknown, place: string): Ring {
  const positions = listAt(value, place, "positions");
  const ring = new Float64Array(2 * positions.length);
  for (const [i, position] of positions.entries()) {
    if (!Array.isArray(position) || typeof position[0] !== "number" || typeof position[1] !== "number") {
      const remedy = "Give two numbers, [x, y], and check the nesting of the brackets.";
      throw invalidRegion(place, `has a bad coordinate at position ${i + 1}. ${remedy}`);
    }
    ring[2 * i] = position[0];
    ring[2 * i + 1] = position[1];
  }
  return ring;
}

/** The unchecked rings of each polygon in a geometry. */
function readGeometry(geometry: unknown, place: string, depth: number): Region {
  if (geometry === null || geometry === undefined) return [];
  const { type, coordinates, geometries } = isObject(geometry) ? geometry : ({} as Json);
  if (WITHOUT_AREA.includes(type)) return [];
  if (type === "GeometryCollection") {
    if (depth === MOST_NESTING) throw invalidRegion(place, `nests collections over ${MOST_NESTING} deep. Flatten it.`);
    return listAt(geometries, place, "geometries").flatMap((part) => readGeometry(part, place, depth + 1));
  }
  if (type !== "Polygon" && type !== "MultiPolygon") {
    throw invalidRegion(
      place,
      "is not a GeoJSON geometry. Give a Polygon, MultiPolygon, Feature or FeatureCollection.",
    );
  }
  const polygons = type === "Polygon" ? [coordinates] : listAt(coordinates, place, "polygons");
  return polygons.map((rings, index) => {
    const name = polygonName(place, index, polygons.length);
    return listAt(rings, name, "rings").map((ring, k) => readRing(ring, `${name}, ring ${k + 1}`));
  });
}

function polygonName(place: string, index: number, count: number): string {
  return count > 1 ? `${place}, polygon ${index + 1}` : place;
}

/** A feature's id comes first among its properties, as feature_id where a property has taken its name. */
function withId(own: Json, id: unknown): Json {
  if ((typeof id !== "string" && typeof id !== "number") || own.id === id) return own;
  return { [Object.hasOwn(own, "id") ? "feature_id" : "id"]: id, ...own };
}

function readFeature(feature: unknown, label: string): Area & { place: string } {
  const wrapped = isObject(feature) && (feature.type === "Feature" || "geometry" in feature);
  const own = wrapped && isObject(feature.properties) ? feature.properties : {};
  const properties = wrapped ? withId(own, feature.id) : own;
  const name = properties.name ?? properties.NAME ?? properties.Name;
  const place = typeof name === "string" ? `${label} (${JSON.stringify(name.slice(0, 60))})` : label;
  return { region: readGeometry(wrapped ? feature.geometry : feature, place, 0), properties, place };
}

function crsName({ crs }: Json): string | null {
  if (typeof crs === "string") return crs;
  if (!isObject(crs) || !isObject(crs.properties)) return null;
  const { name, code } = crs.properties;
  if (typeof name === "string") return name;
  return typeof code === "number" || typeof code === "string" ? `EPSG:${code}` : null;
}

function checkSize(regions: Region[]): void {
  const vertices = regions.flat(2).reduce((count, ring) => count + ring.length / 2, 0);
  if (vertices <= MOST_VERTICES) return;
  const sizes = `${countOf(vertices, "vertex", "vertices")}, over the limit of ${countOf(MOST_VERTICES, "vertex", "vertices")}`;
  throw invalidRegion("the region", `has ${sizes}. Simplify it in a GIS.`);
}

function cleanRegion(region: Region, place: string, looped: string[]): Region {
  return region
    .map((rings, index) => cleanPolygon(rings, polygonName(place, index, region.length), looped))
    .filter((polygon) => polygon.length > 0);
}

/**
 * Each polygonal feature with its properties, checked and cleaned. Features may overlap or share edges.
 * `keepEmpty` keeps the features without a polygon too, with an empty region.
 */
export function areasFromGeoJson(object: unknown, { keepEmpty = false } = {}): Reading & { areas: Area[] } {
  if (!isObject(object)) throw invalidRegion("the region", "is not a GeoJSON object. Parse the file's text first.");
  const features =
    object.type === "FeatureCollection"
      ? listAt(object.features, "the collection", "features").map((item, i) => readFeature(item, `feature ${i + 1}`))
      : [readFeature(object, "the region")];
  checkSize(features.map(({ region }) => region));
  const areas: Area[] = [];
  const looped: string[] = [];
  const skipped: string[] = [];
  for (const { region: given, properties, place } of features) {
    const region = cleanRegion(given, place, looped);
    if (region.length > 0 || keepEmpty) areas.push({ region, properties });
    if (region.length === 0) skipped.push(place);
  }
  if (skipped.length === features.length) {
    throw invalidRegion("the region", "holds no Polygon or MultiPolygon. Convert lines to polygons in a GIS.");
  }
  const warnings = loopWarnings(looped);
  if (skipped.length > 0) {
    const message = `${keepEmpty ? "No answer for" : "Left out"} ${countOf(skipped.length, "feature")} without a polygon: ${listSome(skipped)}. Only polygons have an area.`;
    warnings.push({ code: "features-skipped", message });
  }
  return { areas, crs: crsName(object), warnings };
}

/** The union of all the polygons in a GeoJSON object. */
export function regionFromGeoJson(object: unknown): Reading & { region: Region } {
  const { areas, crs, warnings } = areasFromGeoJson(object);
  const all = areas.flatMap(({ region }) => region);
  if (all.length === 1) return { region: all, crs, warnings };
  // Loose enough to close the hairline gaps that rounded coordinates leave between neighbours.
  const united = nestRings(uniteRings(all.flat(), resolution(regionBounds(all), 1e-7)));
  return { region: united.length > 0 ? united : all, crs, warnings };
}

/** Checks a region given as GeoJSON or as rings. Its polygons may still overlap. */
export function checkRegion(given: unknown): { region: Region; warnings: Warning[] } {
  if (!Array.isArray(given)) {
    const { areas, warnings } = areasFromGeoJson(given);
    return { region: areas.flatMap(({ region }) => region), warnings };
  }
  const isPolygon = (rings: unknown): boolean =>
    Array.isArray(rings) && rings.length > 0 && rings.every((ring) => ring instanceof Float64Array);
  if (given.length === 0 || !given.every(isPolygon)) {
    throw invalidRegion(
      "the region",
      "must be GeoJSON, or a list of polygons that are each a list of Float64Array rings.",
    );
  }
  checkSize([given]);
  const looped: string[] = [];
  return { region: cleanRegion(given, "the region", looped), warnings: loopWarnings(looped) };
}
