import type { Database, SqlValue } from "sql.js";
import { AnisofieldError } from "../../base/errors.js";
import { normaliseCrs } from "../../geo/crs-name.js";
import { ColumnBuilder } from "../../table/column.js";
import type { Table } from "../../table/table.js";
import { crsFromPrj } from "../crs/prj.js";
import {
  checkLayerSize,
  chooseLayer,
  type LayerFile,
  layerTable,
  leftOutNote,
  type NamedColumn,
  withGeometry,
} from "./layer.js";
import { wkbPoint } from "./wkb.js";

/** The bytes of a geometry's envelope, by the code in its flags. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const EMPTY_FLAG = 0x10;
/** Where SQLite's header says which kind of journal is in use. */
const JOURNAL_BYTES = [18, 20];

type Row = Record<string, SqlValue>;

function query(database: Database, sql: string, ...parameters: SqlValue[]): Row[] {
  const [{ columns, values } = { columns: [], values: [] }] = database.exec(sql, parameters);
  return values.map((row) => Object.fromEntries(columns.map((column, k) => [column, row[k]])));
}

function placeOf(blob: unknown, name: string): [number, number] {
  if (blob === null) return [Number.NaN, Number.NaN];
  const envelope = blob instanceof Uint8Array && blob[0] === 0x47 && ENVELOPE_BYTES[(blob[3] >> 1) & 7];
  if (typeof envelope !== "number") throw new Error("a geometry is damaged");
  const bytes = blob as Uint8Array;
  return bytes[3] & EMPTY_FLAG ? [Number.NaN, Number.NaN] : wkbPoint(bytes.subarray(8 + envelope), name);
}

/** The definition is preferred, since it also serves where its code is not in our list. 0 and −1 stand for no system. */
function systemOf(database: Database, id: SqlValue): string | null {
  if (id === 0 || id === -1) return null;
  const [system] = query(database, "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", id);
  if (!system) throw new Error(`it lacks its coordinate system ${id}`);
  const wkt = [system.definition, system.definition_12_063].find((text) => /^\s*[A-Z]+\s*\[/.test(String(text)));
  if (wkt) return crsFromPrj(String(wkt));
  const { organization, organization_coordsys_id: code } = system;
  return /^none$/i.test(String(organization)) ? null : normaliseCrs(`${organization}:${code}`);
}

function readLayer(database: Database, file: LayerFile): Table {
  const has = (table: string): boolean =>
    query(database, "SELECT 1 FROM sqlite_master WHERE name = ?", table).length > 0;
  if (!has("gpkg_contents")) {
    throw new AnisofieldError(
      "not-a-table",
      `${file.name} is an SQLite database, but no GeoPackage. Convert it with ogr2ogr out.gpkg FILE TABLE, or export the table as CSV.`,
    );
  }
  const contents = query(
    database,
    "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')",
  );
  // QGIS keeps its styles in a table of attributes.
  const names = contents.map((row) => String(row.table_name)).filter((name) => name !== "layer_styles");
  const geometries = has("gpkg_geometry_columns") ? query(database, "SELECT * FROM gpkg_geometry_columns") : [];
  const ofType = (type: RegExp): string[] =>
    geometries.filter((row) => type.test(String(row.geometry_type_name))).map((row) => String(row.table_name));
  const points = ofType(/POINT/i);
  const layer = chooseLayer(names, points.length > 0 ? points : ofType(/^GEOMETRY$/i), file);
  const geometry = geometries.find((row) => row.table_name === layer);

  const from = `FROM "${layer.replaceAll('"', '""')}"`;
  const rowCount = Number(query(database, `SELECT count(*) AS count ${from}`)[0].count);
  const rows = database.prepare(`SELECT * ${from}`);
  const fields = rows.getColumnNames();
  checkLayerSize(rowCount, fields.length, file);
  const place = fields.findIndex((field) => field.toLowerCase() === String(geometry?.column_name).toLowerCase());
  if (geometry && place < 0) throw new Error("its column of geometry is missing");
  const builders = fields.map(() => new ColumnBuilder(rowCount));
  const coordinates = new Float64Array(geometry ? 2 * rowCount : 0);
  const binary = new Set<number>();
  // The declarations lack the option that keeps the digits of long whole numbers.
  const cells = rows.get.bind(rows) as (parameters: null, options: { useBigInt: true }) => unknown[];
  for (let row = 0; row < rowCount; row++) {
    if (!rows.step()) throw new Error("a table is cut short");
    for (const [k, value] of cells(null, { useBigInt: true }).entries()) {
      if (geometry && k === place) coordinates.set(placeOf(value, file.name), 2 * row);
      else if (value instanceof Uint8Array) binary.add(k);
      else builders[k].set(row, value);
    }
  }
  const columns = fields.flatMap((field, k): NamedColumn[] =>
    (geometry && k === place) || binary.has(k) ? [] : [[field, builders[k].finish(rowCount)]],
  );
  const warnings = leftOutNote(
    file.name,
    [...binary].map((k) => fields[k]),
    "binary data are not read",
  );
  const table = layerTable(columns, rowCount, { warnings, sheets: { read: layer, names } }, file.name);
  return geometry ? withGeometry(table, { coordinates, crs: systemOf(database, geometry.srs_id) }) : table;
}

export async function readGeoPackage(file: LayerFile): Promise<Table> {
  const sqlite = await (await import("sql.js")).default();
  // A file that was last written with a write-ahead log opens only as one without.
  const database = new sqlite.Database(Uint8Array.from(file.bytes).fill(1, ...JOURNAL_BYTES));
  try {
    return readLayer(database, file);
  } finally {
    database.close();
  }
}
