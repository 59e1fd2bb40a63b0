// A raster as its file stores it, and the steps from there to values on a north-up grid.
import { AnisofieldError } from "../../base/errors.js";
import type { Band, Grid } from "../../geo/grid.js";

/** The outer corner of the first cell, and the steps to the next column and row. */
export interface Placement {
  x: number;
  y: number;
  stepX: number;
  stepY: number;
}

/** What a file or its sidecar says of a band. A cell's value is its stored number × scale + offset. */
export interface BandFacts {
  name?: string;
  unit?: string;
  noData?: number;
  scale?: number;
  offset?: number;
}

/** From GDAL's six numbers: x, its steps by column and by row, then the same for y. */
export function affinePlacement([x, stepX, xByRow, y, yByColumn, stepY]: number[], name: string): Placement {
  if (Math.abs(xByRow) + Math.abs(yByColumn) > 1e-9 * Math.abs(stepX)) {
    throw new AnisofieldError("unsupported-raster", `${name} is rotated or sheared. Make it north-up with gdalwarp.`);
  }
  return { x, y, stepX, stepY };
}

/** For a placement that was given by the centre of the first cell. */
export function fromCentre({ x, y, stepX, stepY }: Placement): Placement {
  return { x: x - stepX / 2, y: y - stepY / 2, stepX, stepY };
}

export function northUpGrid({ x, y, stepX, stepY }: Placement, columns: number, rows: number): Omit<Grid, "crs"> {
  const [west, north] = [Math.min(x, x + columns * stepX), Math.max(y, y + rows * stepY)];
  return { west, north, cellWidth: Math.abs(stepX), cellHeight: Math.abs(stepY), columns, rows };
}

export function turnNorthUp(values: Band["values"], columns: number, { stepX, stepY }: Placement): void {
  // Reversing everything flips both axes.
  if (stepY > 0) values.reverse();
  if (stepY > 0 === stepX < 0) return;
  for (let start = 0; start < values.length; start += columns) values.subarray(start, start + columns).reverse();
}

/** Blanks the cells where a mask is zero. There is one mask for each band, or one for all. */
export function applyMasks(bands: Band["values"][], masks: Band["values"][]): void {
  bands.forEach((values, band) => {
    const mask = masks[band] ?? masks[0];
    for (let i = 0; i < values.length; i++) if (mask[i] === 0) values[i] = Number.NaN;
  });
}

/** Tells a band's no-data value, which files often write with too few digits or in another precision than the cells. */
function matcherOf(noData: number, singlePrecision: boolean): (value: number) => boolean {
  if (Math.abs(noData) > 3.4e38) return (value) => value * Math.sign(noData) > 3.4e38;
  const marker = singlePrecision ? Math.fround(noData) : noData;
  return (value) => value === marker;
}

/** The band's values, with NaN for no data. `furtherNoData` may be stored numbers or values. `stored` may be reused. */
export function physicalBand(
  stored: Band["values"],
  index: number,
  { name, unit, noData = Number.NaN, scale = 1, offset = 0 }: BandFacts,
  { singlePrecision, furtherNoData }: { singlePrecision: boolean; furtherNoData: readonly number[] },
): Band {
  if (!Number.isFinite(scale + offset)) throw new Error("its scale or offset is not a number");
  const values = scale === 1 && offset === 0 ? stored : new Float64Array(stored.length);
  const isDeclared = matcherOf(noData, singlePrecision);
  const further = furtherNoData.map((marker) => matcherOf(marker, singlePrecision));
  for (let i = 0; i < values.length; i++) {
    const number = stored[i];
    const value = number * scale + offset;
    let missing = isDeclared(number) || !Number.isFinite(value);
    for (const isMarker of further) missing ||= isMarker(number) || isMarker(value);
    values[i] = missing ? Number.NaN : value;
  }
  return { name: name || `band${index + 1}`, values, ...(unit && { unit }) };
}
