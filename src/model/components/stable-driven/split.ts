// The coordinates in which the driving variances are held while θ moves. The readings pin the size of a large jump,
// and say little of a small one. So above a vertex's cut the coordinate is log(s/cut) > 0, which holds the size;
// below it, it is −F(s)/F(cut) < 0, which holds the quantile among the small ones. F is the law of s at θ.

import { logGamma } from "../../../numeric/special.js";
import { greenPowerIntegral, logMixingAtLogit, logMixingDensity, mixingLogit } from "../../../stable/mixing.js";
import type { Theta } from "../../model-data.js";
import type { Driving } from "./sweep.js";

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

/** A cut stands at the logit that the power tail of A's law gives it. Any function of θ is valid here, and this is quick. */
function cutLogits(alpha: number): (logCut: number, logScale: number) => number {
  const offset = logGamma(1 - alpha / 2);
  return (logCut, logScale) => offset + (alpha / 2) * cutMixing(logCut, logScale);
}

export function toSplit({ alpha, scales, mixing }: Driving, logCuts: Float64Array): Float64Array {
  const split = new Float64Array(scales.length);
  const cutLogit = cutLogits(alpha);
  for (let j = 0; j < split.length; j++) {
    const own = Math.log(mixing[j]);
    const logit = cutLogit(logCuts[j], Math.log(scales[j]));
    const excess = own - logMixingAtLogit(alpha, logit);
    split[j] = excess > 0 ? excess : -(1 + Math.exp(-logit)) / (1 + Math.exp(-mixingLogit(alpha, own)));
  }
  return split;
}

/** What a step of θ needs. */
export interface SplitDriving {
  alpha: number;
  logScales: Float64Array;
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
  const logScales = logScalesAt(theta, logAreas);
  const variances = new Float64Array(split.length);
  const cutLogit = cutLogits(alpha);
  let logDensity = 0;
  // 1/ΠF(cut), gathered so that few logarithms are taken.
  let product = 1;
  for (let j = 0; j < split.length; j++) {
    const logit = cutLogit(logCuts[j], logScales[j]);
    let logMixing: number;
    if (split[j] > 0) {
      logMixing = logMixingAtLogit(alpha, logit) + split[j];
      logDensity += logMixingDensity(alpha, logMixing);
    } else {
      const odds = Math.exp(-logit);
      logMixing = logMixingAtLogit(alpha, Math.log(-split[j] / (1 + split[j] + odds)));
      product *= 1 + odds;
      if (product > 1e100) {
        logDensity -= Math.log(product);
        product = 1;
      }
    }
    variances[j] = Math.exp(logScales[j] + logMixing);
  }
  return { alpha, logScales, variances, logDensity: logDensity - Math.log(product) };
}

/** The variances as scales times A's, which is how the vertices' own moves take them. */
export function asDriving({ alpha, logScales, variances }: SplitDriving): Driving {
  const [scales, mixing] = [0, 1].map(() => new Float64Array(variances.length));
  for (let j = 0; j < scales.length; j++) {
    scales[j] = Math.exp(logScales[j]);
    mixing[j] = variances[j] / scales[j];
  }
  return { alpha, scales, mixing };
}
