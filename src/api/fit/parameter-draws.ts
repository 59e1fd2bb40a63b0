import { shapeFromVector } from "../../../priors/anisotropy.js";
import { AnisofieldError } from "../../base/errors.js";
import { invalidOption } from "../../base/option-checks.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { thetasOf } from "../../inference/parameters/theta-laws.js";
import { fieldParameterNames, fieldRanges, scalePrefix, type Theta } from "../../model/theta.js";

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

function fieldEntries(theta: Theta, scale: number): [string, number][] {
  const [, v1, v2, logSigma] = fieldParameterNames(scale).map((name) => theta[name]);
  const { ratio, azimuthDegrees } = shapeFromVector([v1, v2]);
  const shape = { ratio, azimuthDegrees: azimuthDegrees ?? Number.NaN, v1, v2 };
  const named = { ...fieldRanges(theta, scale), ...shape, sigmaField: Math.exp(logSigma) };
  return Object.entries(named).map(([name, value]) => [scalePrefix(scale) + name, value]);
}

function entriesOf(theta: Theta): [string, number][] {
  return [
    ...fieldEntries(theta, 0),
    ["sigmaNoise", Math.exp(theta.logSigmaNoise)],
    ...Object.entries(theta).filter(([name]) => ["noiseAlpha", "noiseSkew", "fieldAlpha"].includes(name)),
    ...("broad.logKappa" in theta ? fieldEntries(theta, 1) : []),
  ];
}

/** The draws behind a fit's intervals. A fit that stopped at the mode has none, and throws "no-draws". */
export function parameterDraws(fit: Fit): ParameterDraws {
  if (!fit?.state) throw invalidOption("parameterDraws", "takes the result of fit or parseFit");
  const { posterior } = stateOf(fit);
  if (!posterior) throw new AnisofieldError("no-draws", "Every gauge was dry, so this fit has no parameters to draw.");
  if (!posterior.draws) {
    const message = 'This fit stopped at the mode, so it has no draws. Fit again with method "importance" or "mcmc".';
    throw new AnisofieldError("no-draws", message);
  }
  const rows = thetasOf(posterior.draws).map(entriesOf);
  const columns = rows[0].map(([name], k) => [name, Float64Array.from(rows, (row) => row[k][1])]);
  return { columns: Object.fromEntries(columns), weights: posterior.draws.weights.slice() };
}
