import { AnisofieldError } from "../../base/errors.js";
import { denseCholesky, factoredLogDeterminant, multiplyVector, solveFactored } from "../../numeric/dense.js";
import { LOG_TWO_PI } from "../../numeric/special.js";
import { dot } from "../../numeric/statistics.js";
import type { Conditions, ObservationLayout, Reduction } from "./observations.js";

export interface CoefficientPosterior {
  mean: Float64Array;
  /** The Cholesky factor of the posterior precision. */
  precisionFactor: Float64Array;
  /** With both the fields and the coefficients integrated out. */
  logLikelihood: number;
}

/** The last step of the elimination: the coefficients, which join the replicates. */
export function integrateCoefficients(
  { coefficientPrior: prior, replicates, columns }: ObservationLayout,
  conditions: Conditions,
  reductions: readonly Reduction[],
): CoefficientPosterior {
  const count = prior.mean.length;
  const precision = prior.precision.slice();
  const load = multiplyVector(prior.precision, prior.mean);
  let twice = prior.logDeterminant - dot(load, prior.mean);
  reductions.forEach(({ gram, logDeterminantRatio }, r) => {
    const index = replicates[r].coefficients;
    for (let a = 0; a < columns; a++) {
      load[index[a]] += gram[a * (columns + 1) + columns];
      for (let b = 0; b < columns; b++) precision[index[a] * count + index[b]] += gram[a * (columns + 1) + b];
    }
    twice += logDeterminantRatio - gram[gram.length - 1];
  });
  conditions.pull?.forEach((slope, k) => {
    load[k] += slope;
  });
  const precisionFactor = denseCholesky(precision, count);
  if (!precisionFactor) throw new AnisofieldError("not-positive-definite", "The coefficients' precision is singular.");
  const mean = solveFactored(precisionFactor, load);
  const ofSpread = conditions.holdsCoefficients ? prior.logDeterminant : factoredLogDeterminant(precisionFactor, count);
  twice += dot(load, mean) - ofSpread + noiseConstant(conditions.precision);
  if (conditions.pull) twice -= 2 * dot(conditions.pull, mean);
  return { mean, precisionFactor, logLikelihood: twice / 2 };
}

/** −Σ log(2π d_i) over the rows in use. */
function noiseConstant(precision: Float64Array): number {
  let total = 0;
  for (let i = 0; i < precision.length; i++) if (precision[i] > 0) total += Math.log(precision[i]) - LOG_TWO_PI;
  return total;
}
