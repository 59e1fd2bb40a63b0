// What a fit by maximum likelihood reports besides its estimates.

import type { FitSummary } from "../../fit/fit.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { Z_95 } from "../../numeric/special.js";

/** Wald intervals, from the coefficients' row-major covariance. */
export function waldEstimates(estimates: Estimate[], covariance: Float64Array): Estimate[] {
  return estimates.map(({ estimate }, k) => {
    const reach = Z_95 * Math.sqrt(covariance[k * (estimates.length + 1)]);
    return { estimate, lower: estimate - reach, upper: estimate + reach };
  });
}

/** `names` are those of the last coefficients: free levels come before them, and count in the AIC alone. */
export function likelihoodFindings(
  logLikelihood: number,
  freeParameters: number,
  names: string[],
  covariance: Float64Array,
): Pick<FitSummary, "aic" | "coefficientCovariance"> {
  const size = Math.sqrt(covariance.length);
  const first = size - names.length;
  const matrix = names.map((_, j) => names.map((_, k) => covariance[(first + j) * size + first + k]));
  return { aic: 2 * (freeParameters + size - logLikelihood), coefficientCovariance: { names, matrix } };
}
