import { AnisofieldError, hasCode, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { transformer } from "../geo/crs.js";
import { crsLabel, LON_LAT } from "../geo/crs-name.js";
import { couldBeDegrees, describeBounds, finiteBounds } from "../geo/extent.js";
import type { Frame } from "../geo/frame.js";
import { gridBounds, type Raster } from "../geo/grid.js";
import { rasterSampler } from "../geo/sample.js";
import { findName } from "../table/names.js";
import { listNames, quoted } from "../table/table.js";
import type { Rasters } from "./covariates.js";

const STATIONS_TRIED = 500;

/** Whether the raster has a value at any station. */
async function meets(raster: Raster, frame: Frame, points: Float64Array): Promise<boolean> {
  const step = Math.ceil(points.length / 2 / STATIONS_TRIED);
  const tried = points.filter((_, p) => (p >> 1) % step === 0);
  return (await rasterSampler(raster, frame, { nearest: true }))(tried).some(Number.isFinite);
}

/** A raster's system is looked up only when it is used, so the refusal comes here. */
async function checkSystem(name: string, { grid }: Raster, frame: Frame): Promise<void> {
  await transformer(frame.crs, grid.crs).catch((error) => {
    if (!hasCode(error, "unknown-crs")) throw error;
    const remedy = `Name it with ${option("rasterCrs", { [name]: "CRS" })}.`;
    throw new AnisofieldError(error.code, `The raster of ${quoted(name)} cannot be placed. ${error.message} ${remedy}`);
  });
}

function checkRaster(name: string, raster: Raster): void {
  if (raster?.grid && raster.bands?.[0]?.values?.length === raster.grid.columns * raster.grid.rows) return;
  throw new AnisofieldError("invalid-option", `The raster of ${quoted(name)} must be a result of readRaster.`, {
    option: "rasters",
  });
}

function missNote(name: string, { grid }: Raster, frame: Frame, points: Float64Array): Warning {
  const system = (crs: string | null): string => (crs === null ? "in no known system" : `in ${crsLabel(crs)}`);
  const remedy =
    frame.crs === null
      ? `Check the units; a raster in another system needs the stations' own, from ${option("crs")}`
      : `Check the file, and name its system with ${option("rasterCrs")} or a .prj beside it`;
  return {
    code: "raster-misses-stations",
    message:
      `The raster of ${quoted(name)} has no value at any station. It spans ${describeBounds(gridBounds(grid))} ` +
      `${system(grid.crs)}, and the stations ${describeBounds(finiteBounds(points))} ${system(frame.crs)}. ${remedy}.`,
  };
}

function unusedNote(name: string, covariates: readonly string[]): Warning {
  const used = covariates.length > 0 ? `its covariates are ${listNames(covariates)}` : "it has no covariate";
  return {
    code: "unused-raster",
    message: `The model does not use the raster of ${quoted(name)}: ${used}. To use it, fit with ${option("covariates", [name])}.`,
  };
}

function bandsNote(name: string, { bands }: Raster): Warning {
  return {
    code: "several-bands",
    message: `The raster of ${quoted(name)} has ${bands.length} bands, and only the first is used, whatever the date. Choose one with ${option("rasterBand", { [name]: 1 })}.`,
  };
}

/**
 * The covariates' rasters, each tried at the stations. One that names no system and misses projected stations is lon/lat
 * if that puts it under them.
 */
export async function placeRasters(
  given: Rasters | undefined,
  covariates: readonly string[],
  frame: Frame,
  points: Float64Array,
): Promise<{ rasters: Rasters; warnings: Warning[] }> {
  const placed = new Map(Object.entries(given ?? {}));
  const warnings: Warning[] = [];
  for (const [name, raster] of placed) {
    checkRaster(name, raster);
    const isUsed = findName(covariates, name) >= 0;
    if (isUsed) await checkSystem(name, raster, frame);
    if (isUsed && raster.bands.length > 1) warnings.push(bandsNote(name, raster));
    if (!isUsed) warnings.push(unusedNote(name, covariates));
    else if (!(await meets(raster, frame, points))) {
      const inDegrees = { ...raster, grid: { ...raster.grid, crs: LON_LAT } };
      const mayBeDegrees = raster.grid.crs === null && frame.crs !== null && couldBeDegrees(gridBounds(raster.grid));
      if (mayBeDegrees && (await meets(inDegrees, frame, points))) {
        placed.set(name, inDegrees);
        const message = `The raster of ${quoted(name)} names no system. It is read as lon/lat, which puts it under the stations.`;
        warnings.push({ code: "raster-in-degrees", message });
      } else warnings.push(missNote(name, raster, frame, points));
    }
  }
  return { rasters: Object.fromEntries(placed), warnings };
}
