import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { extname } from "node:path";
import { AnisofieldError } from "../base/errors.js";
import { decodeText } from "../bytes/text.js";
import { crsFromPrj } from "../formats/crs/prj.js";
import { RASTER_FORMATS, type RasterFormat, rasterChunks, readRaster } from "../formats/raster/raster.js";
import { safeNames } from "../formats/raster/safe-names.js";
import { describeCrs } from "../geo/crs.js";
import type { Raster } from "../geo/grid.js";
import { type FileData, readInput, writeTogether } from "./files.js";

const OTHER_EXTENSIONS: Record<string, string | undefined> = { ".tiff": "tif", ".json": "geojson" };

function stemOf(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

/** The files that `readRasterFile` reads: the raster, and its .prj if it has one. */
export function rasterInputPaths(path: string): string[] {
  const sidecar = [".prj", ".PRJ"].map((extension) => stemOf(path) + extension).find(existsSync);
  return sidecar ? [path, sidecar] : [path];
}

/** Reads a GeoTIFF or an ESRI ASCII grid. One that names no system takes it from the .prj beside it. */
export async function readRasterFile(path: string): Promise<Raster> {
  const raster = await readRaster(await readInput(path, "the raster"), { name: path });
  const sidecar = rasterInputPaths(path)[1];
  if (raster.grid.crs !== null || !sidecar) return raster;
  const crs = crsFromPrj(decodeText(await readInput(sidecar, "the coordinate system")));
  return { ...raster, grid: { ...raster.grid, crs } };
}

export function rasterFormatOf(path: string): RasterFormat {
  const extension = extname(path).toLowerCase();
  const format = RASTER_FORMATS.find((known) => known === (OTHER_EXTENSIONS[extension] ?? extension.slice(1)));
  if (format) return format;
  const known = RASTER_FORMATS.map((name) => `.${name}`).join(", ");
  throw new AnisofieldError("unknown-format", `The name ${path} gives no raster format. End it with one of ${known}.`);
}

/** Every file that `writeRasterFile` may write or replace for bands of these names. */
export function rasterOutputPaths(path: string, bandNames: readonly string[]): string[] {
  if (rasterFormatOf(path) !== "asc") return [path];
  const stems = [stemOf(path), ...safeNames(bandNames.slice(1)).map((name) => `${stemOf(path)}-${name}`)];
  return [...stems.map((stem) => stem + extname(path)), ...stems.map((stem) => `${stem}.prj`)];
}

/**
 * Writes a raster in the format of the path's extension, and returns the files written. ESRI ASCII holds one band,
 * so the others go beside it as NAME-band.asc, each with a .prj when the system is known.
 */
export async function writeRasterFile(path: string, raster: Raster, signal?: AbortSignal): Promise<string[]> {
  const format = rasterFormatOf(path);
  if (format !== "asc") {
    await writeTogether([{ path, data: rasterChunks(raster, { format }) }], signal);
    return [path];
  }
  const names = raster.bands.map(({ name }) => name);
  const paths = rasterOutputPaths(path, names);
  const sidecars = paths.slice(names.length);
  const files: { path: string; data: FileData }[] = names.map((band, index) => ({
    path: paths[index],
    data: rasterChunks(raster, { format, band }),
  }));
  if (raster.grid.crs !== null) {
    const wkt = await (await import("../formats/crs/wkt-writer.js")).wktOf(await describeCrs(raster.grid.crs));
    files.push(...sidecars.map((sidecar) => ({ path: sidecar, data: `${wkt}\n` })));
  }
  // The .prj of the map that is replaced would put one without a system in the wrong place.
  const stale = sidecars.filter((_, index) => raster.grid.crs === null && existsSync(paths[index]));
  await writeTogether(files, signal);
  await Promise.all(stale.map((sidecar) => rm(sidecar, { force: true })));
  return files.map((file) => file.path);
}
