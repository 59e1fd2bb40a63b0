// The coordinates in which the driving variances are held while θ moves. The readings pin the size of a large jump,
// and say little of a small one. So above a vertex's cut the coordinate is log(s/cut) > 0, which holds the size;
// below it, it is −F(s)/F(cut) < 0, which holds the quantile among the small ones. F is the law of s at θ.

import { greenPowerIntegral, logMixingAtLogit, logMixingDensity, mixingLogit } from "../../../stable/mixing.js";
import type { Theta } from "../../model-data.js";
import { type Driving, drivingVariances } from "./sweep.js";

/** log(s/A) at a vertex of unit area, where s = σ² (κ² area / I(α))^{2/α} A. */
export function logUnitScale({ logKappa, logSigmaField, fieldAlpha }: Theta): number {
  return 2 * (logSigmaField + (2 * logKappa - Math.log(greenPowerIntegral(fieldAlpha))) / fieldAlpha);
}

/** Each vertex's log(s/A). */
export function logScalesAt(theta: Theta, logAreas: Float64Array): Float64Array {
  const [unit, power] = [logUnitScale(theta), 2 / theta.fieldAlpha];
  const logScales = new Float64Array(logAreas.length);
  for (let j = 0; j < logAreas.length; j++) logScales[j] = unit + power * logAreas[j];
  return logScales;
}

/** A cut stays above the bulk of A's law, which is so narrow near α = 2 that holding sizes there would pin θ. */
const LEAST_CUT = Math.log(6);

/** log A at a cut, which is given as log s. */
export function cutMixing(logCut: number, logScale: number): number {
  return Math.max(logCut - logScale, LEAST_CUT);
}

/** P(A ≤ e^logMixing). */
function cdf(alpha: number, logMixing: number): number {
  return 1 / (1 + Math.exp(-mixingLogit(alpha, logMixing)));
}

export function toSplit({ alpha, scales, mixing }: Driving, logCuts: Float64Array): Float64Array {
  const split = new Float64Array(scales.length);
  for (let j = 0; j < split.length; j++) {
    const [own, cut] = [Math.log(mixing[j]), cutMixing(logCuts[j], Math.log(scales[j]))];
    split[j] = own > cut ? own - cut : -cdf(alpha, own) / cdf(alpha, cut);
  }
  return split;
}

export interface SplitDriving extends Driving {
  variances: Float64Array;
  /** Of the coordinates, up to terms that θ leaves alone. */
  logDensity: number;
}

export function fromSplit(
  theta: Theta,
  logAreas: Float64Array,
  logCuts: Float64Array,
  split: Float64Array,
): SplitDriving {
  const alpha = theta.fieldAlpha;
  const scales = logScalesAt(theta, logAreas);
  const mixing = new Float64Array(split.length);
  let logDensity = 0;
  for (let j = 0; j < split.length; j++) {
    const cut = cutMixing(logCuts[j], scales[j]);
    scales[j] = Math.exp(scales[j]);
    if (split[j] > 0) {
      mixing[j] = Math.exp(cut + split[j]);
      logDensity += logMixingDensity(alpha, cut + split[j]);
    } else {
      const below = cdf(alpha, cut);
      const own = -split[j] * below;
      mixing[j] = Math.exp(logMixingAtLogit(alpha, Math.log(own / (1 - own))));
      logDensity += Math.log(below);
    }
  }
  return { alpha, scales, mixing, logDensity, variances: drivingVariances(scales, mixing) };
}
