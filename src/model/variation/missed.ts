// What the mesh misses of a field whose σ and range vary. The constant field misses the share p = x/(1 + x) of its
// variance, and x goes as the inverse square of the range.

import { dot } from "../../numeric/statistics.js";
import type { BelowMesh } from "../latent/below-mesh.js";
import type { Theta } from "../model-data.js";
import type { Offsets } from "./surfaces.js";

type Below = Pick<BelowMesh, "variance" | "gradient">;

export interface LocalMissed {
  variance: Float64Array;
  /** Its slopes in the log of the local range, and in the constant field's missed variance. */
  byRange: Float64Array;
  byConstant: Float64Array;
}

export function localMissed(below: Below, theta: Theta, offsets: Pick<Offsets, "sigma" | "range">): LocalMissed {
  const variance = below.variance(theta);
  const [byRange, byConstant] = [new Float64Array(variance.length), new Float64Array(variance.length)];
  const whole = Math.exp(2 * theta.logSigmaField);
  for (let i = 0; i < variance.length; i++) {
    const [growth, factor] = [Math.exp(-2 * offsets.range[i]), Math.exp(2 * offsets.sigma[i])];
    const spread = 1 + ((growth - 1) * variance[i]) / whole;
    const share = (growth * variance[i]) / (whole * spread);
    variance[i] = factor * whole * share;
    byRange[i] = -2 * variance[i] * (1 - share);
    byConstant[i] = (factor * growth) / (spread * spread);
  }
  return { variance, byRange, byConstant };
}

/** The missed variance and its slopes in θ, with the offsets held. */
export function belowWith(below: Below, offsets: Pick<Offsets, "sigma" | "range">): Below {
  return {
    variance: (theta) => localMissed(below, theta, offsets).variance,
    gradient(theta, weights) {
      const { variance, byConstant } = localMissed(below, theta, offsets);
      const carried = weights.map((weight, i) => weight * byConstant[i]);
      return { ...below.gradient(theta, carried), logSigmaField: 2 * dot(weights, variance) };
    },
  };
}
