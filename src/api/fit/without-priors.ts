// What a fit by maximum likelihood reports besides its estimates.

import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import type { FitSummary } from "../../fit/fit.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import type { Posterior } from "../../model/system/posterior.js";
import { Z_95 } from "../../numeric/special.js";

/** On a link's scale, where an sd of 10 already spans every plausible mean. */
const UNBOUNDED_SD = 50;

/** For a family: readings whose linear predictor the coefficients leave unbounded, as in a category of zeros alone. */
export function separationDoubt(posterior: Posterior, ids: string[]): Warning | null {
  const [{ variance }, ofFields] = [posterior.marginals(), posterior.varianceGivenCoefficients()];
  const loose = ids.filter((_, i) => variance[i] - ofFields[i] > UNBOUNDED_SD ** 2);
  if (loose.length === 0) return null;
  return {
    code: "unbounded-coefficient",
    message:
      `The covariates predict ${countOf(loose.length, "reading")} perfectly (${listSome(loose)}), as when a category holds only zeros. ` +
      `A coefficient then has no finite maximum, and its estimate and the predictions mean nothing. Leave out ${option("method")} to fit with priors, or merge or drop that covariate.`,
  };
}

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
