import { toBytes } from "../../../bytes/bytes.js";
import { type CoordinateSystem, describeCrs } from "../../../geo/crs.js";
import { columnCentres, type Grid, type RasterAbout, rowCentres } from "../../../geo/grid.js";
import { unitName } from "../../../geo/proj-string.js";
import { areSeasons } from "../../../table/dates.js";
import { DAY, leastStep, type Period, periodOf } from "../../../table/periods.js";
import { crsParts } from "../../crs/crs-parts.js";
import { wktOf } from "../../crs/wkt-writer.js";
import { type Attributes, doubleBytes, intBytes, padded, type Variable } from "./header.js";

/** Dimensions, and the variables that describe them with their data. */
export interface Axes {
  dimensions: [string, number][];
  variables: (Variable & { data: (slice: number) => Uint8Array })[];
  /** What a band on these axes must say of them. */
  bandAttributes: Attributes;
}

const CF_UNITS: Record<string, string> = { m: "m", km: "km", ft: "ft", "us-ft": "US_survey_foot" };
const ISO_DATE = /^(\d{4}-\d\d)(-\d\d)?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
/** In milliseconds. Readers decode whole numbers of a unit exactly, and fractions of a day a little wrongly. */
const TIME_UNITS = { days: 86_400_000, hours: 3_600_000, minutes: 60_000, seconds: 1000, milliseconds: 1 };

function coordinate(
  name: string,
  attributes: Attributes,
  data: (slice: number) => ArrayLike<number>,
): Axes["variables"][0] {
  return { name, type: "double", dimensions: [name], attributes, data: (slice) => doubleBytes(data(slice)) };
}

export async function spaceAxes(grid: Grid): Promise<Axes> {
  const system = grid.crs === null ? null : await describeCrs(grid.crs);
  const metres = system?.metresPerUnit;
  const units = metres ? (CF_UNITS[unitName(metres)] ?? `${metres} m`) : undefined;
  // GDAL takes any other unit on an axis "X" for degrees, and moves a map between 180 and 360 west by 360.
  const axis = (name: string): string | undefined => (units === "m" ? name : undefined);
  const [y, x] =
    metres === null
      ? [
          coordinate("lat", { standard_name: "latitude", units: "degrees_north", axis: "Y" }, () => rowCentres(grid)),
          coordinate("lon", { standard_name: "longitude", units: "degrees_east", axis: "X" }, () =>
            columnCentres(grid),
          ),
        ]
      : [
          coordinate("y", { standard_name: "projection_y_coordinate", units, axis: axis("Y") }, () => rowCentres(grid)),
          coordinate("x", { standard_name: "projection_x_coordinate", units, axis: axis("X") }, () =>
            columnCentres(grid),
          ),
        ];
  const dimensions: Axes["dimensions"] = [
    [y.name, grid.rows],
    [x.name, grid.columns],
  ];
  if (!system) return { dimensions, variables: [y, x], bandAttributes: {} };
  const wkt = await wktOf(system);
  const attributes = {
    ...(await gridMapping(system)),
    crs_wkt: wkt,
    // GDAL's own two; the second places a grid of a single row or column.
    spatial_ref: wkt,
    GeoTransform: [grid.west, grid.cellWidth, 0, grid.north, 0, -grid.cellHeight].join(" "),
  };
  const crs = { name: "crs", type: "int" as const, dimensions: [], attributes, data: () => intBytes(0) };
  return { dimensions, variables: [y, x, crs], bandAttributes: { grid_mapping: "crs" } };
}

/** The system in the CF conventions' own words, where they have any for it. */
async function gridMapping(system: CoordinateSystem): Promise<Attributes> {
  const { datum, projection } = await crsParts(system);
  const name = system.metresPerUnit === null ? "latitude_longitude" : projection?.method.cf;
  if (!name) return {};
  const parameters: Record<string, number[]> = {};
  for (const [{ cf }, value] of projection?.values ?? []) if (cf) parameters[cf] = [...(parameters[cf] ?? []), value];
  if (name === "polar_stereographic") {
    const [parallel] = parameters.standard_parallel;
    parameters.latitude_of_projection_origin = [90 * Math.sign(parallel)];
    if (Math.abs(parallel) === 90) {
      delete parameters.standard_parallel;
      parameters.scale_factor_at_projection_origin = [projection?.values.find(([{ term }]) => term === "k")?.[1] ?? 1];
    }
  }
  return {
    grid_mapping_name: name,
    ...parameters,
    semi_major_axis: datum.semiMajorAxis,
    inverse_flattening: datum.inverseFlattening,
    longitude_of_prime_meridian: datum.primeMeridian,
  };
}

/** Milliseconds since 1970 of an ISO month, date or time (UTC unless it says otherwise); NaN for other text. */
function timeOf(label: string): number {
  const [, month, day = "-01", time = "00:00", zone = "Z"] = ISO_DATE.exec(label) ?? [];
  return month ? Date.parse(`${month}${day}T${time}${zone}`) : Number.NaN;
}

/** The period of each label, or null unless all have one. A time of day has one if its length is known, or if it is rain's. */
function periodsOf(
  labels: readonly string[],
  about: RasterAbout | undefined,
): { periods: Period[]; comment: string } | null {
  if (!about) return null;
  // Dates leave out the time of day at which all gauges are read.
  const clock = about.stamp.slice(10);
  const stamps = labels.map((label) => (label.length === 10 ? label + clock : label));
  const hasClock = stamps[0].length > 10;
  const step = hasClock && about.isRain ? leastStep(stamps.map(timeOf)) : Infinity;
  const seconds = about.seconds ?? (step < Infinity ? Math.min(step, DAY) / 1000 : null);
  const marks = about.marks ?? (hasClock ? "end" : "start");
  const periods = stamps.flatMap((stamp) => periodOf(stamp, { seconds, marks }) ?? []);
  const meaning = hasClock
    ? `A reading's time is taken as the ${marks} of its period`
    : "A date stands for the whole of it";
  return periods.length === labels.length ? { periods, comment: `${meaning}, on the readings' own clock.` } : null;
}

/** Null unless the labels are rising dates, as the conventions demand. `over` is empty for the time of a lone map. */
function timeAxis(
  labels: readonly string[],
  meaning: string,
  about: RasterAbout | undefined,
  over: string[],
): Axes | null {
  const times = labels.map(timeOf);
  if (areSeasons(labels) || !times.every((time, index) => time > (times[index - 1] ?? -Infinity))) return null;
  const { periods = [], comment } = periodsOf(labels, about) ?? {};
  const bounds = periods.map(({ start, end }) => [start, end]);
  const isWhole = (size: number): boolean =>
    [times, bounds.flat()].every((own) => own.every((time) => time % size === 0));
  const [unit, size] = Object.entries(TIME_UNITS).find(([, size]) => isWhole(size)) ?? ["milliseconds", 1];
  const attributes = {
    standard_name: "time",
    long_name: meaning,
    units: `${unit} since 1970-01-01 00:00:00`,
    calendar: "proleptic_gregorian",
    axis: "T",
    bounds: comment && "time_bnds",
    comment,
  };
  const time = { ...coordinate("time", attributes, (slice) => [times[slice] / size]), dimensions: over };
  const ends = {
    ...coordinate("time_bnds", {}, (slice) => bounds[slice].map((own) => own / size)),
    dimensions: [...over, "bnds"],
  };
  const dimensions = over.map((name): [string, number] => [name, labels.length]);
  return {
    dimensions: comment ? [...dimensions, ["bnds", 2]] : dimensions,
    variables: comment ? [time, ends] : [time],
    bandAttributes: over.length > 0 ? {} : { coordinates: "time" },
  };
}

/** A lone map keeps its two dimensions, and has its date as a scalar coordinate. */
export function dateAxis(about: RasterAbout | undefined): Axes | null {
  return about ? timeAxis([about.stamp], "time", about, []) : null;
}

export function memberAxis(count: number): Axes {
  const attributes = { standard_name: "realization", long_name: "number of the member", units: "1" };
  const numbers = Array.from({ length: count }, (_, k) => k + 1);
  const variable = {
    name: "realization",
    type: "int" as const,
    dimensions: ["realization"],
    attributes,
    data: () => intBytes(...numbers),
  };
  return { dimensions: [["realization", count]], variables: [variable], bandAttributes: {} };
}

/** A time axis when the labels are dates; else numbered groups with names. */
export function seriesAxis(labels: readonly string[], meaning: string, about?: RasterAbout): Axes {
  const time = timeAxis(labels, meaning, about, ["time"]);
  if (time) return time;
  const names = labels.map(toBytes);
  const longest = names.reduce((most, name) => Math.max(most, name.length), 1);
  return {
    dimensions: [
      ["group", labels.length],
      ["name_length", longest],
    ],
    variables: [
      coordinate("group", { long_name: `number of the ${meaning}` }, (slice) => [slice + 1]),
      {
        name: "group_name",
        type: "char",
        dimensions: ["group", "name_length"],
        attributes: { long_name: meaning, _Encoding: "utf-8" },
        data: (slice) => padded(names[slice], longest),
      },
    ],
    bandAttributes: { coordinates: "group_name" },
  };
}
