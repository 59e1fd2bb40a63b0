import { AnisofieldError } from "../../../base/errors.js";
import { countOf } from "../../../base/text.js";
import type { Band, Grid, Raster } from "../../../geo/grid.js";
import { checkRaster } from "../checks.js";
import { float32Bytes } from "../no-data.js";
import { safeNames } from "../safe-names.js";
import { type Axes, dateAxis, memberAxis, seriesAxis, spaceAxes } from "./axes.js";
import { bandAttributes, fileAttributes } from "./conventions.js";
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
  for (const { values } of sorted(raster).flat()) yield float32Bytes(values, FILL_VALUE, false);
}

/**
 * Many maps on one grid as CF NetCDF, in pieces, holding one map at a time. The first map sets the grid and the bands.
 * A null in place of a map, and a band that a later map lacks, are written as no data.
 */
export async function* netcdfSeries(
  rasters: AsyncIterable<Raster | null> | Iterable<Raster | null>,
  { labels, axis = "group" }: SeriesOptions,
): AsyncGenerator<Uint8Array> {
  let shape: Shape | undefined;
  let count = 0;
  for await (const raster of rasters) {
    if (count === labels.length) refuse(`There are more maps than the ${countOf(labels.length, "label")}.`);
    if (raster) checkRaster(raster);
    if (raster && !shape) {
      shape = {
        grid: raster.grid,
        names: sorted(raster)
          .flat()
          .map(({ name }) => name),
        series: seriesAxis(labels, axis, raster.about),
      };
      yield* opening(raster, shape.series);
      for (let slice = 0; slice < count; slice++) yield* record(null, shape, slice);
    }
    if (shape && raster && !fits(raster, shape)) {
      refuse(`The map of ${labels[count]} has another grid or other bands than the first. Predict all in one way.`);
    }
    if (shape) yield* record(raster, shape, count);
    count++;
  }
  if (!shape) refuse("There is no map to write.");
  if (count < labels.length) refuse(`There are ${countOf(labels.length, "label")} but only ${countOf(count, "map")}.`);
}

interface Shape {
  grid: Grid;
  names: string[];
  series: Axes;
}

function refuse(message: string): never {
  throw new AnisofieldError("invalid-series", message);
}

function fits({ grid, bands }: Raster, shape: Shape): boolean {
  const keys = ["west", "north", "cellWidth", "cellHeight", "columns", "rows", "crs"] as const;
  return keys.every((key) => grid[key] === shape.grid[key]) && bands.every(({ name }) => shape.names.includes(name));
}

function* record(raster: Raster | null, { grid, names, series }: Shape, slice: number): Generator<Uint8Array> {
  for (const { data } of series.variables) yield data(slice);
  for (const name of names) {
    const values = raster?.bands.find((band) => band.name === name)?.values;
    yield float32Bytes(values ?? new Float32Array(grid.columns * grid.rows).fill(Number.NaN), FILL_VALUE, false);
  }
}

/** The bands that are variables of their own, and then the members, which share one. */
function sorted({ bands, about }: Raster): [own: Band[], members: Band[]] {
  const isMember = ({ name }: Band): boolean => about !== undefined && /^member_\d+$/.test(name);
  return [bands.filter((band) => !isMember(band)), bands.filter(isMember)];
}

/** The header, and the data that do not change from map to map. */
async function* opening(raster: Raster, series?: Axes): AsyncGenerator<Uint8Array> {
  const { grid, about } = raster;
  const [own, members] = sorted(raster);
  const space = await spaceAxes(grid);
  const fixed = [space, members.length > 0 && memberAxis(members.length), !series && dateAxis(about)].flatMap(
    (axes) => axes || [],
  );
  const all = series ? [series, ...fixed] : fixed;
  const dimensions = new Map(all.flatMap((axes) => axes.dimensions));
  const recordDimension = series?.dimensions[0][0];
  const taken = [...dimensions.keys(), ...all.flatMap((axes) => axes.variables).map(({ name }) => name)];
  const bands = members.length > 0 ? [...own, { name: "ensemble" }] : own;
  const names = safeNames(
    bands.map(({ name }) => name),
    taken,
  );
  const plane = space.dimensions.map(([axis]) => axis);
  const lonLat = await lonLatVariables(grid, plane, [...taken, ...names]);
  const auxiliary = [
    ...all.flatMap((axes) => axes.bandAttributes.coordinates ?? []),
    ...lonLat.map(({ name }) => name),
  ];
  const maps = bands.map(
    (band, index): Variable => ({
      name: names[index],
      type: "float",
      dimensions: [recordDimension ?? [], index < own.length ? [] : "realization", plane].flat(),
      attributes: {
        ...bandAttributes(band, about, dimensions.has("bnds")),
        _FillValue: Float32Array.of(FILL_VALUE),
        ...space.bandAttributes,
        coordinates: auxiliary.join(" ") || undefined,
      },
    }),
  );
  // CF has no name for some projections, and demands one.
  const isCf = space.variables.every(({ name, attributes }) => name !== "crs" || attributes.grid_mapping_name);
  const attributes = { Conventions: isCf ? "CF-1.8" : undefined, ...fileAttributes(about) };
  const constants = fixed.flatMap((axes) => axes.variables);
  const variables = [...constants, ...lonLat, ...(series?.variables ?? []), ...maps];
  yield netcdfHeader({ dimensions, recordDimension, attributes, variables });
  for (const { data } of constants) yield data(0);
  for (const { chunks } of lonLat) yield* chunks();
}
