import { findRisingRoot } from "./roots.js";
import { normalCdf } from "./special.js";

/** A term that lies this many sds away counts wholly or not at all. */
const REACH = 7;
const MOST_STEPS = 6;
/** In sds. Halley's method cubes the error, so a step this short leaves about 1e-6. */
const LAST_STEP = 0.01;

/** A mixture of normal laws that share one sd. */
export class ShiftedNormals {
  private readonly means: Float64Array;
  private readonly weights: Float64Array;
  private readonly sd: number;

  constructor(means: Float64Array, weights: Float64Array, sd: number) {
    this.means = means;
    this.weights = weights;
    this.sd = sd;
  }

  /** The cdf, and its first two derivatives in x/sd. */
  private at(x: number): { cdf: number; slope: number; bend: number } {
    const { means, weights, sd } = this;
    let [cdf, slope, bend] = [0, 0, 0];
    for (let k = 0; k < means.length; k++) {
      const z = (x - means[k]) / sd;
      if (z > REACH) cdf += weights[k];
      else if (!(z < -REACH)) {
        const density = (weights[k] * Math.exp(-0.5 * z * z)) / Math.sqrt(2 * Math.PI);
        cdf += weights[k] * normalCdf(z);
        slope += density;
        bend -= z * density;
      }
    }
    return { cdf, slope, bend };
  }

  cdf(x: number): number {
    return this.at(x).cdf;
  }

  /** Halley's steps from a guess, or a bracketed search where they stray. */
  quantile(probability: number, guess: number): number {
    const { sd } = this;
    if (!(sd > 0)) return guess;
    for (let count = 0, x = guess; count < MOST_STEPS; count++) {
      const { cdf, slope, bend } = this.at(x);
      const newton = (probability - cdf) / slope;
      const step = newton / Math.max(1 + (newton * bend) / (2 * slope), 0.5);
      if (!Number.isFinite(step)) break;
      x += sd * step;
      if (Math.max(Math.abs(step), Math.abs(newton)) < LAST_STEP) return x;
    }
    return findRisingRoot((x) => this.cdf(x) - probability, guess, sd, 1e-6 * sd);
  }
}
