// From the user's tables to one row for each reading, and the dates among those rows.
import type { FitOptions, Table } from "anisofield";
import { arrangeTable } from "../../../../src/stations/arrange.js";
import { coordinatePairs } from "../../../../src/stations/coordinates.js";
import { timeColumns } from "../../../../src/stations/wide.js";
import { hasStationColumns } from "../../../../src/stations/wide-stations.js";
import { isDateName } from "../../../../src/table/dates.js";
import { groupLabels, type Labels, labelsOf, relabel } from "../../../../src/table/groups.js";
import { idColumns } from "../../../../src/table/names.js";
import { STACKED } from "../names.js";
import { type Source, tableOf } from "./sources.js";

export interface TableRequest extends Pick<FitOptions, "dateOrder"> {
  gauges: Source;
  stations?: Source;
  sheet?: string;
}

export interface Tables {
  readings: Table;
  stations?: Table;
}

/** Fewer columns of dates than this are offered as they are. */
const LEAST_STACKED = 3;
/** A table has several dates if it has under this many gauges for each row. */
const REPEATED_BELOW = 0.75;
const MOST_SHEETS_SEARCHED = 6;

export const hasPlaces = (table: Table): boolean => coordinatePairs(table).length > 0;

export function isWide({ readings, stations }: Tables): boolean {
  const dateColumns = timeColumns(readings.names)?.columns.length ?? 0;
  return (
    dateColumns >= LEAST_STACKED || ((stations ?? readings.stationTable) !== undefined && hasStationColumns(readings))
  );
}

export function arranged(
  { readings, stations }: Tables,
  options: Pick<FitOptions, "wide" | "dateOrder" | "where">,
): Table {
  return arrangeTable(readings, { ...options, value: STACKED, stations });
}

/** Whether the second table gives the places that the first lacks. */
export function joins(readings: Table, stations: Table): boolean {
  if (hasPlaces(readings) || !hasPlaces(stations)) return false;
  try {
    arranged({ readings, stations }, { wide: hasStationColumns(readings) });
    return true;
  } catch {
    return false;
  }
}

/** Readings without places may find them on another sheet of their workbook. */
export async function readTables({ gauges, stations, sheet }: TableRequest): Promise<Tables> {
  const readings = await tableOf(gauges, sheet);
  if (hasPlaces(readings)) return { readings };
  if (stations) return { readings, stations: await tableOf(stations) };
  for (const other of readings.sheets?.names.slice(0, MOST_SHEETS_SEARCHED) ?? []) {
    const table = await tableOf(gauges, other).catch(() => undefined);
    if (table && joins(readings, table)) return { readings, stations: table };
  }
  return { readings };
}

/** Each row's text in several columns, joined. A row with a blank in any of them has none. */
function joinedLabels(columns: Labels[]): Labels {
  const known = new Map<string, number>();
  const index = columns[0].index.map((_, row) => {
    if (columns.some((column) => column.index[row] < 0)) return -1;
    const text = columns.map((column) => column.names[column.index[row]]).join(", ");
    if (!known.has(text)) known.set(text, known.size);
    return known.get(text) as number;
  });
  return { names: [...known.keys()], index };
}

/** A table that lists each gauge once is one map, whatever its dates. */
export function repeatsGauges(table: Table): boolean {
  const [pair] = coordinatePairs(table);
  const columns = pair ? [pair.x, pair.y] : idColumns(table.names).slice(0, 1);
  if (columns.length === 0) return true;
  const gauges = joinedLabels(columns.map((column) => labelsOf(table.columns[column])));
  return gauges.names.length < REPEATED_BELOW * table.rowCount;
}

/** The table's dates, and each row's. Null if no column is named like a date. */
export function datesOf(table: Table, dateOrder?: FitOptions["dateOrder"]): Labels | null {
  const columns = table.names.flatMap((name, column) => (isDateName(name) ? [column] : []));
  if (columns.length === 0) return null;
  const parts = columns.map((column) => groupLabels(table, column, dateOrder));
  if (parts.length === 1) return parts[0];
  const named = parts.map(({ names, index }, k) => ({
    index,
    names: names.map((name) => `${table.names[columns[k]]} ${name.padStart(2, "0")}`),
  }));
  const dates = joinedLabels(named);
  return relabel(dates, dates.names);
}
