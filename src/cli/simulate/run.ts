import { extname } from "node:path";
import { simulate } from "../../api/simulate/simulate.js";
import type { GridSimulation, PointSimulation, SimulatedParameters } from "../../api/simulate/types.js";
import { AnisofieldError } from "../../base/errors.js";
import { formatNumber, listSome } from "../../base/text.js";
import { rasterChunks } from "../../formats/raster/raster.js";
import { refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { rasterFormatOf, rasterInputPaths, rasterOutputPaths, writeRasterFile } from "../../io/rasters.js";
import { csvChunks } from "../../table/csv-writer.js";
import type { Table } from "../../table/table.js";
import type { Terminal } from "../terminal.js";
import type { SimulateFlags } from "./flags.js";
import { simulationInput } from "./inputs.js";

type Result = GridSimulation | PointSimulation;

const MOST_PICTURED_DRAWS = 24;

/** Refuses, before any work, an output that cannot be written. Gives the inputs' paths. */
async function checkOutput(out: string, flags: SimulateFlags): Promise<string[]> {
  const extension = extname(out).toLowerCase();
  const isScattered = flags.at !== undefined || (flags.mesh !== undefined && flags.size === undefined);
  if (isScattered && extension !== ".csv") {
    throw new AnisofieldError(
      "usage",
      `Values at points are written as .csv, not as "${out}". For a raster, give --size.`,
    );
  }
  if (extension !== ".png") rasterFormatOf(out);
  else if ((flags.draws ?? 1) > MOST_PICTURED_DRAWS) {
    throw new AnisofieldError(
      "usage",
      `A picture holds up to ${MOST_PICTURED_DRAWS} draws. Write .tif or .nc instead.`,
    );
  }
  const rasters = [flags.range, flags.ratio, flags.azimuth, flags.sigma].filter((value) => typeof value === "string");
  const meshes = flags.mesh === undefined ? [] : (await import("../../io/mesh-files.js")).meshPaths(flags.mesh);
  const inputs = [
    ...rasters.flatMap(rasterInputPaths),
    ...meshes,
    ...[flags.at, flags.barrier].filter((path) => path !== undefined),
  ];
  refuseOverwritingInputs([out], inputs);
  return inputs;
}

function csvOf(result: Result, table: Table | undefined): Iterable<string> | AsyncIterable<string | Uint8Array> {
  if ("grid" in result) return rasterChunks(result, { format: "csv" });
  const bands = Object.fromEntries(result.bands.map(({ name, values }) => [name, values]));
  return csvChunks(table as Table, bands);
}

function describe({ range, ratio, azimuthDegrees }: SimulatedParameters): string {
  const shown = (value: number | null): string => (value === null ? "varying" : formatNumber(value));
  const shape = ratio === 1 ? "isotropic" : `ratio ${shown(ratio)}, azimuth ${shown(azimuthDegrees)}`;
  return `Range ${shown(range)}, ${shape}`;
}

async function pictureOf(result: GridSimulation): Promise<Uint8Array> {
  const { renderMapPng } = await import("../../report/map/map-png.js");
  const isCovariance = result.bands[0].name === "covariance";
  return renderMapPng({
    raster: result,
    title: isCovariance ? "Covariance" : "Simulation",
    panels: result.parameters.map((parameters, band) => ({
      band,
      title: describe(parameters),
      scale: isCovariance ? "sequential" : "diverging",
    })),
    notes: result.warnings.map(({ message }) => message),
  });
}

/** Gives the paths written. */
async function write(
  path: string,
  result: Result,
  table: Table | undefined,
  inputs: string[],
  signal?: AbortSignal,
): Promise<string[]> {
  if (!("grid" in result)) await writeWhole(path, csvOf(result, table), signal);
  else if (/\.png$/i.test(path)) await writeWhole(path, await pictureOf(result), signal);
  else {
    const names = result.bands.map(({ name }) => name);
    refuseOverwritingInputs(rasterOutputPaths(path, names), inputs);
    return writeRasterFile(path, result, signal);
  }
  return [path];
}

function valuesOf(result: Result, points: Float64Array | undefined): object {
  const bands = result.bands.map(({ name, values }) => ({ name, values: Array.from(values) }));
  return points ? { points: Array.from(points), bands } : { bands };
}

export async function runSimulate(flags: SimulateFlags, terminal: Terminal): Promise<void> {
  const { out } = flags;
  const inputs = out === undefined ? [] : await checkOutput(out, flags);
  const { options, table, inputPoints } = await simulationInput(flags);
  const result = await simulate({ ...options, ...terminal.run });
  const files = out === undefined ? null : await write(out, result, table, inputs, terminal.run.signal);
  const warnings = [...(table?.warnings ?? []), ...result.warnings];
  if (flags.json) {
    const { method, parameters } = result;
    const grid = "grid" in result ? result.grid : null;
    await terminal.printJson({
      method,
      parameters,
      grid,
      ...(files ? { files } : valuesOf(result, inputPoints)),
      warnings,
    });
  } else await terminal.print(files ? `Wrote ${listSome(files)}.\n` : csvOf(result, table));
  terminal.warn(warnings);
}
