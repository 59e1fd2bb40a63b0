// Twelve covariates from the height of the ground: the height and its rise to the east and to the north, each smoothed
// at four scales.

import { mean, standardDeviation } from "../../../numeric/statistics.js";
import { cornersAt, type Lattice } from "./lattice.js";

export const NO_HEIGHT = -1;
/** The standard deviations of the smoothing kernels, in cells. */
export const TERRAIN_SCALES: readonly number[] = [1, 2, 4, 8];
export const TERRAIN_COVARIATES: number = 3 * TERRAIN_SCALES.length;

export interface Ground {
  lattice: Lattice;
  /** The mean height about each node, in hundredths of the raster's unit, or `NO_HEIGHT`. */
  heights: Int32Array;
}

export interface Terrain extends Ground {
  /** They standardise the covariates over the stations. */
  centres: number[];
  spreads: number[];
}

const KERNEL_REACH = 3;

/** A Gaussian filter along the rows, which also turns them into columns. */
function filteredAcross(values: Float64Array, columns: number, scale: number): Float64Array {
  const [rows, reach] = [values.length / columns, KERNEL_REACH * scale];
  const kernel = new Float64Array(2 * reach + 1).map((_, k) => Math.exp(-0.5 * ((k - reach) / scale) ** 2));
  const turned = new Float64Array(values.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      let total = 0;
      for (let k = Math.max(column - reach, 0), last = Math.min(column + reach, columns - 1); k <= last; k++)
        total += kernel[k - column + reach] * values[row * columns + k];
      turned[column * rows + row] = total;
    }
  }
  return turned;
}

/** Nodes without a height are left out of each mean, which is NaN where none is in reach. */
function smoothed({ lattice: { columns, rows }, heights }: Ground, scale: number): Float64Array {
  const filtered = (values: Float64Array): Float64Array =>
    filteredAcross(filteredAcross(values, columns, scale), rows, scale);
  const weights = filtered(Float64Array.from(heights, (height) => (height === NO_HEIGHT ? 0 : 1)));
  return filtered(Float64Array.from(heights, (height) => Math.max(height, 0))).map((total, p) => total / weights[p]);
}

/** The rise over one cell, by central differences where both neighbours are known. */
function riseAlong(heights: Float64Array, stride: number, count: number): Float64Array {
  return heights.map((own, p) => {
    const at = Math.floor(p / stride) % count;
    const before = at > 0 ? own - heights[p - stride] : Number.NaN;
    const after = at < count - 1 ? heights[p + stride] - own : Number.NaN;
    return Number.isNaN(before + after) ? before || after || 0 : (before + after) / 2;
  });
}

const known = new WeakMap<Int32Array, Float64Array[]>();

function layersOf(ground: Ground): Float64Array[] {
  const { columns, rows } = ground.lattice;
  const layers =
    known.get(ground.heights) ??
    TERRAIN_SCALES.flatMap((scale) => {
      const heights = smoothed(ground, scale);
      return [heights, riseAlong(heights, 1, columns), riseAlong(heights, columns, rows)];
    });
  known.set(ground.heights, layers);
  return layers;
}

/** Row-major: the height and the two rises, for each scale in turn. NaN where the ground is not known. */
export function rawTerrainAt(ground: Ground, points: Float64Array): Float64Array {
  const { west, south, spacing, columns, rows } = ground.lattice;
  const layers = layersOf(ground);
  const [nodes, weights] = [new Int32Array(4), new Float64Array(4)];
  const values = new Float64Array((points.length / 2) * layers.length);
  for (let i = 0, p = 0; i < points.length; i += 2) {
    const [across, up] = [(points[i] - west) / spacing, (points[i + 1] - south) / spacing];
    cornersAt(ground.lattice, points[i], points[i + 1], nodes, weights);
    if (!(across >= -1 && across <= columns && up >= -1 && up <= rows)) weights.fill(Number.NaN);
    for (let c = 0; c < layers.length; c++, p++)
      for (let k = 0; k < 4; k++) values[p] += weights[k] * layers[c][nodes[k]];
  }
  return values;
}

/** The two rises share a spread and are not centred, so that no direction is special. */
export function standardised(ground: Ground, stations: Float64Array): Terrain {
  const raw = rawTerrainAt(ground, stations);
  const column = (c: number): Float64Array => raw.filter((_, p) => p % TERRAIN_COVARIATES === c);
  const square = (c: number): number => mean(column(c).map((rise) => rise * rise));
  const scales = TERRAIN_SCALES.map((_, s) => {
    const [heights, rise] = [column(3 * s), Math.sqrt((square(3 * s + 1) + square(3 * s + 2)) / 2)];
    return { centres: [mean(heights), 0, 0], spreads: [standardDeviation(heights), rise, rise] };
  });
  return {
    ...ground,
    centres: scales.flatMap(({ centres }) => centres),
    spreads: scales.flatMap(({ spreads }) => spreads),
  };
}

/** Scaled so that the squares of a station's covariates add up to about 1. */
export function terrainAt(terrain: Terrain, points: Float64Array): Float64Array {
  const { centres, spreads } = terrain;
  const size = Math.sqrt(TERRAIN_COVARIATES);
  return rawTerrainAt(terrain, points).map(
    (value, p) => (value - centres[p % TERRAIN_COVARIATES]) / (size * spreads[p % TERRAIN_COVARIATES]),
  );
}
