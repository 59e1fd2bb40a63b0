import { clamp } from "../numeric/statistics.js";
import { isGeographic, transformer } from "./crs.js";
import type { Frame } from "./frame.js";
import type { Grid, Raster } from "./grid.js";
import { nearLongitude } from "./longitude.js";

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
  const toRaster = await transformer(frame.crs, grid.crs);
  const degrees = grid.crs === null || frame.crs === null ? frame.kind === "degrees" : await isGeographic(grid.crs);
  const width = grid.columns * grid.cellWidth;
  const wraps = degrees && Math.abs(width - 360) < grid.cellWidth / 2;
  return (points) => {
    const places = toRaster(points);
    const result = new Float64Array(points.length / 2).fill(Number.NaN);
    for (let i = 0; i < result.length; i++) {
      const x = degrees ? nearLongitude(places[2 * i], grid.west + width / 2) : places[2 * i];
      const across = (x - grid.west) / grid.cellWidth;
      const down = (grid.north - places[2 * i + 1]) / grid.cellHeight;
      if (!(wraps ? Number.isFinite(across) : within(across, grid.columns)) || !within(down, grid.rows)) continue;
      const own = valueAt(cellIndex(down, grid.rows) * grid.columns + cellIndex(across, grid.columns));
      result[i] = options.nearest || Number.isNaN(own) ? own : bilinear(grid, valueAt, across - 0.5, down - 0.5, wraps);
    }
    return result;
  };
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
