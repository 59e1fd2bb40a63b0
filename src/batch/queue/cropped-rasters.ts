// A raster may be hundreds of megabytes, of which a fit reads a few cells. Only those cross the network. The worker
// puts them back on the whole grid, since a grid with another corner would round the stations' places differently.
import { stationsFor } from "../../api/fit/fit.js";
import { checkpoint, type RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { isGeographic, transformer } from "../../geo/crs.js";
import { couldBeDegrees, finiteBounds } from "../../geo/extent.js";
import { type Band, cellCentres, type Grid, gridBounds, type Raster } from "../../geo/grid.js";
import { aroundLongitude } from "../../geo/longitude.js";
import { joinPoints, regionPoints } from "../../geo/polygon.js";
import { clamp } from "../../numeric/statistics.js";
import type { Stations } from "../../stations/stations.js";
import { rowsWhere } from "../../table/numbers.js";
import type { Table } from "../../table/table.js";
import type { FitPlan } from "../fit/task.js";
import type { Inputs } from "../on-pool.js";

/** Cells are sent in blocks of this many, and blocks in patches that are quick to unpack. */
const BLOCK = 64;
const BLOCKS_PER_PATCH = 16_384;
/** A map's extent is traced on a lattice of this many points a side, and widened by this share. */
const LATTICE = 17;
const MAP_MARGIN = 0.05;

/** Some blocks of one band. */
export interface Patch {
  raster: string;
  band: number;
  blocks: Int32Array;
  values: Band["values"];
}

/** For each band's values, a flag for each block that is needed. */
type Needs = Map<Band["values"], Uint8Array>;

/** A series has become a column of the table by now. */
const rastersOf = (plan: FitPlan): Record<string, Raster> => (plan.settings.rasters ?? {}) as Record<string, Raster>;

function withRasters(plan: FitPlan, valuesOf: (band: Band) => Band["values"]): FitPlan {
  const changed = Object.entries(rastersOf(plan)).map(([name, raster]): [string, Raster] => [
    name,
    { ...raster, bands: raster.bands.map((band) => ({ ...band, values: valuesOf(band) })) },
  ]);
  return { ...plan, settings: { ...plan.settings, rasters: plan.settings.rasters && Object.fromEntries(changed) } };
}

/** Values that note which of their blocks are read. A method of the array may read them all. */
function watched(values: Band["values"], needs: Needs): Band["values"] {
  const needed = needs.get(values) ?? new Uint8Array(Math.ceil(values.length / BLOCK));
  return new Proxy(values, {
    get(target, key) {
      const found = Reflect.get(target, key);
      needs.set(values, needed);
      if (typeof found === "function") needed.fill(1);
      else if (key !== "length") needed[Math.floor(Number(key) / BLOCK)] = 1;
      return typeof found === "function" ? found.bind(target) : found;
    },
  });
}

/** Points all over what a group's map covers, in input coordinates. */
async function mapLattice({ frame, inputPoints }: Stations, { settings }: FitPlan): Promise<Float64Array> {
  const areas = settings.boundary ? (await areasInInputCoordinates(settings.boundary, frame, inputPoints)).areas : [];
  const covered = joinPoints([inputPoints, ...areas.map(({ region }) => regionPoints(region))]);
  const { west, south, east, north } = finiteBounds(frame.centre ? aroundLongitude(covered, frame.centre[0]) : covered);
  const [cellWidth, cellHeight] = [(east - west) / (LATTICE - 1), (north - south) / (LATTICE - 1)];
  const corner = { west: west - cellWidth / 2, north: north + cellHeight / 2 };
  return cellCentres({ ...corner, cellWidth, cellHeight, columns: LATTICE, rows: LATTICE, crs: null });
}

/** Marks the window of the raster that holds the points. */
async function markWindow(needed: Uint8Array, grid: Grid, { frame }: Stations, points: Float64Array): Promise<void> {
  const whole = gridBounds(grid);
  const degrees = grid.crs === null || frame.crs === null ? frame.kind === "degrees" : await isGeographic(grid.crs);
  const places = (await transformer(frame.crs, grid.crs))(points);
  // A raster of no known system may yet be read as lon/lat.
  const isUnplaced = (grid.crs === null && !degrees && couldBeDegrees(whole)) || places.some(Number.isNaN);
  const box = isUnplaced
    ? whole
    : finiteBounds(degrees ? aroundLongitude(places, (whole.west + whole.east) / 2) : places);
  const span = (from: number, to: number, cell: number, count: number): number[] => {
    const margin = MAP_MARGIN * (to - from) + 2 * cell;
    return [from - margin, to + margin].map((at) => clamp(Math.round(at / cell), 0, count));
  };
  const [left, right] = span(box.west - grid.west, box.east - grid.west, grid.cellWidth, grid.columns);
  const [top, bottom] = span(grid.north - box.north, grid.north - box.south, grid.cellHeight, grid.rows);
  for (let row = top; row < bottom; row++) {
    const first = row * grid.columns;
    needed.fill(1, Math.floor((first + left) / BLOCK), Math.ceil((first + right) / BLOCK));
    // On a grid around the world, the cell beside the last is the first.
    for (const edge of [first, first + grid.columns - 1]) needed[Math.floor(edge / BLOCK)] ||= Number(degrees);
  }
}

/** Reads each group as a worker will, so that whatever a fit looks at is sent, wherever its rules lead it. */
async function findNeeds(plan: FitPlan, tables: Inputs<Table>, run: RunOptions): Promise<Needs> {
  const needs: Needs = new Map();
  const rasters = Object.values(rastersOf(plan));
  const { settings } = withRasters(plan, ({ values }) => watched(values, needs));
  for (let group = 0; group < tables.count && rasters.length > 0; group++) {
    await checkpoint(run, { stage: "Cropping the rasters", done: group, total: tables.count });
    try {
      const stations = await stationsFor(tables.at(group), settings, plan.shared?.frame);
      if (!plan.report) continue;
      const lattice = await mapLattice(stations, plan);
      for (const { grid, bands } of rasters) {
        const needed = needs.get(bands[0].values);
        if (needed) await markWindow(needed, grid, stations, lattice);
      }
    } catch (error) {
      // The worker meets the same fault, and reports it.
      if (!(error instanceof AnisofieldError)) throw error;
    }
  }
  return needs;
}

function* patchesOf(raster: string, band: number, all: Band["values"], needed: Uint8Array): Generator<Patch> {
  const wanted = rowsWhere(needed.length, (block) => needed[block] === 1);
  // A band of which only the size was asked still gets a patch, so that the worker makes room for it.
  for (let first = 0; first === 0 || first < wanted.length; first += BLOCKS_PER_PATCH) {
    const blocks = wanted.slice(first, first + BLOCKS_PER_PATCH);
    const values = new (all instanceof Float32Array ? Float32Array : Float64Array)(blocks.length * BLOCK);
    for (const [k, block] of blocks.entries()) values.set(all.slice(block * BLOCK, (block + 1) * BLOCK), k * BLOCK);
    yield { raster, band, blocks, values };
  }
}

/** A plan whose rasters are empty, and the patches that fill in what the groups need of them. */
export interface CroppedPlan {
  outline: FitPlan;
  patches(): Iterable<Patch>;
}

export async function cropRasters(plan: FitPlan, tables: Inputs<Table>, run: RunOptions): Promise<CroppedPlan> {
  const needs = await findNeeds(plan, tables, run);
  return {
    outline: withRasters(plan, () => new Float32Array(0)),
    *patches() {
      for (const [name, { bands }] of Object.entries(rastersOf(plan))) {
        for (const [index, { values }] of bands.entries()) {
          const needed = needs.get(values);
          if (needed) yield* patchesOf(name, index, values, needed);
        }
      }
    },
  };
}

/** Puts a patch into the plan. Other cells have no data. The memory is shared, so that threads need no copies. */
export async function applyPatch(plan: FitPlan, { raster, band, blocks, values }: Patch): Promise<void> {
  const { grid, bands } = rastersOf(plan)[raster];
  const count = grid.columns * grid.rows;
  if (bands[band].values.length === 0) {
    const memory = new SharedArrayBuffer(count * values.BYTES_PER_ELEMENT);
    bands[band].values = values instanceof Float32Array ? new Float32Array(memory) : new Float64Array(memory);
    for (let first = 0; first < count; first += BLOCK * BLOCKS_PER_PATCH) {
      bands[band].values.fill(Number.NaN, first, first + BLOCK * BLOCKS_PER_PATCH);
      await checkpoint({});
    }
  }
  for (const [k, block] of blocks.entries()) {
    const length = Math.min(BLOCK, count - block * BLOCK);
    bands[band].values.set(values.subarray(k * BLOCK, k * BLOCK + length), block * BLOCK);
  }
}
