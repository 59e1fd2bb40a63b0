// Weighted least squares on a few columns, for the regression means.

import { AnisofieldError } from "../base/errors.js";
import { denseCholesky, solveFactored } from "../numeric/dense.js";
import { dot } from "../numeric/statistics.js";

export const MOST_COLUMNS = 200;

/** The factor of GᵀWG + ridge·I (null if singular), and GᵀWy. */
export function normalEquations(
  rows: readonly Float64Array[],
  values: ArrayLike<number>,
  weights: ArrayLike<number>,
  ridge = 0,
): { factor: Float64Array | null; moments: Float64Array } {
  const size = rows[0].length;
  const gram = new Float64Array(size * size);
  const moments = new Float64Array(size);
  rows.forEach((row, n) => {
    for (let i = 0; i < size; i++) {
      const weighted = weights[n] * row[i];
      moments[i] += weighted * values[n];
      for (let j = 0; j <= i; j++) gram[i * size + j] += weighted * row[j];
    }
  });
  for (let i = 0; i < size; i++) gram[i * size + i] += ridge;
  const factor = denseCholesky(gram, size);
  // A pivot at the level of rounding is a dependent column.
  const sound = factor && moments.every((_, i) => factor[i * size + i] ** 2 > 1e-14 * gram[i * size + i]);
  return { factor: sound ? factor : null, moments };
}

export function refuseCollinear(): never {
  const message = "The regression's columns are collinear, or outnumber its values. Remove or centre a column.";
  throw new AnisofieldError("collinear-covariates", message);
}

export function leastSquares(
  rows: readonly Float64Array[],
  values: ArrayLike<number>,
  weights: ArrayLike<number> = rows.map(() => 1),
  ridge = 0,
): Float64Array {
  const { factor, moments } = normalEquations(rows, values, weights, ridge);
  return solveFactored(factor ?? refuseCollinear(), moments);
}

export function residualsOf(
  rows: readonly Float64Array[],
  values: Float64Array,
  coefficients: Float64Array,
): Float64Array {
  return values.map((value, i) => value - dot(rows[i], coefficients));
}
