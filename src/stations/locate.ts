import { option } from "../base/mentions.js";
import { isGeographic } from "../geo/crs.js";
import { chooseFrame, type Frame } from "../geo/frame.js";
import { isSphere } from "../geo/geometry.js";
import { axisOf } from "../table/names.js";
import type { Source } from "../table/numbers.js";
import { listRows } from "../table/table.js";
import {
  type CoordinateColumns,
  checkDegrees,
  coordinatePairs,
  describePair,
  missingCoordinates,
  namedPair,
  pairName,
  readPoints,
} from "./coordinates.js";
import { tooFewPlaces } from "./network.js";
import type { StationOptions } from "./options.js";
import { farStations } from "./places.js";
import { noteCouldBeDegrees, zoneWarnings } from "./planar-checks.js";
import type { UsableRows } from "./usable-rows.js";

export interface Located {
  pair: CoordinateColumns;
  frame: Frame;
  /** Of every row, usable or not. */
  inputPoints: Float64Array;
}

/** Whether the options say that coordinates are degrees; undefined leaves it to the columns' names. */
async function degreesAsked(options: StationOptions): Promise<boolean | undefined> {
  if (options.frame) return options.frame.kind === "degrees";
  if (options.crs === undefined) return undefined;
  if (isSphere(options.crs)) return true;
  return options.crs.trim().toLowerCase() !== "planar" && (await isGeographic(options.crs));
}

function findPair(source: Source, wantDegrees: boolean): CoordinateColumns {
  const { table } = source;
  const pairs = coordinatePairs(table);
  if (pairs.length === 0) {
    throw missingCoordinates(
      table,
      `Name them with ${option("x")} and ${option("y")}, or give ${option("stations")}, a table of station ids and coordinates.`,
    );
  }
  const pair =
    table.geometry && wantDegrees ? pairs[0] : (pairs.find(({ degrees }) => degrees === wantDegrees) ?? pairs[0]);
  const other = pairs.find((candidate) => candidate !== pair);
  if (other) {
    source.warnings.push({
      code: "coordinates-chosen",
      message: `The coordinates are taken from ${pairName(table, pair)}. To use ${pairName(table, other)}, give them to ${option("x")} and ${option("y")}.`,
    });
  }
  return pair;
}

export function selectPoints(points: Float64Array, rows: Int32Array): Float64Array {
  const selected = new Float64Array(2 * rows.length);
  for (let i = 0; i < rows.length; i++) {
    selected[2 * i] = points[2 * rows[i]];
    selected[2 * i + 1] = points[2 * rows[i] + 1];
  }
  return selected;
}

function dropFarStations(source: Source, usable: UsableRows, points: Float64Array, degrees: boolean): void {
  const rows = usable.rows();
  const far = farStations(selectPoints(points, rows), degrees);
  const stray = new Set(far.stray.map((position) => rows[position]));
  const at = (row: number): string => `(${points[2 * row]}, ${points[2 * row + 1]})`;
  if (stray.size > 0) {
    usable.drop(
      "far-station",
      (row) => stray.has(row),
      ([first]) => `far from all other stations, as at ${at(first)}${far.slip ? `, where ${far.slip}` : ""}`,
      `Correct the coordinates, or give ${option("keepFar")} if they are right.`,
    );
  }
  const remote = far.remote.map((position) => rows[position]);
  if (remote.length === 0) return;
  source.warnings.push({
    code: "far-station",
    message: `Far from all other stations, as at ${at(remote[0])}, but kept: ${listRows(source.table, source.idColumn, remote)}. Check the coordinates; ${option("exclude")} leaves a station out.`,
  });
}

/** Finds and reads the coordinates, drops the rows without usable ones, and chooses the frame. */
export async function locateStations(source: Source, usable: UsableRows, options: StationOptions): Promise<Located> {
  const { table } = source;
  let pair = namedPair(table, options) ?? findPair(source, (await degreesAsked(options)) ?? !options.preferPlanar);
  const crs =
    options.crs ?? (table.names[pair.x] === table.geometry?.x ? (table.geometry.crs ?? undefined) : undefined);
  const degrees = (await degreesAsked({ ...options, crs })) ?? pair.degrees;
  // "--x lat --y lon" says which columns hold the coordinates; their names say which is which.
  if (
    degrees &&
    pair.degrees &&
    axisOf(table.names[pair.x])?.axis === "y" &&
    axisOf(table.names[pair.y])?.axis === "x"
  ) {
    pair = describePair(table, pair.y, pair.x);
    source.warnings.push({
      code: "coordinates-chosen",
      message: `${option("x")} names a latitude and ${option("y")} a longitude, so they are exchanged: x and y are ${pairName(table, pair)}.`,
    });
  }
  const inputPoints = readPoints(source, pair, degrees);
  usable.drop(
    "missing-coordinates",
    (row) => Number.isNaN(inputPoints[2 * row]),
    () => `without coordinates in ${pairName(table, pair)}`,
  );
  if (degrees)
    checkDegrees(
      source,
      pair,
      inputPoints.map((value, i) => (usable.has(i >> 1) ? value : 0)),
    );
  else source.warnings.push(...zoneWarnings(source, usable.rows(), selectPoints(inputPoints, usable.rows()), !!crs));
  if (!options.keepFar) dropFarStations(source, usable, inputPoints, degrees);
  const points = selectPoints(inputPoints, usable.rows());
  if (points.length === 0) throw tooFewPlaces(0, usable.reasons.join(" "));
  if (!degrees && crs === undefined && pair.unit === undefined) noteCouldBeDegrees(source, points);
  const columns = { x: table.names[pair.x], y: table.names[pair.y] };
  const frame =
    options.frame ??
    (await chooseFrame({
      points,
      crs,
      namedDegrees: pair.degrees,
      unitHint: pair.unit,
      columns,
      mayBeSphere: options.mayBeSphere,
    }));
  return { pair, frame, inputPoints };
}
