// From a user's raster of heights to the ground that a fit keeps: its mean heights on a lattice in the model's plane.

import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, listSome } from "../base/text.js";
import { type Frame, fromModel, metresPerLength, toModel } from "../geo/frame.js";
import type { Raster } from "../geo/grid.js";
import { boundsOf, convexHull, diameter, joinPoints, type Region, regionPoints } from "../geo/polygon.js";
import { rasterSampler } from "../geo/sample.js";
import { type Lattice, latticeOver } from "../model/components/slopes/lattice.js";
import {
  type Ground,
  NO_HEIGHT,
  rawTerrainAt,
  standardised,
  TERRAIN_COVARIATES,
  TERRAIN_SCALES,
  type Terrain,
} from "../model/components/slopes/terrain.js";
import { mean, standardDeviation } from "../numeric/statistics.js";
import { placeRasters } from "./rasters.js";
import type { Stations } from "./stations.js";

const CELL_METRES = 5000;
/** A small network, or one in an unknown unit, gets these many cells along its diameter. */
const CELLS_ACROSS = { least: 32, unknownUnit: 128 };
const MOST_CELLS = 400_000;
const SAMPLES_PER_SIDE = 3;
/** No ground is higher, even in feet, so this is a code for no data. */
const HIGHEST = 30_000;
/** Two rasters of one ground differ by less than this share of its spread. */
const MOST_DIFFERENCE = 0.25;

/** The sea counts as 0. */
async function heightsOn(lattice: Lattice, raster: Raster, frame: Frame): Promise<Int32Array> {
  const { west, south, spacing, columns, rows } = lattice;
  const sample = await rasterSampler(raster, frame, { isVoid: (height) => height > HIGHEST });
  const each = SAMPLES_PER_SIDE ** 2;
  const offset = (k: number): number => ((k % SAMPLES_PER_SIDE) + 0.5) / SAMPLES_PER_SIDE - 0.5;
  const [heights, points] = [new Int32Array(columns * rows), new Float64Array(2 * each * columns)];
  for (let row = 0; row < rows; row++) {
    for (let k = 0; k < each * columns; k++) {
      points[2 * k] = west + spacing * (Math.floor(k / each) + offset(k));
      points[2 * k + 1] = south + spacing * (row + offset(Math.floor(k / SAMPLES_PER_SIDE)));
    }
    const values = sample(fromModel(frame, points));
    for (let column = 0; column < columns; column++) {
      let [total, count] = [0, 0];
      for (let k = each * column; k < each * (column + 1); k++) {
        if (Number.isNaN(values[k])) continue;
        total += Math.max(values[k], 0);
        count++;
      }
      heights[row * columns + column] = count > 0 ? Math.round((100 * total) / count) : NO_HEIGHT;
    }
  }
  return heights;
}

/** Without the rows and columns at its rim that hold no height, but for the innermost. */
function trimmed({ lattice, heights }: Ground): Ground {
  const { west, south, spacing, columns, rows } = lattice;
  let [left, right, bottom, top] = [columns, -1, rows, -1];
  heights.forEach((height, p) => {
    if (height === NO_HEIGHT) return;
    const [column, row] = [p % columns, Math.floor(p / columns)];
    [left, right] = [Math.min(left, Math.max(column - 1, 0)), Math.max(right, Math.min(column + 1, columns - 1))];
    [bottom, top] = [Math.min(bottom, Math.max(row - 1, 0)), Math.min(row + 1, rows - 1)];
  });
  if (right < 0) return { lattice, heights };
  const size = { columns: right - left + 1, rows: top - bottom + 1 };
  return {
    lattice: { west: west + left * spacing, south: south + bottom * spacing, spacing, ...size },
    heights: new Int32Array(size.columns * size.rows).map(
      (_, p) => heights[(bottom + Math.floor(p / size.columns)) * columns + left + (p % size.columns)],
    ),
  };
}

/** It reaches past the stations and the boundary as far as a map is likely to, and as the widest kernel needs. */
async function latticeFor({ frame, points }: Stations, boundary: Region | null): Promise<Lattice> {
  const span = diameter(convexHull(points));
  const metres = await metresPerLength(frame);
  const cell = metres ? Math.min(CELL_METRES / metres, span / CELLS_ACROSS.least) : span / CELLS_ACROSS.unknownUnit;
  const margin = Math.max(span / 4, 2 * Math.max(...TERRAIN_SCALES) * cell);
  const { west, south, east, north } = boundsOf(joinPoints([points, toModel(frame, regionPoints(boundary ?? []))]));
  const box = { west: west - margin, south: south - margin, east: east + margin, north: north + margin };
  return latticeOver(box, Math.max(cell, Math.sqrt(((box.east - box.west) * (box.north - box.south)) / MOST_CELLS)));
}

async function placed(
  raster: Raster,
  frame: Frame,
  points: Float64Array,
): Promise<{ own: Raster; warnings: Warning[] }> {
  const { rasters, warnings } = await placeRasters({ terrain: raster }, ["terrain"], frame, points);
  const miss = warnings.find(({ code }) => code === "raster-misses-stations");
  if (miss) throw new AnisofieldError("invalid-terrain", miss.message);
  return { own: rasters.terrain, warnings };
}

/** The stations with the ground about them. */
export async function withTerrain(stations: Stations, raster: Raster, boundary: Region | null): Promise<Stations> {
  const { frame, points, inputPoints, ids } = stations;
  const { own, warnings } = await placed(raster, frame, inputPoints);
  const lattice = await latticeFor(stations, boundary);
  const ground = trimmed({ lattice, heights: await heightsOn(lattice, own, frame) });
  const raw = rawTerrainAt(ground, points);
  const beyond = [...new Set(ids.filter((_, i) => Number.isNaN(raw[i * TERRAIN_COVARIATES])))];
  if (beyond.length > 0) {
    throw new AnisofieldError(
      "invalid-terrain",
      `The raster of ${option("terrain")} has no heights near ${countOf(beyond.length, "station")} (${listSome(beyond)}). Give one that covers them, or leave them out with ${option("exclude")}.`,
    );
  }
  const terrain = standardised(ground, points);
  // Heights are whole numbers, so a smaller spread is rounding.
  if (terrain.spreads.every((spread) => spread > 1e-3))
    return { ...stations, terrain, warnings: [...stations.warnings, ...warnings] };
  throw new AnisofieldError(
    "invalid-terrain",
    `The raster of ${option("terrain")} is flat, or at sea level or below, about every station. Check that it holds heights, or leave it out.`,
  );
}

/** A fit keeps its own copy of the ground. A raster that is given again must show the same. */
export async function checkSameGround(
  terrain: Terrain,
  raster: Raster,
  frame: Frame,
  points: Float64Array,
): Promise<void> {
  const heights = await heightsOn(terrain.lattice, (await placed(raster, frame, points)).own, frame);
  const shared = [...heights.keys()].filter((p) => heights[p] !== NO_HEIGHT && terrain.heights[p] !== NO_HEIGHT);
  const difference = Math.sqrt(mean(shared.map((p) => (heights[p] - terrain.heights[p]) ** 2)));
  if (difference <= MOST_DIFFERENCE * standardDeviation(shared.map((p) => terrain.heights[p]))) return;
  throw new AnisofieldError(
    "invalid-terrain",
    `The raster of ${option("terrain")} does not hold the heights that the fit learnt from. Leave it out, since the fit keeps its own copy, or fit again with it.`,
  );
}
