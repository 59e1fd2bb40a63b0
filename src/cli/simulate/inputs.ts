// The library's options for the flags of `simulate`, with the files that they name read.

import type { Mesh } from "../../../mesh/mesh.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import { isRaster, placesFrom } from "../../api/simulate/places.js";
import { checkSystem } from "../../api/simulate/surfaces.js";
import type { SimulateOptions, SimulationPrior, Surface } from "../../api/simulate/types.js";
import { AnisofieldError } from "../../base/errors.js";
import { unsupported } from "../../base/option-checks.js";
import { describeCrs } from "../../geo/crs.js";
import { LON_LAT } from "../../geo/crs-name.js";
import { chooseFrame, type Frame, toModel } from "../../geo/frame.js";
import { isSphere } from "../../geo/geometry.js";
import type { Grid } from "../../geo/grid.js";
import { readRasterFile } from "../../io/rasters.js";
import { selectRows, type Table } from "../../table/table.js";
import { toTable } from "../../table/to-table.js";
import { flagName } from "../flags.js";
import { readPolygons } from "../inputs.js";
import { FIT_ONLY, type SimulateFlags } from "./flags.js";

export interface SimulationInput {
  options: SimulateOptions;
  /** The rows of --at that have coordinates, with the warnings from reading them; or a mesh's vertices. */
  table?: Table;
  /** Those places, in their own coordinates. */
  inputPoints?: Float64Array;
}

interface Scattered {
  table: Table;
  frame: Frame;
  inputPoints: Float64Array;
}

function usage(message: string): AnisofieldError {
  return new AnisofieldError("usage", message);
}

function priorFrom({
  prior,
  priorRange,
  priorRatio,
  priorField,
  priorNoise,
}: SimulateFlags): SimulationPrior | undefined {
  const tail = (pair?: number[]): TailStatement | undefined => pair && { value: pair[0], probability: pair[1] };
  const range = tail(priorRange);
  if (prior === "uniform" || prior === "beta") {
    throw unsupported(`simulate and --prior ${prior}`, "That prior needs bounds, which only the library takes");
  }
  if (range)
    return { kind: prior, range, ratio: tail(priorRatio), sigma: tail(priorField), sigmaNoise: tail(priorNoise) };
  if (prior ?? priorRatio ?? priorField ?? priorNoise)
    throw usage("Draws from a prior need --prior-range, such as 10,0.05.");
  return undefined;
}

async function readSurface(value: number | string | undefined): Promise<Surface | undefined> {
  return typeof value === "string" ? readRasterFile(value) : value;
}

async function readPlaces(path: string, { x, y, crs }: SimulateFlags): Promise<Scattered> {
  const [{ readTableFile }, { filledTable }, { locateStations, selectPoints }, { UsableRows }] = await Promise.all([
    import("../../io/tables.js"),
    import("../../stations/arrange.js"),
    import("../../stations/locate.js"),
    import("../../stations/usable-rows.js"),
  ]);
  const table = filledTable(await readTableFile(path), "The table of points");
  const source = { table: { ...table, columns: [...table.columns] }, idColumn: -1, warnings: [...table.warnings] };
  const usable = new UsableRows(source);
  const { frame, inputPoints } = await locateStations(source, usable, { value: "", x, y, crs, keepFar: true });
  const used = { ...selectRows(source.table, usable.rows()), warnings: source.warnings };
  return { table: used, frame, inputPoints: selectPoints(inputPoints, usable.rows()) };
}

async function meshPlaces({ vertices }: Mesh, crs: string | undefined, namedDegrees: boolean): Promise<Scattered> {
  const frame = await chooseFrame({ points: vertices, crs, namedDegrees });
  const [x, y] = [0, 1].map((axis) => vertices.filter((_, k) => k % 2 === axis));
  return { table: toTable(frame.kind === "degrees" ? { lon: x, lat: y } : { x, y }), frame, inputPoints: vertices };
}

/** Everything that is given in the places' coordinates follows them into the plane. */
async function inPlane({ table, frame, inputPoints }: Scattered, options: SimulateOptions): Promise<SimulationInput> {
  const at = inputPoints === options.mesh?.vertices ? undefined : inputPoints;
  // Only finite elements allow for the Earth's curve.
  const isDense = options.method === "dense" || (options.smoothness ?? 1) !== 1;
  if (frame.geometry === "sphere" || options.barrier || (frame.geometry && !isDense)) {
    const crs = frame.geometry === "sphere" ? "sphere" : (frame.crs ?? undefined);
    return { table, inputPoints, options: { ...options, at, crs } };
  }
  for (const [name, raster] of Object.entries(options)) {
    if (!isRaster(raster)) continue;
    if (frame.kind === "degrees") {
      throw unsupported("Rasters of parameters and points in degrees", "Project both, or give --crs planar");
    }
    await checkSystem(name, raster, frame.crs, inputPoints.subarray(0, 2));
  }
  const { mesh, covarianceFrom } = options;
  const [x, y] = toModel(frame, Float64Array.from(covarianceFrom ?? []));
  return {
    table,
    inputPoints,
    options: {
      ...options,
      at: at && toModel(frame, at),
      mesh: mesh && { ...mesh, vertices: toModel(frame, mesh.vertices as Float64Array) },
      covarianceFrom: covarianceFrom && [x, y],
    },
  };
}

async function inSystem(crs: string, options: SimulateOptions): Promise<SimulateOptions> {
  if (isSphere(crs)) return { ...options, crs };
  const grid = placesFrom(options).grid as Grid;
  const name = crs.trim().toLowerCase() === "planar" ? null : (await describeCrs(crs)).name;
  return { ...options, size: undefined, cell: undefined, origin: undefined, grid: { ...grid, crs: name } };
}

export async function simulationInput(flags: SimulateFlags): Promise<SimulationInput> {
  const ofFit = FIT_ONLY.find((name) => flags[name] !== undefined);
  if (ofFit)
    throw usage(
      `${flagName(ofFit)} goes with --fit.${ofFit === "grid" ? " Without a fit, give a grid with --size." : ""}`,
    );
  const prior = priorFrom(flags);
  if (flags.range === undefined && !prior)
    throw usage("Give the field's range with --range, or a prior with --prior-range.");
  if ((flags.x ?? flags.y) !== undefined && flags.at === undefined) throw usage("--x and --y go with --at.");
  const { size, cell, origin, method, edge, draws, covarianceFrom } = flags;
  const { smoothness, field, fieldAlpha, sigmaNoise, noise, noiseAlpha, noiseSkew } = flags;
  const { family, mean, presence, dispersion, tweediePower, trials } = flags;
  const own =
    flags.mesh === undefined
      ? null
      : await (await import("../../io/mesh-files.js")).readMeshFolder(flags.mesh, flags.crs);
  const options: SimulateOptions = {
    ...{ size, cell, origin, method, edge, draws, covarianceFrom },
    ...{ prior, smoothness, field, fieldAlpha, sigmaNoise, noise, noiseAlpha, noiseSkew },
    ...{ family, mean, presence, dispersion, tweediePower, trials },
    range: await readSurface(flags.range),
    ratio: await readSurface(flags.ratio),
    azimuthDegrees: await readSurface(flags.azimuth),
    sigma: await readSurface(flags.sigma),
    mesh: own?.mesh,
    barrier: flags.barrier === undefined ? undefined : await readPolygons(flags.barrier, "the barrier"),
    barrierRange: flags.barrierRange,
  };
  if (flags.at !== undefined) return inPlane(await readPlaces(flags.at, flags), options);
  if (own && size === undefined) return inPlane(await meshPlaces(own.mesh, flags.crs, own.namedDegrees), options);
  const crs = flags.crs ?? (own?.namedDegrees ? LON_LAT : undefined);
  return { options: crs === undefined ? options : await inSystem(crs, options) };
}
