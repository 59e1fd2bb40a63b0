import type { FeatureCollection } from "geojson";
import { invalidOption } from "../base/checks.js";
import { AnisofieldError, type Warning } from "../base/errors.js";
import { countOf, listSome } from "../base/text.js";
import type { Timing } from "../geo/raster-series.js";
import { type Column, normalText, pickRows, writtenText } from "./column.js";

/** A table that keeps its cells as they were written. Read them with `cellText`. */
export interface Table {
  kind: "table";
  names: string[];
  columns: Column[];
  rowCount: number;
  /** Where each row stood in its source, counted from 1. */
  lines: Int32Array;
  /** Lines among the rows that hold only separators. */
  emptyLines?: number[];
  /** What `lines` counts. */
  lineWord: "line" | "row" | "feature";
  /** The row of units under the header, by column name. */
  units?: [name: string, unit: string][];
  /** The columns that hold GeoJSON coordinates, and the system that the file names. */
  geometry?: { x: string; y: string; crs: string | null };
  /** The sheet of a workbook that was read, and all its sheets that hold anything. */
  sheets?: { read: string; names: string[] };
  /** The numbers that the file's own legend gives for a trace of rain, by column name. */
  traceCodes?: [name: string, code: string][];
  /** The table of stations that the file holds in its comments. */
  stationTable?: Table;
  /** Set once a station table is joined, date columns are stacked and rows are filtered, so that none is done twice. */
  arranged?: boolean;
  /** How the rows were matched with rasters that have a slice for each date. */
  timing?: Timing;
  warnings: Warning[];
}

/** A table that was read from a file, rows as objects, columns as arrays, or GeoJSON points. */
export type TableData = Table | readonly object[] | Readonly<Record<string, ArrayLike<unknown>>> | FeatureCollection;

export const TABLE_LIMITS = { columns: 50_000, cells: 100_000_000 };

export function checkTableSize(rows: number, columns: number, name: string): void {
  if (columns <= TABLE_LIMITS.columns && rows * columns <= TABLE_LIMITS.cells) return;
  const limit =
    columns > TABLE_LIMITS.columns ? countOf(TABLE_LIMITS.columns, "column") : countOf(TABLE_LIMITS.cells, "cell");
  throw new AnisofieldError("table-too-large", `${name} has more than ${limit}. Split it, or drop unused columns.`);
}

/** A cell's text, with a number given a decimal point. `column` is an index or an exact name. */
export function cellText(table: Table, column: number | string, row: number): string {
  const cells = table.columns[typeof column === "string" ? table.names.indexOf(column) : column];
  if (!cells)
    throw new AnisofieldError(
      "missing-column",
      `The table has no column ${quoted(String(column))}. It has ${listNames(table.names)}.`,
    );
  if (cells.forms[row] === undefined)
    throw invalidOption(`The table has no row ${row}. Its ${countOf(table.rowCount, "row")} count from 0.`);
  return normalText(cells, row);
}

export function selectRows(table: Table, rows: ArrayLike<number>): Table {
  const lines = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) lines[i] = table.lines[rows[i]];
  return {
    ...table,
    columns: table.columns.map((column) => pickRows(column, rows)),
    rowCount: rows.length,
    lines,
    emptyLines: undefined,
  };
}

/** "line 12". */
export function rowPlace(table: Table, row: number): string {
  return `${table.lineWord} ${table.lines[row]}`;
}

/** A user's text inside a message: quoted, on one line, and short. */
export function quoted(text: string): string {
  return `"${(text.length > 60 ? `${text.slice(0, 57)}...` : text).replace(/\p{Cc}+/gu, " ")}"`;
}

export function listNames(names: readonly string[], most = 12): string {
  return listSome(names.map(quoted), most);
}

/** "A12 (line 3), B7 (line 9) and 4 more". `idColumn` is −1 when there is none. A stacked line is named once. */
export function listRows(table: Table, idColumn: number, rows: ArrayLike<number>): string {
  const shown = new Map<number, string>();
  let listed = 0;
  for (; listed < rows.length; listed++) {
    const row = rows[listed];
    if (shown.has(table.lines[row])) continue;
    if (shown.size === 8) break;
    const id = idColumn < 0 ? "" : writtenText(table.columns[idColumn], row);
    shown.set(table.lines[row], id ? `${quoted(id).slice(1, -1)} (${rowPlace(table, row)})` : rowPlace(table, row));
  }
  return (
    [...shown.values()].join(", ") +
    (listed < rows.length ? ` and ${countOf(rows.length - listed, "more", "more")}` : "")
  );
}
