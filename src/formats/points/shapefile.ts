import { countOf } from "../../base/text.js";
import { viewOf } from "../../bytes/bytes.js";
import { decodeText } from "../../bytes/text.js";
import type { Table } from "../../table/table.js";
import { crsFromPrj } from "../crs/prj.js";
import { readDbf } from "../vector/dbf.js";
import { holdsPolygons, isShp, shapeRecords } from "../vector/shp.js";
import { columnOf, layerTable, type NamedColumn, notPoints, refuseLayer, withGeometry } from "./layer.js";

/** Plain, with heights and with measures. */
const POINT_SHAPES = [1, 11, 21];
const MULTI_POINT_SHAPES = [8, 18, 28];
const NULL_SHAPE = 0;

/** The file of the same name with another extension, given in lower case and without its dot. */
export type Beside = (extension: string) => Uint8Array | undefined;

export function holdsPoints(shp: Uint8Array): boolean {
  return isShp(shp) && [...POINT_SHAPES, ...MULTI_POINT_SHAPES].includes(viewOf(shp).getInt32(32, true));
}

function placeOf(record: DataView, name: string): [number, number] {
  const type = record.getInt32(0, true);
  const isMulti = MULTI_POINT_SHAPES.includes(type);
  if (!isMulti && type !== NULL_SHAPE && !POINT_SHAPES.includes(type))
    throw new Error("a record of its .shp is damaged");
  const count = isMulti ? record.getUint32(36, true) : Number(type !== NULL_SHAPE);
  if (count > 1) notPoints(name, "groups of points");
  const at = isMulti ? 40 : 4;
  return count === 0 ? [Number.NaN, Number.NaN] : [record.getFloat64(at, true), record.getFloat64(at + 8, true)];
}

const sidecar = (beside: Beside, extension: string): string =>
  decodeText(beside(extension)?.subarray(0, 2 ** 16) ?? "");

/** The records that are not marked as deleted, each under its own number. */
function attributeTable(records: (Record<string, unknown> | null)[], name: string): Table {
  const kept = records.flatMap((record, index) => (record ? [{ record, index }] : []));
  const columns = Object.keys(kept[0]?.record ?? {}).map(
    (field): NamedColumn => [field, columnOf(kept.length, (row) => kept[row].record[field])],
  );
  return layerTable(columns, kept.length, { lines: Int32Array.from(kept, ({ index }) => index + 1) }, name);
}

export function readDbase(dbf: Uint8Array, beside: Beside, name: string): Table {
  return attributeTable(readDbf(dbf, sidecar(beside, "cpg"), name), name);
}

export function readPointShapefile(shp: Uint8Array, beside: Beside, name: string): Table {
  if (holdsPolygons(shp)) notPoints(name, "polygons");
  if (!holdsPoints(shp)) notPoints(name, "lines or other shapes");
  const dbf =
    beside("dbf") ??
    refuseLayer(`${name} is a shapefile without its .dbf. Keep the .shp, .shx, .dbf and .prj together, or zip them.`);
  const records = readDbf(dbf, sidecar(beside, "cpg"), name);
  const coordinates = new Float64Array(2 * records.length);
  let count = 0;
  for (const record of shapeRecords(shp, beside("shx"))) {
    if (count < records.length && records[count]) coordinates.set(placeOf(record, name), 2 * count);
    count++;
  }
  if (count !== records.length) {
    throw new Error(`its .shp has ${countOf(count, "shape")} but its .dbf ${countOf(records.length, "record")}`);
  }
  return withGeometry(attributeTable(records, name), {
    coordinates: coordinates.filter((_, i) => records[i >> 1]),
    crs: crsFromPrj(sidecar(beside, "prj")),
  });
}
