import { importMeshIn } from "../../../mesh/import.js";
import type { Mesh } from "../../../mesh/mesh.js";
import {
  ANY_NUMBER,
  checkedNumber,
  checkedPair,
  invalidOption,
  isWithin,
  oneGiven,
  POSITIVE,
} from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { isSoundGrid } from "../../formats/raster/checks.js";
import { isSphere } from "../../geo/geometry.js";
import { cellCentres, type Grid, MOST_GRID_CELLS, type Raster } from "../../geo/grid.js";
import { type Bounds, boundsOf } from "../../geo/polygon.js";
import type { SimulateOptions } from "./types.js";

/** Where values are wanted. */
export interface SimulationSites {
  count: number;
  bounds: Bounds;
  grid: Grid | null;
  /** The user's own mesh. */
  mesh: Mesh | null;
  /** Interleaved. A grid's are made only when asked for. */
  points(): Float64Array;
}

const MOST_DRAWS = 1_000_000;
export const SURFACE_NAMES = ["range", "kappa", "ratio", "azimuthDegrees", "v", "sigma"] as const;

export function isRaster(value: unknown): value is Raster {
  return typeof value === "object" && value !== null && "grid" in value;
}

function gridFromSize(options: SimulateOptions): Grid {
  const [columns, rows] = checkedPair("size", options.size, { from: 1, to: Infinity, whole: true });
  const onSphere = isSphere(options.crs);
  if (onSphere && options.cell === undefined && options.origin === undefined)
    return { west: -180, north: 90, cellWidth: 360 / columns, cellHeight: 180 / rows, columns, rows, crs: null };
  const cell = checkedNumber("cell", options.cell ?? 1, POSITIVE);
  const [west, south] = checkedPair("origin", options.origin ?? (onSphere ? [-180, -90] : [0, 0]), ANY_NUMBER);
  return { west, north: south + rows * cell, cellWidth: cell, cellHeight: cell, columns, rows, crs: null };
}

function checkedGrid(grid: Grid | undefined): Grid {
  if (!grid || !isSoundGrid(grid)) {
    throw invalidOption("A grid needs finite west and north, and positive cellWidth, cellHeight, columns and rows.");
  }
  for (const side of ["cellWidth", "cellHeight"] as const) checkedNumber(side, grid[side], POSITIVE);
  return { ...grid, crs: grid.crs ?? null };
}

function checkedPoints(at: SimulateOptions["at"]): Float64Array {
  const nested = typeof at?.[0] === "object";
  if (typeof at !== "object" || !at?.length || (!nested && at.length % 2 !== 0)) {
    throw invalidOption("at must hold one place or more, as pairs [x, y] or flat: x0, y0, x1, y1, ...");
  }
  return new Float64Array(nested ? 2 * at.length : at.length).map((_, k) => {
    const value = nested ? (at[k >> 1] as ArrayLike<number> | null)?.[k % 2] : at[k];
    if (isWithin(value, ANY_NUMBER)) return value;
    return checkedNumber(`The ${"xy"[k % 2]} of place ${k >> 1} in at (counting from 0)`, value, ANY_NUMBER);
  });
}

function gridPlaces(grid: Grid, mesh: Mesh | null): SimulationSites {
  const { west, north, cellWidth, cellHeight, columns, rows } = grid;
  const bounds = {
    west: west + cellWidth / 2,
    east: west + (columns - 0.5) * cellWidth,
    north: north - cellHeight / 2,
    south: north - (rows - 0.5) * cellHeight,
  };
  let centres: Float64Array | undefined;
  return { count: columns * rows, bounds, grid, mesh, points: () => (centres ??= cellCentres(grid)) };
}

function scatteredPlaces(points: Float64Array, mesh: Mesh | null): SimulationSites {
  return { count: points.length / 2, bounds: boundsOf(points), grid: null, mesh, points: () => points };
}

export function placesFrom(options: SimulateOptions): SimulationSites {
  const kind = oneGiven(options, ["size", "grid", "at"]);
  const stray = (["cell", "origin"] as const).find((name) => options[name] !== undefined && kind !== "size");
  if (stray) throw invalidOption(`${stray} goes with size. Give size too, or leave ${stray} out.`);
  const mesh = options.mesh === undefined ? null : importMeshIn(options.crs, options.mesh);
  if (kind === "at") return scatteredPlaces(checkedPoints(options.at), mesh);
  if (kind) return gridPlaces(kind === "size" ? gridFromSize(options) : checkedGrid(options.grid), mesh);
  if (mesh) return scatteredPlaces(mesh.vertices, mesh);
  const raster = SURFACE_NAMES.map((name) => options[name]).find(isRaster);
  if (raster) return gridPlaces(checkedGrid(raster.grid), null);
  throw invalidOption("There is nowhere to simulate. Give size, grid, at or mesh.");
}

/** The number of draws, once it is known that they fit in memory. */
export function checkedDraws(options: SimulateOptions, { count, grid }: SimulationSites): number {
  const draws = checkedNumber("draws", options.draws ?? 1, { from: 1, to: MOST_DRAWS, whole: true });
  if (count * draws <= MOST_GRID_CELLS) return draws;
  const places = grid ? `${countOf(grid.columns, "column")} × ${countOf(grid.rows, "row")}` : countOf(count, "place");
  throw new AnisofieldError(
    grid ? "grid-too-large" : "too-large",
    `${places}${draws > 1 ? ` × ${countOf(draws, "draw")}` : ""} make ${countOf(count * draws, "value")}; the limit is ` +
      `${countOf(MOST_GRID_CELLS, "value")}. Use ${draws > 1 ? "fewer draws or " : ""}a smaller size.`,
  );
}
