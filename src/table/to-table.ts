import { AnisofieldError } from "../base/errors.js";
import { ColumnBuilder } from "./column.js";
import { settleDecimalMarks } from "./decimal-mark.js";
import { nameKey } from "./names.js";
import { checkTableSize, quoted, type Table, type TableData } from "./table.js";

export type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function invalid(message: string): AnisofieldError {
  return new AnisofieldError("invalid-table", message);
}

function build(names: string[], rowCount: number, cell: (column: number, row: number) => unknown): Table {
  checkTableSize(rowCount, names.length, "The table");
  const columns = names.map((_, column) => {
    const builder = new ColumnBuilder(rowCount);
    for (let row = 0; row < rowCount; row++) builder.set(row, cell(column, row));
    return builder.finish(rowCount);
  });
  settleDecimalMarks(columns);
  const lines = new Int32Array(rowCount).map((_, row) => row + 1);
  return { kind: "table", names, columns, rowCount, lines, lineWord: "row", warnings: [] };
}

function keysOf(rows: readonly Fields[]): string[] {
  const keys = new Set<string>();
  for (const row of rows) for (const key of Object.keys(row)) keys.add(key);
  return [...keys];
}

function own(row: Fields, key: string): unknown {
  return Object.hasOwn(row, key) ? row[key] : null;
}

function fromRows(rows: readonly unknown[]): Table {
  const stray = rows.findIndex((row) => !isObject(row));
  if (stray >= 0) throw invalid(`Row ${stray + 1} is not an object. Give rows such as { x: 1, y: 2, rain: 3 }.`);
  const names = keysOf(rows as Fields[]);
  return build(names, rows.length, (column, row) => own(rows[row] as Fields, names[column]));
}

function fromColumns(data: Fields): Table {
  const names = Object.keys(data);
  const arrays = names.map((name) => {
    const array = data[name];
    if (Array.isArray(array) || (ArrayBuffer.isView(array) && "length" in array)) return array as ArrayLike<unknown>;
    throw invalid(`Column ${quoted(name)} is not an array. Give rows, columns of one length, or GeoJSON points.`);
  });
  const odd = arrays.findIndex((array) => array.length !== arrays[0].length);
  if (odd >= 0) {
    throw invalid(
      `Column ${quoted(names[odd])} has ${arrays[odd].length} values but ${quoted(names[0])} has ${arrays[0].length}. Give columns of one length.`,
    );
  }
  return build(names, arrays[0]?.length ?? 0, (column, row) => arrays[column][row]);
}

/** Empty for a feature without a place. */
function positionOf(feature: unknown, index: number): number[] {
  if (!isObject(feature)) throw invalid(`Feature ${index + 1} is not a GeoJSON feature.`);
  if (!isObject(feature.geometry)) return [];
  const { type, coordinates } = feature.geometry;
  const single = type === "MultiPoint" && Array.isArray(coordinates) && coordinates.length === 1;
  if (type !== "Point" && !single) {
    const kind = typeof type === "string" ? `a ${quoted(type)}` : "of no type";
    throw invalid(`Feature ${index + 1} is ${kind}, but only points can be read as a table. Give one Point per row.`);
  }
  const position = single ? coordinates[0] : coordinates;
  if (Array.isArray(position) && position.length !== 1 && position.every((part) => typeof part !== "object" || !part)) {
    return position;
  }
  throw invalid(`Feature ${index + 1} has damaged coordinates. A Point needs [x, y].`);
}

/** The system in the `crs` member of old GeoJSON, or null for longitude and latitude. */
function namedSystem(collection: Fields): string | null {
  const name = isObject(collection.crs) && isObject(collection.crs.properties) ? collection.crs.properties.name : null;
  if (typeof name !== "string" || /CRS:?84$/i.test(name)) return null;
  const code = /EPSG.{0,20}?[:/](\d+)$/i.exec(name)?.[1];
  return code === "4326" ? null : code ? `EPSG:${code}` : name;
}

/** Free names for the coordinates of points: lon and lat, unless their system or their size says otherwise. */
export function geometryAxes(positions: number[][], crs: string | null, names: string[]): string[] {
  const beyondDegrees = positions.filter(([x, y]) => Math.abs(x) > 360 || Math.abs(y) > 360).length;
  let axes = crs !== null || beyondDegrees > positions.length / 2 ? ["x", "y"] : ["lon", "lat"];
  const taken = new Set(names.map(nameKey));
  while (axes.some((axis) => taken.has(nameKey(axis)))) axes = axes.map((axis) => `geometry_${axis}`);
  return axes;
}

function fromFeatures(collection: Fields): Table {
  const features = collection.type === "Feature" ? [collection] : collection.features;
  if (!Array.isArray(features)) throw invalid("The FeatureCollection has no list of features.");
  const positions = Array.from(features, positionOf);
  const rows = features.map(({ id, properties }: Fields) => {
    const fields = isObject(properties) ? properties : {};
    return id === undefined || Object.hasOwn(fields, "id") ? fields : { id, ...fields };
  });
  const keys = keysOf(rows);
  const crs = namedSystem(collection);
  const axes = geometryAxes(positions, crs, keys);
  const table = build([...keys, ...axes], rows.length, (column, row) =>
    column < keys.length ? own(rows[row], keys[column]) : positions[row][column - keys.length],
  );
  return { ...table, lineWord: "feature", geometry: { x: axes[0], y: axes[1], crs } };
}

/** Any of the forms of a table, checked. */
export function toTable(data: TableData): Table {
  return (data as Table | null)?.kind === "table" ? (data as Table) : tableOfValues(data);
}

/** From rows, columns or GeoJSON points. */
export function tableOfValues(data: unknown): Table {
  if (Array.isArray(data)) return fromRows(data);
  if (!isObject(data) || ArrayBuffer.isView(data) || data instanceof ArrayBuffer || data instanceof Promise) {
    throw invalid("The data must be rows, columns or GeoJSON points. For a file's contents, await readTable first.");
  }
  return data.type === "FeatureCollection" || data.type === "Feature" ? fromFeatures(data) : fromColumns(data);
}
