import type { CoefficientPrior } from "../model/system/observations.js";
import { transposed } from "../numeric/differences.js";
import { LOG_TWO_PI } from "../numeric/special.js";
import { dot, mean, standardDeviation } from "../numeric/statistics.js";

/** How covariates, and with a trend the two coordinates after them, are centred and scaled. */
export interface Regression {
  trend: boolean;
  centres: number[];
  spreads: number[];
}

/** Covariates row by row, and the points that they belong to. */
export interface CovariateRows {
  covariates: Float64Array;
  points: Float64Array;
}

/** The prior sd of a coefficient, in spreads of the values for each spread of its covariate. */
const VAGUE_SPREADS = 10;
const FLAT_SPREADS = 1000;

function rawEntry({ covariates, points }: CovariateRows, width: number, row: number, column: number): number {
  return column < width ? covariates[row * width + column] : points[2 * row + column - width];
}

export function regressionOn(rows: CovariateRows, trend: boolean): Regression {
  const count = rows.points.length / 2;
  const width = rows.covariates.length / count;
  const columns = Array.from({ length: width + (trend ? 2 : 0) }, (_, c) =>
    new Float64Array(count).map((_, row) => rawEntry(rows, width, row, c)),
  );
  const spreads = columns.map(standardDeviation);
  // One spread for both coordinates keeps the trend's prior the same in every direction.
  if (trend) spreads.fill(Math.hypot(spreads[width], spreads[width + 1]) / Math.SQRT2, width);
  return { trend, centres: columns.map(mean), spreads };
}

/** X, row-major: a column of ones, then the scaled columns. */
export function scaledDesign({ trend, centres, spreads }: Regression, rows: CovariateRows): Float64Array {
  const count = rows.points.length / 2;
  const columns = centres.length + 1;
  const width = centres.length - (trend ? 2 : 0);
  const design = new Float64Array(count * columns);
  for (let row = 0; row < count; row++) {
    design[row * columns] = 1;
    for (let c = 0; c < centres.length; c++) {
      design[row * columns + c + 1] = (rawEntry(rows, width, row, c) - centres[c]) / spreads[c];
    }
  }
  return design;
}

/** Undoes `scaledDesign`. */
export function unscaledRows(
  { trend, centres, spreads }: Regression,
  { points, design }: { points: Float64Array; design: Float64Array },
): CovariateRows {
  const width = centres.length - (trend ? 2 : 0);
  const covariates = new Float64Array((points.length / 2) * width).map((_, p) => {
    const [row, c] = [Math.floor(p / width), p % width];
    return centres[c] + spreads[c] * design[row * (centres.length + 1) + c + 1];
  });
  return { points, covariates };
}

/** The rows of T, where the raw columns' coefficients are T b, and the intercepts gain the values' centre. */
export function rawCoefficientRows({ centres, spreads }: Regression, intercepts: number): Float64Array[] {
  return Array.from({ length: intercepts + centres.length }, (_, k) => {
    const row = new Float64Array(intercepts + centres.length);
    row[k] = k < intercepts ? 1 : 1 / spreads[k - intercepts];
    if (k < intercepts) for (let c = 0; c < centres.length; c++) row[intercepts + c] = -centres[c] / spreads[c];
    return row;
  });
}

function diagonal(size: number, value: number): Float64Array {
  return new Float64Array(size * size).map((_, p) => (p % (size + 1) === 0 ? value : 0));
}

export function vaguePrior(size: number, valueSpread: number): CoefficientPrior {
  const precision = (VAGUE_SPREADS * valueSpread) ** -2;
  return {
    mean: new Float64Array(size),
    precision: diagonal(size, precision),
    logDeterminant: size * Math.log(precision),
  };
}

/** A density of 1 on the raw coefficients. The trace of precision keeps a coefficient finite where the data leave it free. */
export function flatPrior({ spreads }: Regression, size: number, valueSpread: number): CoefficientPrior {
  const logDeterminant = spreads.reduce((total, spread) => total - 2 * Math.log(spread), size * LOG_TWO_PI);
  return { ...vaguePrior(size, FLAT_SPREADS * valueSpread), logDeterminant };
}

/** β ~ N(0, I/τ) on the raw columns, as a prior on the scaled coefficients b. */
export function rawPrior(
  regression: Regression,
  intercepts: number,
  valueCentre: number,
  tau: number,
): CoefficientPrior {
  const columns = transposed(rawCoefficientRows(regression, intercepts));
  const size = columns.length;
  return {
    mean: new Float64Array(size).fill(-valueCentre, 0, intercepts),
    precision: Float64Array.from(columns.flatMap((left) => columns.map((right) => tau * dot(left, right)))),
    logDeterminant: regression.spreads.reduce((total, spread) => total - 2 * Math.log(spread), size * Math.log(tau)),
  };
}
