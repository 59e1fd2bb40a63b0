// A series of rasters in files, as plain data that can go to a worker, and its reader.

import { AnisofieldError } from "../../base/errors.js";
import type { ByteSource } from "../../bytes/bytes.js";
import type { NetcdfGrid } from "../../formats/raster/netcdf/reader.js";
import { type ReadRasterOptions, readRasterPart } from "../../formats/raster/raster.js";
import { physicalBand } from "../../formats/raster/stored.js";
import type { Band, Grid, Raster } from "../../geo/grid.js";
import { cropped, type RasterPart, type RasterSeries, type Window } from "../../geo/raster-series.js";
import { clamp } from "../../numeric/statistics.js";
import { sidecarsOf } from "../rasters.js";
import { withRasterFile } from "./file-bytes.js";

/** One file, and the run of its bands or steps that belongs to the series. */
export interface StoredFile {
  path: string;
  first: number;
  count: number;
  netcdf?: NetcdfGrid;
}

export interface StoredSeries extends Omit<RasterSeries, "read"> {
  files: StoredFile[];
  options: Pick<ReadRasterOptions, "crs" | "noData">;
}

/** Slices that follow are read along, up to this many values, or to the second number where they are compressed together. */
const VALUES_AHEAD = { apart: 2 ** 19, together: 2 ** 23 };
const MOST_AHEAD = 64;

export function refuseOtherGrid(path: string, grid: Grid, first: Grid): void {
  const gaps = [(grid.west - first.west) / first.cellWidth, (grid.north - first.north) / first.cellHeight];
  const growth = [
    grid.columns * (grid.cellWidth / first.cellWidth - 1),
    grid.rows * (grid.cellHeight / first.cellHeight - 1),
  ];
  if (
    grid.columns === first.columns &&
    grid.rows === first.rows &&
    [...gaps, ...growth].every((cells) => Math.abs(cells) < 0.05)
  )
    return;
  throw new AnisofieldError(
    "invalid-raster",
    `${path} is on another grid than the first file of its pattern. Put all on one grid, as with gdalwarp.`,
  );
}

export async function readPart(path: string, options: ReadRasterOptions, part: RasterPart): Promise<Raster> {
  const sidecars = await sidecarsOf(path);
  return withRasterFile(path, (file) => readRasterPart(file, { ...options, name: path, sidecars }, part));
}

async function readRun(
  { path, netcdf }: StoredFile,
  series: StoredSeries,
  part: RasterPart,
): Promise<Band["values"][]> {
  if (!netcdf) {
    const { grid, bands } = await readPart(path, series.options, part);
    refuseOtherGrid(path, grid, series.grid);
    if (bands.length < part.count)
      throw new AnisofieldError("unknown-band", `${path} has no band ${part.first + part.count}. Export it again.`);
    return bands.map(({ values }) => values);
  }
  const { readSlices } = await import("../../formats/raster/netcdf/reader.js");
  const fromClassic = async (file: ByteSource): Promise<Band["values"][]> => {
    const { classicVariables } = await import("../../formats/points/netcdf/classic.js");
    const [{ slab }] = classicVariables(file).filter(({ name }) => name === netcdf.variable.name);
    return readSlices(netcdf, slab, part);
  };
  const slices = await (netcdf.variable.stored
    ? (await import("./netcdf-4.js")).withSlabs(path, netcdf, (slab) => readSlices(netcdf, slab, part))
    : withRasterFile(path, fromClassic));
  const voids = { singlePrecision: true, furtherNoData: series.options.noData ?? [] };
  return slices.map((values) => physicalBand(values, 0, {}, voids).values);
}

function slicesAtOnce({ netcdf }: StoredFile, { columns, rows }: Window): number {
  const chunk = netcdf?.variable.stored?.chunks?.[netcdf.axes.slice] ?? 1;
  const fitting = (values: number): number => Math.floor(values / (columns * rows));
  return Math.max(clamp(fitting(VALUES_AHEAD.apart), 1, MOST_AHEAD), Math.min(chunk, fitting(VALUES_AHEAD.together)));
}

function holds(outer: Window, { left, top, columns, rows }: Window): boolean {
  return (
    left >= outer.left &&
    top >= outer.top &&
    left + columns <= outer.left + outer.columns &&
    top + rows <= outer.top + outer.rows
  );
}

/** It holds one run of slices at a time, and no file open. */
export function withReader(stored: StoredSeries): StoredSeries & RasterSeries {
  const fileOf = stored.files.flatMap((file) => Array.from({ length: file.count }, (_, within) => ({ file, within })));
  let held: { first: number; window: Window; slices: Band["values"][] } | undefined;
  return {
    ...stored,
    async read(slice, window) {
      let run = held;
      if (!run?.slices[slice - run.first] || !holds(run.window, window)) {
        const { file, within } = fileOf[slice];
        const size = slicesAtOnce(file, window);
        const from = within - (within % size);
        const part = { first: file.first + from, count: Math.min(size, file.count - from), window };
        run = { first: slice - within + from, window, slices: await readRun(file, stored, part) };
        held = run;
      }
      return cropped(run.slices[slice - run.first], run.window, window);
    },
  };
}

type Rasters<Series> = Record<string, Raster | Series> | undefined;
export type StoredRasters = Rasters<StoredSeries>;

/** For a worker, to which no function can be sent. */
export function withoutReaders(rasters: Rasters<RasterSeries>): Rasters<StoredSeries> {
  const plain = Object.entries(rasters ?? {}).map(([name, raster]) => {
    if (!("read" in Object(raster))) return [name, raster];
    if ("files" in raster) return [name, { ...raster, read: undefined }];
    throw new AnisofieldError("invalid-option", `For many maps, the series of ${name} must come from openRaster.`);
  });
  return rasters && Object.fromEntries(plain);
}

export function withReaders(rasters: Rasters<StoredSeries>): Rasters<RasterSeries> {
  const live = Object.entries(rasters ?? {}).map(([name, raster]) => [
    name,
    "files" in Object(raster) ? withReader(raster as StoredSeries) : raster,
  ]);
  return rasters && Object.fromEntries(live);
}
