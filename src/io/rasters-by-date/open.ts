// Opens a raster by its path, without reading the slices of a series.
import { statSync } from "node:fs";
import { checkKeys } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { crsFromPrj } from "../../formats/crs/prj.js";
import { chooseBand } from "../../formats/raster/checks.js";
import type { GridRequest, NetcdfGrid } from "../../formats/raster/netcdf/reader.js";
import { netcdfKindOf } from "../../formats/raster/raster.js";
import { isTiff } from "../../formats/raster/tiff/directory.js";
import type { Grid, Raster } from "../../geo/grid.js";
import { type RasterSeries, type SliceTime, wholeWindow } from "../../geo/raster-series.js";
import { refuseLargeRaster } from "../../geo/raster-size.js";
import { mayBeDated, timesInNames } from "../../stations/dated/read.js";
import { timeOf } from "../../table/periods.js";
import { runApart } from "../../threads/apart.js";
import { readRasterFile } from "../rasters.js";
import { withRasterFile } from "./file-bytes.js";
import { filesOf, isPattern } from "./pattern.js";
import { readPart, refuseOtherGrid, type StoredSeries, withReader } from "./stored-series.js";

/** Options of {@link openRaster}. */
export interface OpenRasterOptions {
  /** It replaces any system that the files name. */
  crs?: string;
  /** A band's name or number from 1. In NetCDF, a name chooses the variable, and a number one of its steps. */
  band?: string | number;
  /** Further values that stand for no data. */
  noData?: readonly number[];
  /** The NetCDF variable to prefer, where there are several and `band` names none. */
  likely?: string;
}

const HEADERS_ONLY = { first: 0, count: Infinity, window: { left: 0, top: 0, columns: 0, rows: 0 } };
const BUDGET = { cpuSeconds: 20, cpuSecondsPerFile: 0.5, bytes: 2 ** 31 };

/** Empty for a pipe, which can be read only once. */
async function headOf(path: string): Promise<Uint8Array> {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  return isFile ? withRasterFile(path, (file) => file.subarray(0, 8)) : new Uint8Array(0);
}

async function describeNetcdf(paths: string[], request: GridRequest): Promise<NetcdfGrid[]> {
  const found = new Map<string, NetcdfGrid>();
  const newer: string[] = [];
  const [{ classicVariables }, { describeGrid }] = await Promise.all([
    import("../../formats/points/netcdf/classic.js"),
    import("../../formats/raster/netcdf/reader.js"),
  ]);
  for (const path of paths) {
    if (netcdfKindOf(await headOf(path)) !== "classic") newer.push(path);
    else found.set(path, await withRasterFile(path, (file) => describeGrid(classicVariables(file), path, request)));
  }
  const budget = { cpuSeconds: BUDGET.cpuSeconds + BUDGET.cpuSecondsPerFile * newer.length, bytes: BUDGET.bytes };
  const grids =
    newer.length > 0 ? await runApart?.<NetcdfGrid[]>("describe-grids", { paths: newer, request }, budget) : [];
  if (!grids) {
    const which = newer.length > 1 ? `${newer[0]} or a file beside it` : newer[0];
    throw new AnisofieldError(
      "invalid-raster",
      `${which} takes too much time or memory to open, so it is damaged. Download it again.`,
    );
  }
  for (const [k, grid] of grids.entries()) found.set(newer[k], grid);
  return paths.map((path) => found.get(path) as NetcdfGrid);
}

type Named = ReturnType<typeof filesOf>[number];

function timeInName({ path, stamp }: Named): SliceTime {
  const time = stamp === null ? null : timeOf(stamp);
  if (time) return time;
  throw new AnisofieldError(
    "undated-raster",
    `The name ${path} holds no date. Spell the date in the pattern, as in radar_%Y%m%d_%H%M.tif.`,
  );
}

function refuseRepeatedTimes(files: Named[], times: SliceTime[]): void {
  const seen = new Map<number, string>();
  for (const [k, { time }] of times.entries()) {
    const other = seen.get(time);
    if (other)
      throw new AnisofieldError(
        "undated-raster",
        `${other} and ${files[k].path} have one date. Narrow the pattern, or spell the date in it with %Y, %m, %d, %H and %M.`,
      );
    seen.set(time, files[k].path);
  }
}

async function netcdfSeries(files: Named[], { crs, band, noData, likely }: OpenRasterOptions): Promise<StoredSeries> {
  const request = {
    crs: crsFromPrj(crs ?? "") ?? undefined,
    likely,
    variable: typeof band === "string" ? band : undefined,
  };
  const grids = await describeNetcdf(
    files.map(({ path }) => path),
    request,
  );
  const [{ grid, unit, times: own }] = grids;
  const stored = grids.map((netcdf, k) => {
    refuseOtherGrid(files[k].path, netcdf.grid, grid);
    if (netcdf.unit !== unit)
      throw new AnisofieldError(
        "invalid-raster",
        `${files[k].path} is in another unit than ${files[0].path}. Convert it.`,
      );
    return { path: files[k].path, first: 0, count: netcdf.count, netcdf: { ...netcdf, times: null } };
  });
  const count = stored.reduce((total, file) => total + file.count, 0);
  const times =
    files.length === 1
      ? own
      : grids.flatMap(
          (netcdf, k) => netcdf.times ?? timeInName(netcdf.count > 1 ? { ...files[k], stamp: null } : files[k]),
        );
  return { grid, unit, count, times, files: stored, options: { noData } };
}

/** One slice of a series, whole. */
async function sliceOf(stored: StoredSeries, path: string, band: number): Promise<Raster> {
  const { grid, count, unit } = stored;
  if (!(band >= 1 && band <= count))
    throw new AnisofieldError(
      "unknown-band",
      `${path} has no step ${band}: it has ${count}. Correct ${option("rasterBand")}.`,
    );
  refuseLargeRaster(path, grid.columns, grid.rows, 1);
  const values = await withReader(stored).read(band - 1, wholeWindow(grid));
  return { grid, bands: [{ name: `band${band}`, values, ...(unit && { unit }) }] };
}

/**
 * Opens a GeoTIFF, an ESRI ASCII grid, a NetCDF file, or a pattern of names such as radar_%Y%m%d.tif.
 * One map is read at once. Many make a series, of which `fit` and `predict` read the dates and the window that they need.
 */
export async function openRaster(path: string, options: OpenRasterOptions = {}): Promise<Raster | RasterSeries> {
  checkKeys("openRaster", options, ["crs", "band", "noData", "likely"]);
  if (typeof path !== "string")
    throw new AnisofieldError("invalid-option", "openRaster needs a path. Use readRaster for a file's bytes.");
  const { crs, band, noData } = options;
  const isMany = isPattern(path);
  const files = isMany ? filesOf(path) : [{ path, stamp: null }];
  const head = await headOf(files[0].path);
  if (netcdfKindOf(head)) {
    const stored = await netcdfSeries(files, options);
    return typeof band === "number" || (stored.count === 1 && !isMany)
      ? sliceOf(stored, path, typeof band === "number" ? band : 1)
      : withReader(stored);
  }
  if (!isMany && (band !== undefined || !isTiff(head))) return readRasterFile(path, { crs, band, noData });
  const outline = await readPart(files[0].path, { crs, noData }, HEADERS_ONLY);
  const names = outline.bands.map(({ name }) => name);
  const chosen = chooseBand(outline, band);
  const common = { grid: outline.grid, unit: chosen.unit, options: { crs, noData } };
  if (!isMany) {
    if (!mayBeDated(names)) return readRasterFile(path, { crs, noData });
    return withReader({
      ...common,
      count: names.length,
      times: timesInNames(names),
      files: [{ path, first: 0, count: names.length }],
    });
  }
  if (names.length > 1 && band === undefined)
    throw new AnisofieldError(
      "unknown-band",
      `${files[0].path} has ${names.length} bands, and a file of a pattern stands for one date. Choose one with ${option("rasterBand")}.`,
    );
  const times = files.map(timeInName);
  refuseRepeatedTimes(files, times);
  const first = outline.bands.indexOf(chosen);
  return withReader({
    ...common,
    count: files.length,
    times,
    files: files.map((file) => ({ path: file.path, first, count: 1 })),
  });
}

/** The grid of a raster, or of the first file of a pattern. */
export async function gridOfRaster(given: string, crs?: string): Promise<Grid> {
  const path = isPattern(given) ? filesOf(given)[0].path : given;
  const head = await headOf(path);
  if (netcdfKindOf(head))
    return (await describeNetcdf([path], { gridOnly: true, crs: crsFromPrj(crs ?? "") ?? undefined }))[0].grid;
  return (isTiff(head) ? await readPart(path, { crs }, HEADERS_ONLY) : await readRasterFile(path, { crs })).grid;
}
