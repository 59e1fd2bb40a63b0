import { clamp } from "../numeric/statistics.js";
import { isGeographic, transformer } from "./crs.js";
import { finiteBounds } from "./extent.js";
import type { Frame } from "./frame.js";
import type { Grid, Raster } from "./grid.js";
import { nearLongitude } from "./longitude.js";
import type { Window } from "./raster-series.js";

/** In cells. A point on the raster's rim is inside, also when the header was rounded. */
const RIM = 1e-6;

type Cells = (cell: number) => number;

/**
 * Reads the first band at points in input coordinates: bilinear between cell centres, or the nearest cell.
 * NaN outside the raster and in cells without data. A raster without a system is in the input's.
 * `isVoid` names further values that are no data.
 */
export async function rasterSampler(
  raster: Raster,
  frame: Frame,
  options: { nearest?: boolean; isVoid?: (value: number) => boolean } = {},
): Promise<(points: Float64Array) => Float64Array> {
  const { grid } = raster;
  const { values } = raster.bands[0];
  const { isVoid } = options;
  const valueAt: Cells = isVoid ? (cell) => (isVoid(values[cell]) ? Number.NaN : values[cell]) : (cell) => values[cell];
  const { toCells, wraps } = await cellLocator(grid, frame);
  return (points) => {
    const places = toCells(points);
    const result = new Float64Array(points.length / 2).fill(Number.NaN);
    for (let i = 0; i < result.length; i++) {
      const across = places[2 * i];
      const down = places[2 * i + 1];
      if (!(wraps ? Number.isFinite(across) : within(across, grid.columns)) || !within(down, grid.rows)) continue;
      const own = valueAt(cellIndex(down, grid.rows) * grid.columns + cellIndex(across, grid.columns));
      result[i] = options.nearest || Number.isNaN(own) ? own : bilinear(grid, valueAt, across - 0.5, down - 0.5, wraps);
    }
    return result;
  };
}

/** Turns points in input coordinates into columns and rows from the grid's corner. `wraps` says that it circles the world. */
async function cellLocator(
  grid: Grid,
  frame: Frame,
): Promise<{ toCells: (points: Float64Array) => Float64Array; wraps: boolean }> {
  const toRaster = await transformer(frame.crs, grid.crs);
  const degrees = grid.crs === null || frame.crs === null ? frame.kind === "degrees" : await isGeographic(grid.crs);
  const width = grid.columns * grid.cellWidth;
  const across = (x: number): number =>
    ((degrees ? nearLongitude(x, grid.west + width / 2) : x) - grid.west) / grid.cellWidth;
  return {
    toCells: (points) =>
      toRaster(points).map((value, p) => (p % 2 === 0 ? across(value) : (grid.north - value) / grid.cellHeight)),
    wraps: degrees && Math.abs(width - 360) < grid.cellWidth / 2,
  };
}

/** The cells that sampling reads anywhere among some points. Null if those lie off the grid. */
export async function windowAround(grid: Grid, frame: Frame, points: Float64Array): Promise<Window | null> {
  const { toCells, wraps } = await cellLocator(grid, frame);
  const { west, south, east, north } = finiteBounds(toCells(points));
  const span = (from: number, to: number, count: number): number[] =>
    [Math.floor(from - 1), Math.ceil(to + 1)].map((at) => clamp(at, 0, count));
  const [left, right] =
    wraps && (west < 1 || east > grid.columns - 1) ? [0, grid.columns] : span(west, east, grid.columns);
  const [top, bottom] = span(south, north, grid.rows);
  return right > left && bottom > top ? { left, top, columns: right - left, rows: bottom - top } : null;
}

function within(position: number, count: number): boolean {
  return position >= -RIM && position <= count + RIM;
}

function cellIndex(position: number, count: number): number {
  return clamp(Math.floor(position), 0, count - 1);
}

/** Neighbours without data are left out, and the others' weights rescaled. */
function bilinear(grid: Grid, valueAt: Cells, across: number, down: number, wraps: boolean): number {
  const left = Math.floor(across);
  const top = Math.floor(down);
  let average = 0;
  let weights = 0;
  for (let row = top; row <= top + 1; row++) {
    for (let column = left; column <= left + 1; column++) {
      const inRow = wraps ? (column + grid.columns) % grid.columns : cellIndex(column, grid.columns);
      const value = valueAt(cellIndex(row, grid.rows) * grid.columns + inRow);
      if (Number.isNaN(value)) continue;
      const weight = (1 - Math.abs(across - column)) * (1 - Math.abs(down - row));
      weights += weight;
      // A running mean, so that flat ground comes out exactly flat.
      if (weight > 0) average += (weight / weights) * (value - average);
    }
  }
  return average;
}
