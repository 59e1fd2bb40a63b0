import { AnisofieldError } from "../../base/errors.js";
import { invalidOption } from "../../base/option-checks.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { thetasOf } from "../../inference/parameters/theta-laws.js";
import { quantitiesOf } from "../../model/parameters/parameter.js";
import { partsOf } from "../../model/registry.js";

/** Weighted draws from the posterior of a fit's parameters. */
export interface ParameterDraws {
  /**
   * One for each entry of `fit.parameters`; a second scale's are named "broad.range" and so on.
   * The azimuth of an isotropic draw is NaN.
   */
  columns: Record<string, Float64Array>;
  /** They sum to 1. They are unequal, for MCMC too, so every summary must use them. */
  weights: Float64Array;
}

/** The draws behind a fit's intervals. A fit that stopped at the mode has none, and throws "no-draws". */
export function parameterDraws(fit: Fit): ParameterDraws {
  if (!fit?.state) throw invalidOption("parameterDraws", "takes the result of fit or parseFit");
  const { posterior } = stateOf(fit);
  if (!posterior) throw new AnisofieldError("no-draws", "Every gauge was dry, so this fit has no parameters to draw.");
  if (posterior.amount) {
    const message =
      "Each part of a delta model has draws of its own. Fit the presence and the amounts one by one to get them.";
    throw new AnisofieldError("no-draws", message);
  }
  if (!posterior.draws) {
    const message = 'This fit stopped at the mode, so it has no draws. Fit again with method "importance" or "mcmc".';
    throw new AnisofieldError("no-draws", message);
  }
  const thetas = thetasOf(posterior.draws);
  const columns = quantitiesOf(partsOf(posterior.data.spec).parameters).map(({ key, of, isLog }) => [
    key,
    Float64Array.from(thetas, (theta) => (isLog ? Math.exp(of(theta)) : of(theta))),
  ]);
  return { columns: Object.fromEntries(columns), weights: posterior.draws.weights.slice() };
}
