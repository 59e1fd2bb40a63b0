import type { Band, Grid, Raster } from "./grid.js";

/** A rectangle of a grid's cells, counted from its north-west corner. */
export interface Window {
  left: number;
  top: number;
  columns: number;
  rows: number;
}

/** A run of a file's bands or steps, counted from 0, within a window. */
export interface RasterPart {
  first: number;
  count: number;
  window: Window;
}

/** When a slice is for, in milliseconds since 1970. With an `end`, `time` is the start of its period. */
export interface SliceTime {
  time: number;
  end?: number;
}

/** One quantity on one grid at many times, which is read only where and when it is needed. */
export interface RasterSeries {
  grid: Grid;
  count: number;
  /** One for each slice. Null if the slices do not say when they are for. */
  times: SliceTime[] | null;
  unit?: string;
  /** The window's cells, row by row from the north. NaN is no data. */
  read(slice: number, window: Window): Promise<Band["values"]>;
}

/** Which end of its period a time of day stands at. */
export type TimeMarks = "start" | "end";

/** How the readings' dates were matched with rasters. A fit keeps this, so that its maps are matched in the same way. */
export interface Timing {
  /** The date or time of a replicate, where its name does not say it. A fit without replicates has the name "". */
  stamps: [name: string, stamp: string][];
  /** The length of a reading's period. Null for the day, month or year that its date names. */
  seconds: number | null;
  marks: TimeMarks;
  /** Added to the readings' times to give the rasters'. */
  shiftSeconds: number;
  /** `first` is the date of the first slice, where the slices have none of their own. */
  rasters: { name: string; marks: TimeMarks; first?: string }[];
}

export function wholeWindow({ columns, rows }: Pick<Grid, "columns" | "rows">): Window {
  return { left: 0, top: 0, columns, rows };
}

export function windowGrid(grid: Grid, { left, top, columns, rows }: Window): Grid {
  return { ...grid, west: grid.west + left * grid.cellWidth, north: grid.north - top * grid.cellHeight, columns, rows };
}

/** The grid stays the whole raster's. */
export function partOf({ grid, bands }: Raster, part: RasterPart | undefined): Raster {
  if (!part) return { grid, bands };
  const own = bands.slice(part.first, part.first + part.count);
  return {
    grid,
    bands: own.map((band) => ({ ...band, values: cropped(band.values, wholeWindow(grid), part.window) })),
  };
}

/** The cells of the window `inner`, from those of a window that holds it. */
export function cropped(values: Band["values"], outer: Window, inner: Window): Band["values"] {
  const result = values.slice(0, inner.columns * inner.rows);
  for (let row = 0; row < inner.rows; row++) {
    const from = (inner.top - outer.top + row) * outer.columns + inner.left - outer.left;
    result.set(values.subarray(from, from + inner.columns), row * inner.columns);
  }
  return result;
}
