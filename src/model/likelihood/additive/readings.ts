import { gaussHermite, type Rule } from "../../../numeric/quadrature.js";
import { findRisingRoot } from "../../../numeric/roots.js";
import { normalCdf, normalQuantile } from "../../../numeric/special.js";
import type { Marginals } from "../../system/posterior.js";
import { isIdentity, readingMean, readingVariance, type ValueScale } from "../value-scale.js";
import type { NoiseLaw } from "./noise-law.js";

/** One term of a mixture: at each point, the normal law of η and the noise's scale. */
export interface Term extends Marginals {
  weight: number;
  sigma: Float64Array;
}

/** The single term with the mixture's mean and variance of η, and its mean σ². */
export function collapse(terms: readonly Term[]): Term {
  if (terms.length === 1) return terms[0];
  const count = terms[0].mean.length;
  const [mean, variance, squares] = [0, 1, 2].map(() => new Float64Array(count));
  for (const term of terms) for (let i = 0; i < count; i++) mean[i] += term.weight * term.mean[i];
  for (const term of terms) {
    for (let i = 0; i < count; i++) {
      variance[i] += term.weight * (term.variance[i] + (term.mean[i] - mean[i]) ** 2);
      squares[i] += term.weight * term.sigma[i] ** 2;
    }
  }
  return { weight: 1, mean, variance, sigma: squares.map(Math.sqrt) };
}

const QUANTILE_TOLERANCE = 1e-9;
let hermite: Rule | undefined;

/**
 * Predictive laws at some points, mixed over θ. A reading is b(η + ε). The value at a place is h(η) = E_ε b(η + ε),
 * what gauges there read on average, with Gaussian ε even under stable noise, whose tail is faults.
 */
export class Predictive {
  readonly terms: readonly Term[];
  readonly noise: NoiseLaw;
  readonly scale: ValueScale;
  /** The mixture's moments. */
  readonly overall: Term;
  /** Stable noise is itself a long mixture, so its readings take η as one normal law. */
  readonly readingTerms: readonly Term[];

  constructor(terms: readonly Term[], noise: NoiseLaw, scale: ValueScale) {
    this.terms = terms;
    this.noise = noise;
    this.scale = scale;
    this.overall = collapse(terms);
    this.readingTerms = noise.tailIndex < 2 ? [this.overall] : terms;
  }

  /** √(Var η + σ²): the reading's sd on the working scale, or a stand-in for it under stable noise. */
  readingSpread(i: number): number {
    return Math.sqrt(this.overall.variance[i] + this.overall.sigma[i] ** 2);
  }

  /** P(η + ε < z). */
  readingCdf(i: number, z: number): number {
    if (!Number.isFinite(z)) return z > 0 ? 1 : 0;
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.readingTerms) {
      total += weight * this.noise.cdf(z - mean[i], variance[i], sigma[i]);
    }
    return Math.min(1, Math.max(0, total));
  }

  /** P(η < z). */
  fieldCdf(i: number, z: number): number {
    let total = 0;
    for (const { weight, mean, variance } of this.terms)
      total += weight * normalCdf((z - mean[i]) / Math.sqrt(variance[i]));
    return Math.min(1, total);
  }

  /** A function from a point to a quantile of η + ε, or of η, on the working scale. */
  quantile(probability: number, reading: boolean): (i: number) => number {
    const score = normalQuantile(probability);
    const isNormal = this.terms.length === 1 && (!reading || this.noise.tailIndex >= 2);
    return (i) => {
      const spread = reading ? this.readingSpread(i) : Math.sqrt(this.overall.variance[i]);
      const guess = this.overall.mean[i] + score * spread;
      if (isNormal || !(spread > 0)) return guess;
      const excess = (z: number): number => (reading ? this.readingCdf(i, z) : this.fieldCdf(i, z)) - probability;
      return findRisingRoot(excess, guess, spread / 10, QUANTILE_TOLERANCE * spread);
    };
  }

  /** h(η). */
  placeValue(i: number, eta: number): number {
    return readingMean(this.scale, eta, this.overall.sigma[i]);
  }

  /** The mean at the place, which under Gaussian noise is a reading's too. */
  placeMean(i: number): number {
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.terms) {
      total += weight * readingMean(this.scale, mean[i], Math.sqrt(variance[i] + sigma[i] * sigma[i]));
    }
    return total;
  }

  placeSd(i: number, placeMean: number): number {
    if (isIdentity(this.scale)) return Math.sqrt(this.overall.variance[i]);
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.terms) {
      total += weight * placeSquaredError(this.scale, mean[i], Math.sqrt(variance[i]), sigma[i], placeMean);
    }
    return Math.sqrt(total);
  }

  /** NaN where it does not exist. */
  readingMean(i: number): number {
    const { tailIndex, meanOffset } = this.noise;
    if (tailIndex >= 2) return this.placeMean(i);
    return tailIndex > 1 && isIdentity(this.scale)
      ? this.placeMean(i) + meanOffset * this.overall.sigma[i]
      : Number.NaN;
  }

  /** NaN where it does not exist. */
  readingSd(i: number, centre: number): number {
    if (this.noise.tailIndex < 2) return Number.NaN;
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.terms) {
      const sd = Math.sqrt(variance[i] + sigma[i] * sigma[i]);
      total +=
        weight * (readingVariance(this.scale, mean[i], sd) + (readingMean(this.scale, mean[i], sd) - centre) ** 2);
    }
    return Math.sqrt(total);
  }
}

/** E (h(η) − about)² for η ~ N(mean, sd²). Far from zero, h differs from b by a factor or a constant. */
function placeSquaredError(scale: ValueScale, mean: number, sd: number, sigma: number, about: number): number {
  const isLog = scale.transform === "log";
  if (isLog || mean + scale.centre > 8.5 * (sd + sigma)) {
    const centre = readingMean(scale, mean, Math.sqrt(sd * sd + sigma * sigma));
    return readingVariance(scale, mean, sd) * (isLog ? Math.exp(sigma * sigma) : 1) + (centre - about) ** 2;
  }
  hermite ??= gaussHermite(16);
  let total = 0;
  for (let k = 0; k < hermite.nodes.length; k++) {
    total += hermite.weights[k] * (readingMean(scale, mean + sd * hermite.nodes[k], sigma) - about) ** 2;
  }
  return total;
}
