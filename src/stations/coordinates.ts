import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { BINARY_FILL, isFillCode } from "../table/codes.js";
import { axisOf, lengthUnitOf, nameWords, requireColumn } from "../table/names.js";
import { missingCodes, readNumbers, rowsWhere, type Source } from "../table/numbers.js";
import { listNames, listRows, quoted, type Table } from "../table/table.js";
import { addAngleParts, packedForm, unpackAngles } from "./angles.js";

export interface CoordinateColumns {
  x: number;
  y: number;
  /** Whether the names say longitude and latitude. */
  degrees: boolean;
  unit?: string;
}

const MOST_PAIRS = 8;

function unitOf(table: Table, column: number): string | undefined {
  const name = table.names[column];
  const unitRow = table.units?.find(([owner]) => owner === name)?.[1] ?? "";
  return axisOf(name)?.unit ?? [...nameWords(name).slice(1), ...nameWords(unitRow)].map(lengthUnitOf).find(Boolean);
}

/** What the names of two chosen columns say; refuses names that contradict their use. */
export function describePair(table: Table, x: number, y: number): CoordinateColumns {
  const [xName, yName] = [table.names[x], table.names[y]];
  const [xAxis, yAxis] = [axisOf(xName), axisOf(yName)];
  const [xUnit, yUnit] = [unitOf(table, x), unitOf(table, y)];
  const pair = `The coordinates ${quoted(xName)} and ${quoted(yName)}`;
  if (x === y)
    throw new AnisofieldError(
      "invalid-coordinates",
      `${pair} are one column. Give two to ${option("x")} and ${option("y")}.`,
    );
  if ((xAxis && yAxis && xAxis.degrees !== yAxis.degrees) || (xUnit && yUnit && xUnit !== yUnit)) {
    throw new AnisofieldError(
      "invalid-coordinates",
      `${pair} are in different units. Give a matching pair to ${option("x")} and ${option("y")}.`,
    );
  }
  const degrees = [xName, yName].every((name) => axisOf(name)?.degrees ?? /(?:^|[^a-z])(?:lat|lon|lng)/i.test(name));
  return { x, y, degrees, unit: xUnit ?? yUnit };
}

/** Every pair of columns that is named as coordinates, the geometry first. */
export function coordinatePairs(table: Table): CoordinateColumns[] {
  const axes = table.names.map(axisOf);
  const pairs: CoordinateColumns[] = [];
  const taken = new Set<number>();
  let tried = 0;
  if (table.geometry) {
    pairs.push(describePair(table, table.names.indexOf(table.geometry.x), table.names.indexOf(table.geometry.y)));
    taken.add(pairs[0].x).add(pairs[0].y);
  }
  axes.forEach((first, x) => {
    if (first?.axis !== "x" || taken.has(x) || tried++ >= MOST_PAIRS) return;
    const y = axes.findIndex(
      (axis, index) =>
        axis?.axis === "y" &&
        axis.degrees === first.degrees &&
        (axis.unit ?? first.unit) === (first.unit ?? axis.unit) &&
        !taken.has(index),
    );
    if (y < 0) return;
    taken.add(y);
    pairs.push(describePair(table, x, y));
  });
  return pairs;
}

export function missingCoordinates(table: Table, remedy: string): AnisofieldError {
  return new AnisofieldError(
    "missing-coordinates",
    `The coordinates are missing: no columns are named like lon and lat, or x and y. The columns are ${listNames(table.names)}. ${remedy}`,
  );
}

/** The columns that --x and --y name; one given alone finds its partner by name. Null when neither is given. */
export function namedPair(table: Table, options: { x?: string; y?: string }): CoordinateColumns | null {
  if (options.x === undefined && options.y === undefined) return null;
  const x = options.x === undefined ? undefined : requireColumn(table, options.x, option("x"));
  const y = options.y === undefined ? undefined : requireColumn(table, options.y, option("y"));
  if (x !== undefined && y !== undefined) return describePair(table, x, y);
  const pair = coordinatePairs(table).find((candidate) => candidate.x === x || candidate.y === y);
  if (pair) return pair;
  throw new AnisofieldError(
    "missing-coordinates",
    `Only one coordinate column is named. Give both ${option("x")} and ${option("y")}.`,
  );
}

export function pairName(table: Table, pair: CoordinateColumns): string {
  return `${quoted(table.names[pair.x])} and ${quoted(table.names[pair.y])}`;
}

/** Interleaved coordinates, NaN in both where either is missing. */
export function readPoints(source: Source, pair: CoordinateColumns, degrees: boolean): Float64Array {
  const [x, y] = [pair.x, pair.y].map((column) => readNumbers(source, column, degrees ? "degrees" : "planar"));
  if (degrees) {
    addAngleParts(source, pair.x, x);
    addAngleParts(source, pair.y, y);
  }
  const codes = missingCodes(source);
  const points = new Float64Array(2 * x.length);
  for (let row = 0; row < x.length; row++) {
    // A planar coordinate may be anything, so there a code counts only when both hold it.
    const coded =
      degrees &&
      ((Math.abs(x[row]) > 360 && isFillCode(x[row], codes)) || (Math.abs(y[row]) > 90 && isFillCode(y[row], codes)));
    const blank =
      coded || !(Math.abs(x[row]) + Math.abs(y[row]) < BINARY_FILL) || (x[row] === y[row] && isFillCode(x[row], codes));
    points[2 * row] = blank ? Number.NaN : x[row];
    points[2 * row + 1] = blank ? Number.NaN : y[row];
  }
  if (degrees) unpackAngles(source, [pair.x, pair.y], points);
  return points;
}

/** Refuses values that cannot be degrees, with the likely cause. */
export function checkDegrees(source: Source, pair: CoordinateColumns, points: Float64Array): void {
  const { table } = source;
  const beyond = (row: number): boolean => Math.abs(points[2 * row]) > 360 || Math.abs(points[2 * row + 1]) > 90;
  const rows = rowsWhere(table.rowCount, beyond);
  if (rows.length === 0) return;
  const [lon, lat] = points.subarray(2 * rows[0]);
  const [column, value, kind] = Math.abs(lat) > 90 ? [pair.y, lat, "latitude"] : [pair.x, lon, "longitude"];
  let cause = "Correct it: a decimal mark may be lost.";
  const packed = 2 * rows.length > table.rowCount && Math.abs(lat) > 360 && packedForm(points);
  if (packed) {
    cause = `These look like degrees packed with their minutes: give ${option("angles", packed)}. If they are projected, give their system to ${option("crs")}, or ${option("crs", "planar")}.`;
  } else if (Math.abs(lon) <= 90 && Math.abs(lat) <= 360) {
    cause = "Longitude and latitude look swapped: exchange the values, or the columns' names.";
  } else if (rows.length > table.rowCount / 2) {
    cause = `These look like projected coordinates, such as metres: give their system to ${option("crs")}, or ${option("crs", "planar")}.`;
  }
  throw new AnisofieldError(
    "invalid-coordinates",
    `Column ${quoted(table.names[column])} holds ${value} at ${listRows(table, source.idColumn, [rows[0]])}, which is no ${kind} in degrees (${rows.length} of ${table.rowCount} rows are out of range). ${cause}`,
    { column: table.names[column], line: table.lines[rows[0]] },
  );
}
