// What the readers of point layers share: their limits, and the way from typed columns to a table.
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { LON_LAT } from "../../geo/crs-name.js";
import { type Column, ColumnBuilder } from "../../table/column.js";
import { settleDecimalMarks } from "../../table/decimal-mark.js";
import { findName } from "../../table/names.js";
import { checkTableSize, listNames, quoted, type Table } from "../../table/table.js";
import { geometryAxes } from "../../table/to-table.js";

/** A compressed file may claim any size, so past `freeCells` it must be large enough to hold what it claims. */
export const LAYER_LIMITS = { bytes: 2 ** 29, cells: 50_000_000, freeCells: 5_000_000, cellsPerByte: 100 } as const;
const POSITIONS_SAMPLED = 1000;

/** A whole file, and what is wanted of it. */
export interface LayerFile {
  bytes: Uint8Array;
  /** For messages. */
  name: string;
  /** One of several layers, by name or counted from 1. */
  sheet?: string | number;
  /** Of a series, only what describes the stations is wanted. */
  stationsOnly?: boolean;
}

export type NamedColumn = [name: string, column: Column];

/** Interleaved coordinates, NaN for a row without a place. The system is null where the file names none. */
export interface Points {
  coordinates: Float64Array;
  crs: string | null;
}

export function refuseLayer(message: string): never {
  throw new AnisofieldError("invalid-table", message);
}

export function notPoints(name: string, kind: string): never {
  return refuseLayer(
    `${name} holds ${kind}, but only single points can be read as a table. Make one point of each feature in a GIS.`,
  );
}

export function checkLayerSize(rows: number, columns: number, { name, bytes }: LayerFile): void {
  const { cells, freeCells, cellsPerByte } = LAYER_LIMITS;
  const limit = Math.min(cells, Math.max(freeCells, cellsPerByte * bytes.length));
  if (!(rows * Math.max(columns, 1) <= limit)) {
    throw new AnisofieldError(
      "table-too-large",
      `${name} has ${countOf(rows, "row")} of ${countOf(columns, "column")}, and the limit for a file of its size is ${countOf(limit, "cell")}. Save only the period and the columns that are needed.`,
    );
  }
  checkTableSize(rows, columns, name);
}

/** The layer that `sheet` names, or else the only one among the `likely`. */
export function chooseLayer(names: string[], likely: string[], { name, sheet }: LayerFile): string {
  if (names.length === 0) refuseLayer(`${name} holds no layer of points and no table.`);
  const candidates = likely.length > 0 ? likely : names;
  if (sheet === undefined && candidates.length === 1) return candidates[0];
  const chosen = sheet === undefined ? undefined : (names[findName(names, String(sheet))] ?? names[Number(sheet) - 1]);
  if (chosen !== undefined) return chosen;
  const problem = sheet === undefined ? "holds several tables" : `has nothing called ${quoted(String(sheet))}`;
  throw new AnisofieldError(
    "missing-sheet",
    `${name} ${problem}. Give one of ${listNames(sheet === undefined ? candidates : names)} to ${option("sheet")}, or, for a table of stations, save it as a file of its own.`,
  );
}

/** The shortest decimal that stands for a 32-bit float: 0.1 rather than 0.10000000149. */
export function shortestFloat(value: number): number {
  for (let digits = 6; digits <= 9 && !Number.isInteger(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export function columnOf(rowCount: number, cell: (row: number) => unknown): Column {
  const builder = new ColumnBuilder(rowCount);
  for (let row = 0; row < rowCount; row++) builder.set(row, cell(row));
  return builder.finish(rowCount);
}

export function leftOutNote(name: string, columns: string[], reason: string): Warning[] {
  if (columns.length === 0) return [];
  return [{ code: "skipped-columns", message: `Left out ${listNames(columns)} of ${name}, since ${reason}.` }];
}

export function unknownSystemNote(name: string, system: string): Warning {
  const message = `${name} gives its coordinate system as ${quoted(system)}, in a form that is not read, so the coordinates are taken as they stand. To fit them in that system, give it to ${option("crs")}.`;
  return { code: "layer-crs-unread", message };
}

export function layerTable(columns: NamedColumn[], rowCount: number, rest: Partial<Table>, name: string): Table {
  if (rowCount === 0) throw new AnisofieldError("no-rows", `${name} has no rows. Give one row for each station.`);
  const [names, cells] = [columns.map(([title]) => title), columns.map(([, column]) => column)];
  settleDecimalMarks(cells);
  const lines = new Int32Array(rowCount).map((_, row) => row + 1);
  return { kind: "table", names, columns: cells, rowCount, lines, lineWord: "row", warnings: [], ...rest };
}

/** Adds the geometry as two last columns, as GeoJSON's is added. */
export function withGeometry(table: Table, { coordinates, crs }: Points): Table {
  const { rowCount } = table;
  const step = Math.ceil(rowCount / POSITIONS_SAMPLED);
  const sample = Array.from({ length: Math.floor(rowCount / step) }, (_, k) => [
    ...coordinates.subarray(2 * k * step, 2 * k * step + 2),
  ]).filter(([x]) => !Number.isNaN(x));
  const [x, y] = geometryAxes(sample, crs === LON_LAT ? null : crs, table.names);
  const axes = [0, 1].map((axis) => columnOf(rowCount, (row) => coordinates[2 * row + axis]));
  return {
    ...table,
    names: [...table.names, x, y],
    columns: [...table.columns, ...axes],
    lineWord: "feature",
    geometry: { x, y, crs },
  };
}
