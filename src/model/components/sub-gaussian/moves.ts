// The log A of each replicate of a sub-Gaussian field.

import { multiplyVector } from "../../../numeric/dense.js";
import type { Random } from "../../../numeric/random.js";
import { dot } from "../../../numeric/statistics.js";
import { logMixingAtLogit, mixingLogit } from "../../../stable/mixing.js";
import type { ModelState } from "../../model-data.js";
import type { SpatialModel } from "../../spatial-model.js";
import type { Posterior } from "../../system/posterior.js";

const LOGIT_NUDGE = 1e-4;

function logisticLogDensity(logit: number): number {
  return -Math.abs(logit) - 2 * Math.log1p(Math.exp(-Math.abs(logit)));
}

/** The log density of log A. */
export function logMixingDensity(alpha: number, logMixing: number): number {
  const logit = mixingLogit(alpha, logMixing);
  const rise = logMixingAtLogit(alpha, logit + LOGIT_NUDGE) - logMixingAtLogit(alpha, logit - LOGIT_NUDGE);
  return logisticLogDensity(logit) - Math.log(rise / (2 * LOGIT_NUDGE));
}

/** Each replicate's log likelihood given the coefficients, up to a constant. */
function logLikelihoods({ reductions, system }: Posterior, coefficients: Float64Array): number[] {
  return reductions.map(({ gram, logDeterminantRatio }, r) => {
    const contrast = [...Array.from(system.layout.replicates[r].coefficients, (k) => -coefficients[k]), 1];
    return (logDeterminantRatio - dot(contrast, multiplyVector(gram, contrast))) / 2;
  });
}

/** One Metropolis step for each. Given the coefficients the replicates are independent, so one pass judges them all. */
export function moveLogMixing(
  model: SpatialModel,
  state: ModelState,
  logMixing: Float64Array,
  random: Random,
): Float64Array {
  const alpha = state.theta.fieldAlpha;
  const posterior = model.condition(state, { variances: false });
  const coefficients = posterior.drawCoefficients(random);
  const before = logLikelihoods(posterior, coefficients);
  const logits = logMixing.map((value) => mixingLogit(alpha, value));
  // n readings give log A an sd of √(2/n) or more, and the logit moves about twice as far.
  const nextLogits = logits.map((logit, r) => {
    const size = Math.min(3, 8 / Math.sqrt(model.system.layout.replicates[r].rows.length));
    return logit + size * Math.exp(0.5 * random.normal()) * random.normal();
  });
  const proposed = nextLogits.map((logit) => logMixingAtLogit(alpha, logit));
  const moved = model.condition({ ...state, fieldMixing: proposed.map(Math.exp) }, { variances: false });
  const after = logLikelihoods(moved, coefficients);
  return logMixing.map((value, r) => {
    const gain = after[r] - before[r] + logisticLogDensity(nextLogits[r]) - logisticLogDensity(logits[r]);
    return gain > -random.exponential() ? proposed[r] : value;
  });
}
