import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, formatNumber } from "../base/text.js";
import { describeCrs, isGeographic, transformer } from "./crs.js";
import { crsLabel } from "./crs-name.js";
import { describeBounds, finiteBounds } from "./extent.js";
import { type Frame, metresPerLength } from "./frame.js";
import { fittedToGlobe, stationExtent } from "./globe-grid.js";
import { aroundLongitude, longitudeArc } from "./longitude.js";
import { type Bounds, convexHull, cornersOf } from "./polygon.js";
import { KM_PER_DEGREE } from "./stereographic.js";

/** A north-up lattice of cells. `west` and `north` are its outer corner. */
export interface Grid {
  west: number;
  north: number;
  cellWidth: number;
  cellHeight: number;
  columns: number;
  rows: number;
  /** An EPSG code, proj string or WKT; null when unknown. */
  crs: string | null;
}

/** One quantity on a grid. */
export interface Band {
  name: string;
  /** Row by row, the northern row first. NaN is no data. */
  values: Float32Array | Float64Array;
  unit?: string;
}

/** What a predicted map is of, which NetCDF records. */
export interface RasterAbout {
  quantity: string;
  unit: string | null;
  isRain: boolean;
  standardName?: string;
  history: string;
  /** Its ISO date or time, if that is what its name is. */
  stamp: string;
  /** The length of its period, where its date does not say it, and the end at which its time stands. */
  seconds: number | null;
  marks?: "start" | "end";
}

/** Named quantities on one grid. */
export interface Raster {
  grid: Grid;
  bands: Band[];
  about?: RasterAbout;
}

export interface GridOptions {
  frame: Frame;
  /** The places to cover, in input coordinates. */
  points: Float64Array;
  /** They are the outline of a region, and no stations. */
  isOutline?: boolean;
  /** In the frame's unit of length. */
  cell: number;
  /** The grid's system. Default: the input's. */
  crs?: string;
}

export const MOST_GRID_CELLS = 50_000_000;
const STEPS_PER_SIDE = 32;

export function gridBounds({ west, north, cellWidth, cellHeight, columns, rows }: Grid): Bounds {
  return { west, north, east: west + columns * cellWidth, south: north - rows * cellHeight };
}

export function columnCentres({ west, cellWidth, columns }: Grid): Float64Array {
  return new Float64Array(columns).map((_, column) => west + (column + 0.5) * cellWidth);
}

export function rowCentres({ north, cellHeight, rows }: Grid): Float64Array {
  return new Float64Array(rows).map((_, row) => north - (row + 0.5) * cellHeight);
}

export function cellCentres(grid: Grid, firstRow = 0, rowCount = grid.rows - firstRow): Float64Array {
  const points = new Float64Array(2 * grid.columns * rowCount);
  for (let row = firstRow, at = 0; row < firstRow + rowCount; row++) {
    for (let column = 0; column < grid.columns; column++) {
      points[at++] = grid.west + (column + 0.5) * grid.cellWidth;
      points[at++] = grid.north - (row + 0.5) * grid.cellHeight;
    }
  }
  return points;
}

/** The smallest grid of square cells that covers the points, centred on them. */
export async function gridOver(options: GridOptions): Promise<Grid> {
  const { frame, cell } = options;
  if (!(cell > 0 && Number.isFinite(cell))) {
    throw new AnisofieldError("invalid-grid", `The cell size must be a positive number, not ${cell}.`);
  }
  const { points, size, crs } =
    options.crs === undefined ? inInputSystem(options) : await inSystem(options.crs, options);
  const bounds = finiteBounds(points);
  if (!(bounds.east >= bounds.west)) {
    throw new AnisofieldError("invalid-grid", `The region has no place in ${crsLabel(crs ?? "the grid's system")}.`);
  }
  const count = (length: number): number => Math.max(1, Math.ceil(length / size - 1e-7));
  const columns = count(bounds.east - bounds.west);
  const rows = count(bounds.north - bounds.south);
  if (columns * rows > MOST_GRID_CELLS) {
    const enough = 1.05 * cell * Math.sqrt((columns * rows) / MOST_GRID_CELLS);
    throw new AnisofieldError(
      "grid-too-large",
      `Cells of ${cell} ${frame.lengthUnit} over ${describeBounds(bounds)} make ${countOf(columns, "column")} × ` +
        `${countOf(rows, "row")} = ${countOf(columns * rows, "cell")}; the limit is ` +
        `${countOf(MOST_GRID_CELLS, "cell")}. Use cells of at least ${formatNumber(enough)} ${frame.lengthUnit}.`,
      { columns, rows },
    );
  }
  const west = (bounds.west + bounds.east - columns * size) / 2;
  const north = (bounds.south + bounds.north + rows * size) / 2;
  const grid = { west, north, cellWidth: size, cellHeight: size, columns, rows, crs };
  return frame.geometry === "sphere" && (await isGeographic(crs)) ? fittedToGlobe(grid) : grid;
}

interface Cover {
  points: Float64Array;
  /** A cell's side in the grid's own unit. */
  size: number;
  crs: string | null;
}

function inInputSystem({ frame, points, cell, isOutline }: GridOptions): Cover {
  if (!frame.centre) return { points, size: cell, crs: frame.crs };
  const cover = { size: cell / KM_PER_DEGREE, crs: frame.crs };
  if (frame.geometry !== "sphere") return { ...cover, points: aroundLongitude(points, frame.centre[0]) };
  const bounds = isOutline ? finiteBounds(points) : stationExtent(points, frame.centre[0]);
  return { ...cover, points: cornersOf({ ...bounds, east: Math.min(bounds.east, bounds.west + 360) }) };
}

async function inSystem(crs: string, options: GridOptions): Promise<Cover> {
  const { frame, cell } = options;
  const system = await describeCrs(crs);
  const metres = await metresPerLength(frame);
  if (frame.crs === null || metres === null) {
    throw new AnisofieldError(
      "missing-crs",
      `The map cannot be put in ${crsLabel(system.name)}, since the stations' own system is not known. Fit with ${option("crs")}.`,
    );
  }
  const input = inInputSystem(options);
  if (system.name === frame.crs) return input;
  if (frame.geometry === "sphere" && system.metresPerUnit === null) return { ...input, crs: system.name };
  const points = (await transformer(frame.crs, system.name))(outline(input.points));
  const size = (cell * metres) / (system.metresPerUnit ?? 1000 * KM_PER_DEGREE);
  if (system.metresPerUnit !== null) return { points, size, crs: system.name };
  return { points: aroundLongitude(points, longitudeArc(points).middle), size, crs: system.name };
}

/** Points along the convex hull, whose straight sides bend in another system. */
function outline(points: Float64Array): Float64Array {
  const hull = convexHull(points);
  const result = new Float64Array(hull.length * STEPS_PER_SIDE);
  for (let i = 0; i < hull.length; i++) {
    const step = (hull[(i + 2) % hull.length] - hull[i]) / STEPS_PER_SIDE;
    for (let k = 0; k < STEPS_PER_SIDE; k++) result[k * hull.length + i] = hull[i] + k * step;
  }
  return result;
}
