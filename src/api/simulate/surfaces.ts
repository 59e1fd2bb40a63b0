// Parameters given as numbers, functions or rasters, each turned into one kind of checked function.
import { RANGE_KAPPA, type Vector, vectorFromShape } from "../../../priors/anisotropy.js";
import { RATIOS, V_COMPONENTS } from "../../../priors/limits.js";
import {
  ANY_NUMBER,
  checkedNumber,
  checkedPair,
  invalidOption,
  isWithin,
  type Limits,
  oneGiven,
  POSITIVE,
} from "../../base/checks.js";
import { formatNumber } from "../../base/text.js";
import { checkRaster } from "../../formats/raster/checks.js";
import { transformer } from "../../geo/crs.js";
import { describeBounds } from "../../geo/extent.js";
import { gridBounds, type Raster } from "../../geo/grid.js";
import type { Bounds } from "../../geo/polygon.js";
import { rasterSampler } from "../../geo/sample.js";
import { clamp } from "../../numeric/statistics.js";
import type { VaryingField } from "../../simulate/local-field.js";
import { isRaster, type SimulationSites } from "./places.js";
import type { SimulateOptions, Surface } from "./types.js";

export type Sampler = (points: Float64Array) => Float64Array;

function movedInto({ west, south, east, north }: Bounds, points: Float64Array): Float64Array {
  return points.map((value, k) => (k % 2 === 0 ? clamp(value, west, east) : clamp(value, south, north)));
}

/** A mesh may overhang a raster, whose rim then carries on outwards. A grid or a list of places may not. */
function checkCover(name: string, { grid }: Raster, places: SimulationSites): void {
  const [have, need] = [gridBounds(grid), places.bounds];
  const slack = 1e-6 * Math.min(grid.cellWidth, grid.cellHeight);
  const overhang = Math.max(
    have.west - need.west,
    need.east - have.east,
    have.south - need.south,
    need.north - have.north,
  );
  const gap = Math.max(have.west - need.east, need.west - have.east, have.south - need.north, need.south - have.north);
  if ((!places.grid && places.points() === places.mesh?.vertices ? gap : overhang) > slack) {
    const spans = `spans ${describeBounds(have)}, but the places span ${describeBounds(need)}`;
    throw invalidOption(`The raster for ${name} ${spans}. Leave out size to use its grid, or move the places.`);
  }
}

/** One system has many spellings, so two are compared by what they do to a point. */
export async function checkSystem(
  name: string,
  { grid }: Raster,
  crs: string | null,
  point: Float64Array,
): Promise<void> {
  const [x, y] = (await transformer(crs, grid.crs))(point);
  if (Math.hypot(x - point[0], y - point[1]) < grid.cellWidth / 2) return;
  throw invalidOption(`The raster for ${name} is not in the places' coordinate system. Reproject it first.`);
}

async function fromRaster(name: string, raster: Raster, places: SimulationSites): Promise<Sampler> {
  checkRaster(raster);
  const { grid } = places;
  if (grid) await checkSystem(name, raster, grid.crs, Float64Array.of(grid.west, grid.north));
  checkCover(name, raster, places);
  const planar = { kind: "planar", crs: null, lengthUnit: "units", centre: null } as const;
  // Halfway between azimuths of 179° and 1° is not 90°, so they are not interpolated.
  const sample = await rasterSampler(raster, planar, { nearest: name === "azimuthDegrees" });
  return (points) => sample(movedInto(gridBounds(raster.grid), points));
}

export async function samplerFor(
  name: string,
  surface: Surface,
  limits: Limits,
  places: SimulationSites,
): Promise<Sampler> {
  if (typeof surface !== "function" && !isRaster(surface)) {
    const value = checkedNumber(name, surface, limits);
    return (points) => new Float64Array(points.length / 2).fill(value);
  }
  const sample = isRaster(surface) ? await fromRaster(name, surface, places) : null;
  return (wanted) => {
    // The automatic mesh reaches far past the places, where a user's function need not make sense.
    const points = places.mesh ? wanted : movedInto(places.bounds, wanted);
    return (sample?.(points) ?? new Float64Array(points.length / 2)).map((sampled, i) => {
      const [x, y] = [points[2 * i], points[2 * i + 1]];
      const value = typeof surface === "function" ? surface(x, y) : sampled;
      if (isWithin(value, limits)) return value;
      const place = `${name} at (${formatNumber(x, 6)}, ${formatNumber(y, 6)})`;
      if (sample && Number.isNaN(value)) throw invalidOption(`The raster has no data for ${place}. Fill its gaps.`);
      return checkedNumber(place, value, limits);
    });
  };
}

function componentsOf(v: NonNullable<SimulateOptions["v"]>): readonly Surface[] {
  if (typeof v === "function") return [0, 1].map((k) => (x, y) => v(x, y)?.[k]);
  if (!isRaster(v)) return checkedPair("v", v, V_COMPONENTS);
  if (v.bands?.length !== 2) throw invalidOption("A raster for v needs two bands, v1 and v2.");
  return v.bands.map((band) => ({ grid: v.grid, bands: [band] }));
}

function interleaved(
  first: Float64Array,
  second: Float64Array,
  toVector: (a: number, b: number) => Vector,
): Float64Array {
  const v = new Float64Array(2 * first.length);
  for (let j = 0; j < first.length; j++) [v[2 * j], v[2 * j + 1]] = toVector(first[j], second[j]);
  return v;
}

async function vectorSampler(options: SimulateOptions, places: SimulationSites): Promise<Sampler> {
  if (options.v === undefined) {
    const ratios = await samplerFor("ratio", options.ratio ?? 1, RATIOS, places);
    const azimuths = await samplerFor("azimuthDegrees", options.azimuthDegrees ?? 0, ANY_NUMBER, places);
    return (points) =>
      interleaved(ratios(points), azimuths(points), (ratio, azimuthDegrees) =>
        vectorFromShape({ ratio, azimuthDegrees }),
      );
  }
  for (const other of ["ratio", "azimuthDegrees"] as const) oneGiven(options, ["v", other]);
  const parts = componentsOf(options.v).map((part, k) => samplerFor(`v${k + 1}`, part, V_COMPONENTS, places));
  const [first, second] = await Promise.all(parts);
  return (points) => interleaved(first(points), second(points), (v1, v2) => [v1, v2]);
}

export async function varyingField(options: SimulateOptions, places: SimulationSites): Promise<VaryingField> {
  const name = oneGiven(options, ["range", "kappa"]) ?? "range";
  const scales = await samplerFor(name, options[name] as Surface, POSITIVE, places);
  const vectors = await vectorSampler(options, places);
  return (points) => ({
    kappa: name === "kappa" ? scales(points) : scales(points).map((range) => RANGE_KAPPA / range),
    v: vectors(points),
  });
}
