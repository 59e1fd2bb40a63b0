// What filling a record needs to remember of its table: the stations, the times, and the rows that have no value.

import type { Labels } from "../table/groups.js";

/** Cells by the name of their column. Null is an empty one. */
export type Cells = Record<string, (number | string | null)[]>;

export interface SeriesOutline {
  /** Every time that the table names, with or without readings. */
  times: string[];
  /** A row for each station: its id and place, and each covariate that never changes there. */
  stations: Cells;
  /** Where covariates change with time: the rows without a value, by their station and time, with their own covariates. */
  gaps: { station: number[]; time: number[]; cells: Cells };
}

/** One column of the whole table. */
export interface SeriesColumn {
  name: string;
  cells: Float64Array | Labels | string[];
}

function cellOf({ cells }: SeriesColumn, row: number): number | string | null {
  if ("index" in cells) return cells.names[cells.index[row]] ?? null;
  return Number.isNaN(cells[row]) ? null : cells[row];
}

/** Tells stations apart by their ids, or else by their places. */
export function stationKey(id: string | number | null | undefined, x: unknown, y: unknown): string {
  return id === null || id === undefined ? `${x} ${y}` : String(id);
}

/** `rows` are those that were used, and then those that lack only their value. The first three columns are id, x and y. */
export function outlineSeries(
  [id, x, y]: [SeriesColumn | null, SeriesColumn, SeriesColumn],
  covariates: SeriesColumn[],
  times: Labels,
  { used, lacking }: { used: Int32Array; lacking: Int32Array },
): SeriesOutline {
  const gaps = lacking.filter((row) => times.index[row] >= 0 && cellOf(x, row) !== null && cellOf(y, row) !== null);
  const rows = Int32Array.from([...used, ...gaps]).sort();
  const keyOf = (row: number): string => stationKey(id && cellOf(id, row), cellOf(x, row), cellOf(y, row));
  const known = new Map<string, number>();
  const firsts: number[] = [];
  const stationOf = new Int32Array(times.index.length);
  for (const row of rows) {
    const key = keyOf(row);
    if (!known.has(key)) known.set(key, firsts.push(row) - 1);
    stationOf[row] = known.get(key) as number;
  }
  const cellsAt = (columns: SeriesColumn[], own: Iterable<number>): Cells =>
    Object.fromEntries(columns.map((column) => [column.name, Array.from(own, (row) => cellOf(column, row))]));
  const stations = cellsAt([...(id ? [id] : []), x, y], firsts);
  const changing = covariates.filter((column) => {
    if (Object.hasOwn(stations, column.name)) return false;
    const seen = firsts.map((): number | string | null => null);
    const changes = new Set<number>();
    for (const row of rows) {
      const [station, cell] = [stationOf[row], cellOf(column, row)];
      seen[station] ??= cell;
      if (cell !== null && cell !== seen[station]) changes.add(station);
    }
    stations[column.name] = seen.map((cell, station) => (changes.has(station) ? null : cell));
    return changes.size > 0;
  });
  const kept = changing.length > 0 ? gaps : [];
  return {
    times: times.names,
    stations,
    gaps: {
      station: Array.from(kept, (row) => stationOf[row]),
      time: Array.from(kept, (row) => times.index[row]),
      cells: cellsAt(changing, kept),
    },
  };
}
