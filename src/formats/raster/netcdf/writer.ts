import { AnisofieldError } from "../../../base/errors.js";
import { countOf } from "../../../base/text.js";
import type { Grid, Raster } from "../../../geo/grid.js";
import { checkRaster } from "../checks.js";
import { float32Bytes } from "../no-data.js";
import { safeNames } from "../safe-names.js";
import { type Axes, seriesAxis, spaceAxes } from "./axes.js";
import { FILL_VALUE, netcdfHeader, type Variable } from "./header.js";
import { lonLatVariables } from "./lon-lat.js";

export interface SeriesOptions {
  /** One for each map. Rising ISO dates, months or times make a time axis; anything else a named group axis. */
  labels: readonly string[];
  /** What the labels are, such as the column's name. Default "group". */
  axis?: string;
}

/** One map as CF NetCDF, in pieces. */
export async function* netcdfChunks(raster: Raster): AsyncGenerator<Uint8Array> {
  yield* opening(raster);
  for (const { values } of raster.bands) yield float32Bytes(values, FILL_VALUE, false);
}

/**
 * Many maps on one grid as CF NetCDF, in pieces, holding one map at a time. The first map sets the grid and the bands.
 * A null in place of a map, and a band that a later map lacks, are written as no data.
 */
export async function* netcdfSeries(
  rasters: AsyncIterable<Raster | null> | Iterable<Raster | null>,
  { labels, axis = "group" }: SeriesOptions,
): AsyncGenerator<Uint8Array> {
  const series = seriesAxis(labels, axis);
  let shape: Shape | undefined;
  let count = 0;
  for await (const raster of rasters) {
    if (count === labels.length) refuse(`There are more maps than the ${countOf(labels.length, "label")}.`);
    if (raster) checkRaster(raster);
    if (raster && !shape) {
      shape = { grid: raster.grid, names: raster.bands.map(({ name }) => name) };
      yield* opening(raster, series);
      for (let slice = 0; slice < count; slice++) yield* record(null, shape, series, slice);
    }
    if (shape && raster && !fits(raster, shape)) {
      refuse(`The map of ${labels[count]} has another grid or other bands than the first. Predict all in one way.`);
    }
    if (shape) yield* record(raster, shape, series, count);
    count++;
  }
  if (!shape) refuse("There is no map to write.");
  if (count < labels.length) refuse(`There are ${countOf(labels.length, "label")} but only ${countOf(count, "map")}.`);
}

interface Shape {
  grid: Grid;
  names: string[];
}

function refuse(message: string): never {
  throw new AnisofieldError("invalid-series", message);
}

function fits({ grid, bands }: Raster, shape: Shape): boolean {
  const keys = ["west", "north", "cellWidth", "cellHeight", "columns", "rows", "crs"] as const;
  return keys.every((key) => grid[key] === shape.grid[key]) && bands.every(({ name }) => shape.names.includes(name));
}

function* record(raster: Raster | null, { grid, names }: Shape, series: Axes, slice: number): Generator<Uint8Array> {
  for (const { data } of series.variables) yield data(slice);
  for (const name of names) {
    const values = raster?.bands.find((band) => band.name === name)?.values;
    yield float32Bytes(values ?? new Float32Array(grid.columns * grid.rows).fill(Number.NaN), FILL_VALUE, false);
  }
}

/** The header, and the data that do not change from map to map. */
async function* opening({ grid, bands }: Raster, series?: Axes): AsyncGenerator<Uint8Array> {
  const space = await spaceAxes(grid);
  const dimensions = new Map([...(series?.dimensions ?? []), ...space.dimensions]);
  const recordDimension = series?.dimensions[0][0];
  const seriesVariables = series?.variables ?? [];
  const taken = [...dimensions.keys(), ...[...space.variables, ...seriesVariables].map(({ name }) => name)];
  const names = safeNames(
    bands.map(({ name }) => name),
    taken,
  );
  const plane = space.dimensions.map(([axis]) => axis);
  const lonLat = await lonLatVariables(grid, plane, [...taken, ...names]);
  const auxiliary = [series?.bandAttributes.coordinates ?? [], lonLat.map(({ name }) => name)].flat();
  const maps = bands.map(
    ({ name, unit }, index): Variable => ({
      name: names[index],
      type: "float",
      dimensions: [...(recordDimension ? [recordDimension] : []), ...plane],
      attributes: {
        long_name: name,
        units: unit,
        _FillValue: Float32Array.of(FILL_VALUE),
        ...space.bandAttributes,
        coordinates: auxiliary.join(" ") || undefined,
      },
    }),
  );
  // CF has no name for some projections, and demands one.
  const isCf = space.variables.every(({ name, attributes }) => name !== "crs" || attributes.grid_mapping_name);
  const attributes = { Conventions: isCf ? "CF-1.8" : undefined, source: "anisofield" };
  const variables = [...space.variables, ...lonLat, ...seriesVariables, ...maps];
  yield netcdfHeader({ dimensions, recordDimension, attributes, variables });
  for (const { data } of space.variables) yield data(0);
  for (const { chunks } of lonLat) yield* chunks();
}
