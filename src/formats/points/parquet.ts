import { type FileMetaData, parquetMetadata, parquetRead, parquetSchema, type SchemaTree } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import type { Warning } from "../../base/errors.js";
import { LON_LAT, normaliseCrs } from "../../geo/crs-name.js";
import { ColumnBuilder } from "../../table/column.js";
import type { Table } from "../../table/table.js";
import { crsFromProjJson, type ProjJson } from "../crs/projjson.js";
import {
  checkLayerSize,
  type LayerFile,
  layerTable,
  leftOutNote,
  type NamedColumn,
  notPoints,
  shortestFloat,
  unknownSystemNote,
  withGeometry,
} from "./layer.js";
import { localSpelling } from "./parquet-times.js";
import { wkbPoint } from "./wkb.js";

/** What GeoParquet says of a column. An absent `crs` is longitude and latitude, and null is an unknown system. */
interface GeometryColumn {
  name: string;
  encoding: string;
  crs?: ProjJson | string | null;
  covering?: { bbox?: { xmin?: string[] } };
}

type Place = Uint8Array | { x: number; y: number } | Place[] | null | undefined;

function noteOf({ key_value_metadata: notes }: FileMetaData, wanted: string): string | undefined {
  return notes?.find(({ key }) => key === wanted)?.value;
}

/** From GeoParquet's note, or from Parquet's own type for geometry. */
function geometryOf(metadata: FileMetaData, fields: SchemaTree[]): GeometryColumn | undefined {
  const geo = JSON.parse(noteOf(metadata, "geo") ?? "null");
  if (geo) return { ...geo.columns[geo.primary_column], name: geo.primary_column };
  for (const { name, logical_type: type } of fields.map(({ element }) => element)) {
    if (type?.type !== "GEOMETRY" && type?.type !== "GEOGRAPHY") continue;
    const text = type.crs?.startsWith("projjson:") ? noteOf(metadata, type.crs.slice("projjson:".length)) : type.crs;
    const crs = text?.startsWith("{") ? JSON.parse(text) : text?.replace(/^srid:/i, "EPSG:") || undefined;
    return { name, encoding: "WKB", crs: crs === "EPSG:0" ? null : crs };
  }
  return undefined;
}

function systemOf({ crs }: GeometryColumn, name: string, warnings: Warning[]): string | null {
  if (crs === undefined) return LON_LAT;
  if (crs === null || typeof crs === "string") return crs && normaliseCrs(crs);
  const system = crsFromProjJson(crs);
  if (system === null) warnings.push(unknownSystemNote(name, String(crs.name)));
  return system;
}

function placeOf(place: Place, name: string): [number, number] {
  if (place instanceof Uint8Array) return wkbPoint(place, name);
  if (Array.isArray(place)) return place.length > 1 ? notPoints(name, "groups of points") : placeOf(place[0], name);
  return [place?.x ?? Number.NaN, place?.y ?? Number.NaN];
}

/** Turns a stored value into a cell. Old writers do not mark their text as such. */
function cellMaker({ element }: SchemaTree, local: (instant: Date) => unknown): (value: unknown) => unknown {
  const type = element.logical_type;
  const isInstant = type?.type === "TIMESTAMP" && type.isAdjustedToUTC;
  const decoder = new TextDecoder();
  return (value) => {
    if (typeof value === "number") return element.type === "FLOAT" ? shortestFloat(value) : value;
    if (value instanceof Uint8Array) return decoder.decode(value);
    return isInstant && value instanceof Date ? local(value) : value;
  };
}

export async function readParquet(file: LayerFile): Promise<Table> {
  const buffer = Uint8Array.from(file.bytes).buffer;
  const metadata = parquetMetadata(buffer, { geoparquet: false });
  const fields = parquetSchema(metadata).children;
  const rowCount = Number(metadata.num_rows);
  checkLayerSize(rowCount, fields.length, file);
  const asStored = (bytes: Uint8Array): Uint8Array => bytes;
  const parsers = { geometryFromBytes: asStored, geographyFromBytes: asStored };
  /** One column and one group of rows at a time, so that few values wait as objects. */
  const readColumn = async (column: string, take: (row: number, value: unknown) => void): Promise<void> => {
    let row = 0;
    for (const group of metadata.row_groups) {
      const range = { rowStart: row, rowEnd: row + Number(group.num_rows) };
      const pieces: ArrayLike<unknown>[] = [];
      const onChunk = ({ columnData }: { columnData: ArrayLike<unknown> }): number => pieces.push(columnData);
      await parquetRead({
        file: buffer,
        metadata,
        columns: [column],
        ...range,
        compressors,
        parsers,
        utf8: false,
        onChunk,
      });
      if (range.rowEnd > rowCount || pieces.reduce((end, { length }) => end + length, row) !== range.rowEnd) break;
      for (const piece of pieces) for (let k = 0; k < piece.length; k++) take(row++, piece[k]);
    }
    if (row !== rowCount) throw new Error("a column has other than the stated number of rows");
  };

  const geometry = geometryOf(metadata, fields);
  const local = localSpelling(metadata);
  const columns: NamedColumn[] = [];
  const nested: string[] = [];
  for (const field of fields) {
    const { name, repetition_type: repetition, logical_type: type } = field.element;
    if (name === geometry?.name || name === geometry?.covering?.bbox?.xmin?.[0]) continue;
    if (field.children.length > 0 || repetition === "REPEATED" || /^GEO/.test(type?.type ?? "")) {
      nested.push(name);
      continue;
    }
    const [builder, cellOf] = [new ColumnBuilder(rowCount), cellMaker(field, local)];
    await readColumn(name, (row, value) => builder.set(row, cellOf(value)));
    columns.push([name, builder.finish(rowCount)]);
  }
  const warnings = leftOutNote(file.name, nested, "lists, records and further geometries are not read");
  const table = layerTable(columns, rowCount, { warnings }, file.name);
  if (!geometry) return table;
  if (!/^(?:WKB|point|multipoint)$/.test(geometry.encoding)) notPoints(file.name, "lines or polygons");
  const coordinates = new Float64Array(2 * rowCount);
  await readColumn(geometry.name, (row, place) => coordinates.set(placeOf(place as Place, file.name), 2 * row));
  return withGeometry(table, { coordinates, crs: systemOf(geometry, file.name, warnings) });
}
