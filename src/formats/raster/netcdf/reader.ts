// Finds a grid and its times among the variables of a NetCDF file, and reads slices of it.
import { AnisofieldError } from "../../../base/errors.js";
import { option } from "../../../base/mentions.js";
import type { Band, Grid } from "../../../geo/grid.js";
import type { RasterPart, SliceTime } from "../../../geo/raster-series.js";
import { findName } from "../../../table/names.js";
import { timeOf } from "../../../table/periods.js";
import { listNames, quoted } from "../../../table/table.js";
import { type Places, roleOf, systemOf, unitFactor } from "../../points/netcdf/places.js";
import {
  decodedValues,
  isTime,
  numberDecoder,
  type Stored,
  sizeOf,
  textOf,
  type Variable,
} from "../../points/netcdf/variable.js";
import { isSoundGrid } from "../checks.js";
import { fromCentre, northUpGrid, type Placement } from "../stored.js";
import { polarSystemThrough, type TiePoint } from "./polar-grid.js";

export interface GridRequest {
  /** The variable to read. Default: the only one on the grid, or the one called `likely`. */
  variable?: string;
  likely?: string;
  crs?: string;
  /** Any variable will do, whatever its other dimensions. */
  gridOnly?: boolean;
}

/** A gridded variable, as plain data. */
export interface NetcdfGrid {
  grid: Grid;
  count: number;
  times: SliceTime[] | null;
  unit?: string;
  variable: Omit<Variable, "read" | "slab">;
  /** Which of its dimensions these are. `slice` is −1 if it is one map. */
  axes: { x: number; y: number; slice: number };
  placement: Placement;
}

/** In cells. Coordinates in single precision are a little uneven. */
const UNEVEN = 0.05;
const LONGEST_AXIS = 5_000_000;
const TIES_PER_SIDE = 5;

function refuse(message: string): never {
  throw new AnisofieldError("unsupported-raster", message);
}

function valuesOf(variable: Variable, name: string): (number | string)[] {
  if (sizeOf(variable.shape) > LONGEST_AXIS)
    refuse(`${name} has over ${LONGEST_AXIS} values of ${quoted(variable.name)}. Cut it down.`);
  return Array.from(decodedValues(variable, name));
}

/** Each variable that lies on a pair of axes, with that pair. */
function griddedIn(variables: Variable[]): (Places & { variable: Variable })[] {
  const axisOf = (variable: Variable, roles: string[]): Variable | undefined =>
    variables.find(
      (own) =>
        own.dimensions.length === 1 &&
        variable.dimensions.includes(own.dimensions[0]) &&
        roles.includes(roleOf(own) ?? ""),
    );
  return variables.flatMap((variable) => {
    const [x, y] = [axisOf(variable, ["lon", "x"]), axisOf(variable, ["lat", "y"])];
    const isMap = x && y && x.dimensions[0] !== y.dimensions[0] && variable.type !== "text" && !roleOf(variable);
    return isMap ? [{ variable, x, y, degrees: roleOf(x) === "lon" }] : [];
  });
}

function chosenIn(variables: Variable[], name: string, request: GridRequest): Places & { variable: Variable } {
  const all = griddedIn(variables);
  if (all.length === 0)
    refuse(
      `${name} has no variable on axes of longitude and latitude, or of x and y. Put a rotated or curved grid on a regular one, as with cdo remapbil.`,
    );
  const names = all.map(({ variable }) => variable.name);
  const inTime = all.filter(({ variable }) => variable.shape.length > 2);
  const usual =
    all[findName(names, request.likely ?? "")] ??
    (all.length === 1 || request.gridOnly ? all[0] : inTime.length === 1 ? inTime[0] : undefined);
  const chosen = request.variable === undefined ? usual : all[findName(names, request.variable)];
  if (chosen) return chosen;
  const problem = request.variable === undefined ? "holds several grids" : `has no grid ${quoted(request.variable)}`;
  throw new AnisofieldError(
    "unknown-band",
    `${name} ${problem}. Choose one of ${listNames(names)} with ${option("rasterBand")}.`,
  );
}

/** The first centre and the step, which is NaN for a lone centre. Longitudes may jump at the date line. */
function spacingOf(axis: Variable, name: string, isLongitude: boolean): [first: number, step: number] {
  const centres = valuesOf(axis, name).map(Number);
  for (let k = 1; isLongitude && k < centres.length; k++)
    centres[k] -= 360 * Math.round((centres[k] - centres[k - 1]) / 360);
  const step = (centres[centres.length - 1] - centres[0]) / (centres.length - 1);
  if (
    centres.length === 1 ||
    centres.every((centre, k) => Math.abs(centre - centres[0] - k * step) <= UNEVEN * Math.abs(step))
  )
    return [centres[0], step];
  return refuse(
    `The cells of ${name} are unevenly spaced along ${quoted(axis.name)}. Put it on a regular grid, as with cdo remapbil.`,
  );
}

function systemFromLonLat(
  variables: Variable[],
  { x, y }: Places,
  { x: left, y: top, stepX, stepY }: Placement,
): string | null {
  const plane = String([y.dimensions[0], x.dimensions[0]]);
  const [lon, lat] = ["lon", "lat"].map((role) =>
    variables.find((own) => roleOf(own) === role && String(own.dimensions) === plane),
  );
  if (!lon || !lat) return null;
  const [rows, columns] = lon.shape;
  const spread = (count: number): number[] =>
    Array.from({ length: TIES_PER_SIDE }, (_, k) => Math.round((k * (count - 1)) / (TIES_PER_SIDE - 1)));
  const ties = spread(rows).flatMap((row) => {
    const lines = [lon, lat].map((own) => own.slab([row, 0], [1, columns]));
    const at = (column: number): number[] => [lon, lat].map((own, k) => numberDecoder(own)(Number(lines[k][column])));
    return spread(columns).map(
      (column) => [left + (column + 0.5) * stepX, top + (row + 0.5) * stepY, ...at(column)] as TiePoint,
    );
  });
  return polarSystemThrough(
    ties.filter((tie) => tie.every(Number.isFinite)),
    0.1 * Math.abs(stepX),
  );
}

function timesOf(variables: Variable[], axis: Variable, name: string): SliceTime[] {
  const instants = (variable: Variable): number[] =>
    valuesOf(variable, name).map(
      (stamp) =>
        timeOf(String(stamp))?.time ??
        refuse(
          `${name} has the time ${stamp}, which the calendar of gauges lacks. Convert it, as with cdo setcalendar.`,
        ),
    );
  const times = instants(axis);
  const bounds = variables.find((own) => own.name === textOf(axis, "bounds") && sizeOf(own.shape) === 2 * times.length);
  const ends = bounds ? instants({ ...bounds, attributes: { ...axis.attributes, ...bounds.attributes } }) : [];
  return times.map((time, k) =>
    ends[2 * k + 1] > ends[2 * k] ? { time: ends[2 * k], end: ends[2 * k + 1] } : { time },
  );
}

export async function describeGrid(variables: Variable[], name: string, request: GridRequest): Promise<NetcdfGrid> {
  const {
    variable: { read: _read, slab: _slab, ...variable },
    ...places
  } = chosenIn(variables, name, request);
  const { dimensions, shape } = variable;
  const [x, y] = [places.x, places.y].map((axis) => dimensions.indexOf(axis.dimensions[0]));
  const others = [...shape.keys()].filter((axis) => axis !== x && axis !== y && shape[axis] !== 1);
  if (others.length > 1 && !request.gridOnly)
    refuse(
      `${quoted(variable.name)} in ${name} varies along ${listNames(others.map((axis) => dimensions[axis]))}. Select one level or member, as with cdo sellevel.`,
    );
  if (shape.includes(0)) refuse(`${quoted(variable.name)} in ${name} is empty. Export it again.`);
  const [slice = -1] = others;
  const system =
    request.crs === undefined
      ? await systemOf(variables, places, name)
      : { crs: request.crs, factor: await unitFactor(places, request.crs) };
  const [[firstX, ownX], [firstY, ownY]] = [
    spacingOf(places.x, name, places.degrees),
    spacingOf(places.y, name, false),
  ];
  const [left, top, stepX, stepY] = [firstX, firstY, ownX || Math.abs(ownY), ownY || Math.abs(ownX)].map(
    (own) => own * system.factor,
  );
  const placement = fromCentre({ x: left, y: top, stepX, stepY });
  const grid = {
    ...northUpGrid(placement, shape[x], shape[y]),
    crs: system.crs ?? systemFromLonLat(variables, places, placement),
  };
  if (!isSoundGrid(grid)) throw new Error("its coordinates give no grid");
  const clocks = variables.filter(
    (own) => isTime(own) && (slice < 0 ? sizeOf(own.shape) === 1 : String(own.dimensions) === dimensions[slice]),
  );
  const clock = request.gridOnly ? undefined : (clocks.find((own) => dimensions.includes(own.name)) ?? clocks[0]);
  const times = clock ? timesOf(variables, clock, name) : null;
  return {
    grid,
    count: shape[slice] ?? 1,
    times,
    unit: textOf(variable, "units") || undefined,
    variable,
    axes: { x, y, slice },
    placement,
  };
}

/** Some slices of a window, north up. `slab` reads a box of the variable as it is stored. */
export function readSlices(
  { grid, variable, axes, placement }: NetcdfGrid,
  slab: (start: number[], count: number[]) => Stored,
  { first, count, window }: RasterPart,
): Band["values"][] {
  const { columns, rows } = window;
  const [isEastFirst, isSouthFirst] = [placement.stepX < 0, placement.stepY > 0];
  const along = (x: number, y: number, slice: number, other: number): number[] =>
    variable.shape.map((_, axis) => (axis === axes.x ? x : axis === axes.y ? y : axis === axes.slice ? slice : other));
  const left = isEastFirst ? grid.columns - window.left - columns : window.left;
  const top = isSouthFirst ? grid.rows - window.top - rows : window.top;
  const counts = along(columns, rows, count, 1);
  const stored = slab(along(left, top, first, 0), counts);
  if (stored.length !== sizeOf(counts)) throw new Error(`its variable ${variable.name} is cut short`);
  const [byColumn, byRow, bySlice] = [axes.x, axes.y, axes.slice].map((axis) => sizeOf(counts.slice(axis + 1)));
  const decode = numberDecoder(variable, false);
  return Array.from({ length: count }, (_, k) => {
    const values = new Float32Array(columns * rows);
    for (let row = 0; row < rows; row++) {
      const start = k * bySlice + (isSouthFirst ? rows - 1 - row : row) * byRow;
      for (let column = 0; column < columns; column++)
        values[row * columns + column] = decode(
          Number(stored[start + (isEastFirst ? columns - 1 - column : column) * byColumn]),
        );
    }
    return values;
  });
}
