import type { Warning } from "../base/errors.js";
import { denseCholesky, invertFactored, multiplyVector } from "../numeric/dense.js";
import { minimise, submatrix } from "../numeric/minimise.js";
import { findRisingRoot } from "../numeric/roots.js";
import { Z_95 } from "../numeric/special.js";
import { clamp, dot } from "../numeric/statistics.js";
import { checkAlpha, checkBeta, checkOptions, checkVector, LOWEST_ALPHA } from "./checks.js";
import { checkParameterisation, type Parameterisation } from "./law.js";
import { locationIn, maximiseLikelihood, type Peak } from "./likelihood.js";

export interface FitStableOptions {
  /** Holds the tail index at this value. */
  alpha?: number;
  /** Holds the skewness at this value. */
  beta?: number;
  /** The form of the reported location. Default "S0". */
  parameterisation?: Parameterisation;
}

/** An estimate with a 95% interval. */
export interface Interval {
  estimate: number;
  lower: number;
  upper: number;
}

export interface FittedParameter extends Interval {
  /** From the observed information. Null for a parameter that is fixed, at a bound or not determined. */
  standardError: number | null;
}

export interface StableFit {
  alpha: FittedParameter;
  beta: FittedParameter;
  scale: FittedParameter;
  location: FittedParameter;
  parameterisation: Parameterisation;
  logLikelihood: number;
  converged: boolean;
  warnings: Warning[];
}

/** Below this α the likelihood has a peak at nearly every central value. */
const ROUGH_ALPHA = 0.3;

/** The standard error of any smooth function of the parameters, holding those at a bound where they are. */
export function deltaMethod({ point, parameters, hessian }: Peak): (f: (point: number[]) => number) => number | null {
  const free = [...point.keys()].filter(
    (i) => point[i] > parameters[i].lower && point[i] < parameters[i].upper && !(i === 1 && point[0] === 2),
  );
  const factor = denseCholesky(submatrix(hessian, point.length, free), free.length);
  const covariance = factor && invertFactored(factor, free.length);
  return (f) => {
    if (!covariance) return null;
    const slopes = free.map((i) => {
      const step = parameters[i].step / 10;
      return (f(point.with(i, point[i] + step)) - f(point.with(i, point[i] - step))) / (2 * step);
    });
    const length = Math.hypot(...slopes);
    const direction = slopes.map((slope) => slope / length);
    return length * Math.sqrt(dot(direction, multiplyVector(covariance, direction))) || null;
  };
}

/** Where the profile likelihood has fallen by 1.96²/2 on one side, or the bound if it never does. */
function profileEnd(peak: Peak, index: number, side: number, guess: number): number {
  const { lower, upper } = peak.parameters[index];
  if (!peak.converged) return side < 0 ? lower : upper;
  const at = (distance: number): number => clamp(peak.point[index] + side * distance, lower, upper);
  const miss = (distance: number): number => {
    const held = at(distance);
    if (distance <= 0) return -Z_95;
    // β is nudged off ±1, where the start could have no likelihood.
    const start = peak.point.with(1, 0.99 * peak.point[1]);
    const bounds = peak.parameters.with(index, { lower: held, upper: held, step: 0 });
    const fall = minimise(peak.objective, start, bounds, 0.01).value - peak.value;
    const gap = Math.sqrt(2 * Math.max(0, fall)) - Z_95;
    return Math.abs(gap) < 0.03 || (gap < 0 && held === at(Infinity)) ? 0 : gap;
  };
  return at(Infinity) === peak.point[index] ? at(0) : at(findRisingRoot(miss, guess, guess / 4, guess / 100));
}

function warningsFor({ point: [alpha], converged }: Peak, informative: boolean): Warning[] {
  const warnings: Warning[] = [];
  if (!converged || !informative) {
    const message =
      "The likelihood has no clear peak, so the fit is unreliable. Look for repeated values, or fix alpha or beta.";
    warnings.push({ code: "not-converged", message });
  }
  if (alpha < ROUGH_ALPHA) {
    const cause = alpha === LOWEST_ALPHA ? " Repeated values can push alpha to this bound." : "";
    const message = `With alpha below ${ROUGH_ALPHA} the likelihood has many peaks, and the location's interval may be too narrow.${cause}`;
    warnings.push({ code: "rough-likelihood", message });
  }
  return warnings;
}

/** Maximum likelihood. `alpha` and `beta` get profile-likelihood intervals, which hold up near their bounds. */
export function fitStable(values: ArrayLike<number>, options: FitStableOptions = {}): StableFit {
  checkOptions("fitStable", options, ["alpha", "beta", "parameterisation"]);
  const parameterisation = checkParameterisation(options.parameterisation);
  const peak = maximiseLikelihood("values", checkVector("values", values), {
    alpha: options.alpha === undefined ? undefined : checkAlpha(options.alpha),
    beta: options.beta === undefined ? undefined : checkBeta(options.beta),
  });
  // The normal law has no skewness.
  if (peak.point[0] === 2) peak.point[1] = options.beta ?? 0;
  const errorOf = deltaMethod(peak);
  const profiled = (index: number): FittedParameter => {
    const standardError = errorOf((point) => point[index]);
    const guess = Z_95 * (standardError ?? 10 * peak.parameters[index].step);
    const [lower, upper] = [-1, 1].map((side) => profileEnd(peak, index, side, Math.min(guess, 1)));
    return { estimate: peak.point[index], standardError, lower, upper };
  };
  const scale = peak.unit * Math.exp(peak.point[2]);
  const logScaleError = errorOf((point) => point[2]);
  const scaleFactor = Math.exp(Z_95 * (logScaleError ?? Infinity));
  const location = locationIn(parameterisation, peak, peak.point);
  const locationError = errorOf((point) => locationIn(parameterisation, { ...peak, origin: 0 }, point));
  const reach = Z_95 * (locationError ?? Infinity);
  return {
    alpha: profiled(0),
    beta: profiled(1),
    scale: {
      estimate: scale,
      standardError: logScaleError && scale * logScaleError,
      lower: scale / scaleFactor,
      upper: scale * scaleFactor,
    },
    location: { estimate: location, standardError: locationError, lower: location - reach, upper: location + reach },
    parameterisation,
    logLikelihood: -peak.value - values.length * Math.log(peak.unit),
    converged: peak.converged,
    warnings: warningsFor(peak, logScaleError !== null),
  };
}
