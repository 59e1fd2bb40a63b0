// What the mesh misses of a field whose σ and range vary.

import type { BelowMesh } from "../latent/below-mesh.js";
import type { Theta } from "../model-data.js";
import type { Offsets } from "./surfaces.js";

type Local = Pick<Offsets, "sigma" | "range">;

function withLocalSigma(values: Float64Array, { sigma }: Local): Float64Array {
  return values.map((value, i) => value * Math.exp(2 * sigma[i]));
}

/** The missed variance, and its slope in the log of the local range. */
export function localMissed(
  below: BelowMesh,
  theta: Theta,
  offsets: Local,
): { variance: Float64Array; byRange: Float64Array } {
  const { variance, x, byX } = below.slopes(theta, offsets.range);
  const byRange = byX.map((slope, i) => -2 * x[i] * slope);
  return { variance: withLocalSigma(variance, offsets), byRange: withLocalSigma(byRange, offsets) };
}

/** The missed variance and its slopes in θ, with the offsets held. */
export function belowWith(below: BelowMesh, offsets: Local): Pick<BelowMesh, "variance" | "byParameter"> {
  return {
    variance: (theta) => withLocalSigma(below.variance(theta, offsets.range), offsets),
    byParameter(theta) {
      const slopes = below.byParameter(theta, offsets.range);
      for (const name in slopes) slopes[name] = withLocalSigma(slopes[name], offsets);
      return slopes;
    },
  };
}
