import { LOG_TWO_PI, normalCdf, normalLogCdf } from "../../../numeric/special.js";
import type { NormalMixture } from "../../mixture-terms.js";
import type { Tilt } from "../tilt.js";

/**
 * The law of a reading η + ε, where η ~ N(m, variance) and ε has the scale `sigma`.
 * `gap` is the reading, or the limit, less m.
 */
export interface NoiseLaw {
  /** Moments of ε exist below this order. */
  readonly tailIndex: number;
  /** E[ε] / sigma, where it exists. */
  readonly meanOffset: number;
  /** The law of ε / sigma. */
  readonly mixture: NormalMixture;
  /** Z is the reading's density. */
  density(gap: number, variance: number, sigma: number): Tilt;
  /** Z is the probability of a reading below the limit. */
  below(gap: number, variance: number, sigma: number): Tilt;
  /** The same probability alone. */
  cdf(gap: number, variance: number, sigma: number): number;
  /** P(|ε| > threshold), given the reading. */
  outlierProbability(gap: number, variance: number, sigma: number, threshold: number): number;
}

/** P(|ε| > threshold) given the reading, for ε ~ N(offset, noiseVariance). */
export function normalOutlierProbability(
  gap: number,
  variance: number,
  noiseVariance: number,
  threshold: number,
  offset = 0,
): number {
  const share = noiseVariance / (variance + noiseVariance);
  const sd = Math.sqrt(share * variance);
  const mean = offset + share * (gap - offset);
  return normalCdf((mean - threshold) / sd) + normalCdf((-mean - threshold) / sd);
}

export const gaussianNoise: NoiseLaw = {
  tailIndex: Infinity,
  meanOffset: 0,
  mixture: { weights: Float64Array.of(1), means: Float64Array.of(0), variances: Float64Array.of(1) },
  density(gap, variance, sigma) {
    const total = variance + sigma * sigma;
    const slope = gap / total;
    return { logMass: -0.5 * (LOG_TWO_PI + Math.log(total) + gap * slope), slope, curvature: 1 / total };
  },
  below(gap, variance, sigma) {
    const sd = Math.sqrt(variance + sigma * sigma);
    const t = gap / sd;
    const logMass = normalLogCdf(t);
    const hazard = Math.exp(-0.5 * (LOG_TWO_PI + t * t) - logMass);
    return { logMass, slope: -hazard / sd, curvature: (hazard * (t + hazard)) / (sd * sd) };
  },
  cdf: (gap, variance, sigma) => normalCdf(gap / Math.sqrt(variance + sigma * sigma)),
  outlierProbability: (gap, variance, sigma, threshold) =>
    normalOutlierProbability(gap, variance, sigma * sigma, threshold),
};

/** A reading's density f at some gap, with −f′ and f″. */
export type DensityTerms = [value: number, falling: number, second: number];

function densityTilt([value, falling, second]: DensityTerms): Tilt {
  const slope = falling / value;
  return { logMass: Math.log(value), slope, curvature: slope * slope - second / value };
}

/** `probability` is that of a reading below the gap. */
function belowTilt(probability: number, [value, falling]: DensityTerms): Tilt {
  const mass = Math.max(probability, Number.MIN_VALUE);
  const slope = -value / mass;
  return { logMass: Math.log(mass), slope, curvature: slope * slope + falling / mass };
}

/** A law whose tilts follow from its density's terms and its distribution function. */
export abstract class MixtureNoise {
  protected abstract densityTerms(gap: number, variance: number, sigma: number): DensityTerms;
  abstract cdf(gap: number, variance: number, sigma: number): number;

  density(gap: number, variance: number, sigma: number): Tilt {
    return densityTilt(this.densityTerms(gap, variance, sigma));
  }

  below(gap: number, variance: number, sigma: number): Tilt {
    return belowTilt(this.cdf(gap, variance, sigma), this.densityTerms(gap, variance, sigma));
  }
}
