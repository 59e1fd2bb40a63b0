import type { Feature, Geometry, Position } from "geojson";
import { transformer } from "../../geo/crs.js";
import { LON_LAT } from "../../geo/crs-name.js";
import type { Band } from "../../geo/grid.js";
import { mapRegion, type Region } from "../../geo/polygon.js";
import { csvCell, refuseColumnClash } from "../../table/csv-writer.js";
import { cellText, type Table } from "../../table/table.js";
import { cutAtDateLine } from "./date-line.js";
import { toGeoJsonPlaces } from "./geojson-places.js";

// Records with results added, as JSON, CSV and GeoJSON.

export type Properties = Record<string, unknown>;

/** A cell that reads back as the same text is a number; ids such as 028468 stay text. */
export function tableRecords(table: Table): Properties[] {
  const cell = (column: number, row: number): unknown => {
    const text = cellText(table, column, row);
    return text === "" ? null : /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/.test(text) ? Number(text) : text;
  };
  return Array.from({ length: table.rowCount }, (_, row) =>
    Object.fromEntries(table.names.map((name, c) => [name, cell(c, row)])),
  );
}

function namesOf(records: readonly Properties[]): string[] {
  return [...new Set(records.flatMap(Object.keys))];
}

/** Refuses records that already have a property of a band's name. */
export function withBands(records: readonly Properties[], bands: readonly Band[]): Properties[] {
  refuseColumnClash(
    { names: namesOf(records) },
    bands.map(({ name }) => name),
  );
  return records.map((record, i) => ({
    ...record,
    ...Object.fromEntries(bands.map(({ name, values }) => [name, Number.isFinite(values[i]) ? values[i] + 0 : null])),
  }));
}

/** The records' own columns, then the bands. Nested values are written as JSON text. */
export function* recordsCsv(records: readonly Properties[], bands: readonly Band[]): Generator<string> {
  const names = [...namesOf(records), ...bands.map(({ name }) => name)];
  const rows = withBands(records, bands);
  const cell = (value: unknown): string =>
    csvCell(typeof value === "number" || typeof value === "string" || value == null ? value : JSON.stringify(value));
  yield `${names.map(csvCell).join(",")}\n`;
  for (const row of rows) yield `${names.map((name) => (Object.hasOwn(row, name) ? cell(row[name]) : "")).join(",")}\n`;
}

function positions(points: Float64Array): Position[] {
  return Array.from({ length: points.length / 2 }, (_, i) => [points[2 * i], points[2 * i + 1]]);
}

/** In lon/lat where the system is known. A point without a place has no geometry. */
export async function pointGeometries(points: Float64Array, crs: string | null): Promise<(Geometry | null)[]> {
  const placed = positions((await toGeoJsonPlaces(crs))(points));
  return placed.map((coordinates) => (coordinates.every(Number.isFinite) ? { type: "Point", coordinates } : null));
}

export async function regionGeometries(regions: readonly Region[], crs: string | null): Promise<(Geometry | null)[]> {
  const toDegrees = await transformer(crs, LON_LAT);
  const round = await toGeoJsonPlaces(crs && LON_LAT);
  const placed = (region: Region): Region =>
    crs === null ? region : cutAtDateLine(mapRegion(region, toDegrees), crs !== LON_LAT);
  const closed = (ring: Position[]): Position[] => [...ring, ring[0]];
  return regions.map((region) => {
    const coordinates = placed(region).map((polygon) => polygon.map((ring) => closed(positions(round(ring)))));
    return region.length > 0 ? { type: "MultiPolygon", coordinates } : null;
  });
}

export function* featureCollectionText(
  geometries: readonly (Geometry | null)[],
  records: readonly Properties[],
): Generator<string> {
  yield '{"type":"FeatureCollection","features":[';
  for (const [i, geometry] of geometries.entries()) {
    const feature: Feature<Geometry | null> = { type: "Feature", geometry, properties: records[i] };
    yield `${i > 0 ? "," : ""}\n${JSON.stringify(feature)}`;
  }
  yield "\n]}\n";
}
