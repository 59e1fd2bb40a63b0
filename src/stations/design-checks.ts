import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, formatNumber } from "../base/text.js";
import { solveLower, solveLowerTransposed } from "../numeric/dense.js";
import { dot, mean, standardDeviation } from "../numeric/statistics.js";
import { listNames, quoted } from "../table/table.js";
import type { Design } from "./design.js";

/** The share of a column's variance that the others leave unexplained: below these it is refused, or noted. */
const COLLINEAR = 1e-6;
const NEARLY_COLLINEAR = 2e-3;
/** Values with less than this share of their variance left over are exact, and get this error for each sd. */
const EXACT = { unexplained: 1e-9, error: 0.01 };

/** Row by row; `points` are in the model's coordinates. */
interface Readings {
  columns: { value: string };
  design: Design;
  covariates: Float64Array;
  points: Float64Array;
  values: Float64Array;
}

function constant(column: string, value: string): AnisofieldError {
  return new AnisofieldError(
    "constant-covariate",
    `The covariate ${quoted(column)} is ${value} at every station, so its effect cannot be learned. Leave it out of ${option("covariates")} and ${option("categories")}.`,
    { column },
  );
}

export function isConstant(values: Float64Array | readonly number[]): boolean {
  return values.every((value) => Math.abs(value - values[0]) <= 1e-12 * Math.abs(values[0]));
}

export function refuseConstant(values: Float64Array, column: string, hasFamily: boolean): void {
  if (!isConstant(values)) return;
  throw new AnisofieldError(
    "constant-values",
    `Every value of ${quoted(column)} is ${values[0]}, so there is no variation to map. Check ${option("value")}${values[0] === 0 ? `, or give ${option("rain")}${hasFamily ? ` in place of ${option("family")}` : ""} for the map of a dry day` : ""}.`,
    { value: values[0] },
  );
}

/** Centred, and of length 1. */
function standardised(values: Float64Array): Float64Array {
  const centre = mean(values);
  const centred = values.map((value) => value - centre);
  const length = Math.sqrt(dot(centred, centred));
  return centred.map((value) => value / length);
}

function columnOf(matrix: Float64Array, width: number, column: number): Float64Array {
  return new Float64Array(matrix.length / width).map((_, row) => matrix[row * width + column]);
}

function standardColumns({ names }: Design, matrix: Float64Array): Float64Array[] {
  return names.map((name, column) => {
    const values = columnOf(matrix, names.length, column);
    if (isConstant(values)) throw constant(name, String(values[0]));
    return standardised(values);
  });
}

/** Regresses each column on those before it, by growing the Cholesky factor of their correlations. */
function checkCollinearity(names: string[], columns: Float64Array[], warnings: Warning[]): void {
  const rows: number[][] = [];
  columns.forEach((column, size) => {
    const lower = new Float64Array(size * size);
    for (const [i, row] of rows.entries()) lower.set(row, i * size);
    const row = solveLower(
      lower,
      columns.slice(0, size).map((other) => dot(other, column)),
    );
    const unexplained = 1 - dot(row, row);
    if (unexplained < NEARLY_COLLINEAR) {
      const weights = solveLowerTransposed(lower, row);
      const involved = [...names.filter((_, i) => i < size && Math.abs(weights[i]) > 0.01), names[size]];
      const exact = unexplained < COLLINEAR;
      const message = `The covariates ${listNames(involved)} carry ${exact ? "" : "nearly "}the same information, so their effects cannot be told apart. Leave one out of ${option("covariates")} or ${option("categories")}.`;
      if (exact) throw new AnisofieldError("collinear-covariates", message, { columns: involved });
      warnings.push({ code: "collinear-covariates", message });
    }
    rows.push([...row, Math.sqrt(unexplained)]);
  });
}

/** Refuses covariates whose effects cannot be learned from these rows. */
export function checkDesign(design: Design, matrix: Float64Array, rowCount: number, warnings: Warning[]): void {
  for (const term of design.terms) {
    if (term.kind === "category" && term.levels.length === 1) throw constant(term.column, quoted(term.levels[0]));
  }
  if (design.names.length + 2 > rowCount) {
    throw new AnisofieldError(
      "too-many-covariates",
      `${countOf(rowCount, "row")} cannot determine ${countOf(design.names.length + 1, "coefficient")} and a field. Give fewer to ${option("covariates")} and ${option("categories")}.`,
    );
  }
  checkCollinearity(design.names, standardColumns(design, matrix), warnings);
  for (const term of design.terms) {
    const lone =
      term.kind === "category" ? term.levels.filter((_, k) => Math.round(term.shares[k] * rowCount) === 1) : [];
    if (lone.length === 0) continue;
    const message = `Only one reading has ${quoted(term.column)} at ${listNames(lone)}. The others cannot predict it, which inflates the leave-one-out CRPS, DSS and interval score. Merge that level with another.`;
    warnings.push({ code: "lone-level", message });
  }
}

/** What is left of a column beside an orthonormal basis. */
function residualOf(column: Float64Array, basis: readonly Float64Array[]): Float64Array {
  const residual = column.slice();
  for (const direction of basis) {
    const along = dot(direction, residual);
    for (let row = 0; row < residual.length; row++) residual[row] -= along * direction[row];
  }
  return residual;
}

/** Gram–Schmidt on standardised columns. One that adds nothing, or is constant and so NaN, is passed over. */
function basisOf(columns: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const column of columns) {
    const residual = residualOf(column, basis);
    if (dot(residual, residual) > EXACT.unexplained) basis.push(standardised(residual));
  }
  return basis;
}

function unexplainedShare(column: Float64Array, basis: readonly Float64Array[]): number {
  const residual = residualOf(column, basis);
  return dot(residual, residual);
}

function coordinateColumns(points: Float64Array): Float64Array[] {
  return [0, 1].map((axis) => standardised(columnOf(points, 2, axis)));
}

export function refuseTrendTwice({ design, covariates, points }: Readings): void {
  const plane = basisOf(coordinateColumns(points));
  const twice = standardColumns(design, covariates).findIndex((column) => unexplainedShare(column, plane) < COLLINEAR);
  if (twice < 0) return;
  throw new AnisofieldError(
    "collinear-covariates",
    `The covariate ${quoted(design.names[twice])} is a plane in the coordinates, which ${option("trend")} adds already. Leave one out.`,
    { columns: [design.names[twice]] },
  );
}

/**
 * Values that the coordinates and covariates determine exactly have a likelihood without a top, as both σ's go to zero.
 * A small known error gives it one. Null for all other values.
 */
export function errorsOfExactValues(readings: Readings, warnings: Warning[]): Float64Array | null {
  const { columns, design, covariates, points, values } = readings;
  const basis = basisOf([...coordinateColumns(points), ...standardColumns(design, covariates)]);
  const isExact = basis.length + 1 < values.length && unexplainedShare(standardised(values), basis) < EXACT.unexplained;
  if (!isExact) return null;
  const error = EXACT.error * standardDeviation(values);
  const cause =
    design.names.length > 0 ? "follow exactly from the coordinates and covariates" : "lie exactly on a plane";
  warnings.push({
    code: "exact-values",
    message: `The values of ${quoted(columns.value)} ${cause}, so each is given a known error of ${formatNumber(error, 2)} to keep the fit finite. Check that they are measurements.`,
  });
  return values.map(() => error);
}
