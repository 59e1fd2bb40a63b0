import { gaussHermite, type Rule } from "../../../numeric/quadrature.js";
import { findRisingRoot } from "../../../numeric/roots.js";
import { normalQuantile } from "../../../numeric/special.js";
import { median } from "../../../numeric/statistics.js";
import type { Readings } from "../../model-data.js";
import {
  type AtPoints,
  type LatentLaw,
  normalScoreOf,
  type Predictive,
  quantileNear,
  type Term,
  type ValueLaw,
} from "../predictive.js";
import { isIdentity, readingMean, readingVariance, toReading, toWorking, type ValueScale } from "../value-scale.js";
import { crps, type WorkingLaw } from "./crps.js";
import type { NoiseLaw } from "./noise-law.js";

/** An outlier is an error above five robust standard deviations of the left-out residuals. */
const OUTLIER_DEVIATIONS = 5 * 1.4826;
let hermite: Rule | undefined;

/**
 * A reading is b(η + ε). The value at a place is h(η) = E_ε b(η + ε), what gauges there read on average, with Gaussian ε
 * even under stable noise, whose tail is faults.
 */
export class AdditivePredictive implements Predictive, WorkingLaw {
  readonly eta: LatentLaw;
  readonly noise: NoiseLaw;
  readonly scale: ValueScale;
  readonly isClosedForm: boolean;
  readonly place: ValueLaw = {
    mean: (i) => this.placeMean(i),
    sd: (i, mean) => this.placeSd(i, mean),
    quantile: (probability) => {
      const quantile = this.eta.quantile(probability);
      return (i) => this.placeValue(i, quantile(i));
    },
    exceedance: (threshold) => this.placeExceedance(threshold),
  };
  readonly reading: ValueLaw = {
    mean: (i) => this.readingMean(i),
    sd: (i, mean) => this.readingSd(i, mean),
    quantile: (probability) => this.reportedQuantile(probability),
    exceedance: (threshold) => {
      const z = toWorking(this.scale, threshold);
      return !isIdentity(this.scale) && threshold < 0 ? () => 1 : (i) => 1 - this.readingCdf(i, z);
    },
  };
  /** Stable noise is itself a long mixture, so its readings take η as one normal law. */
  private readonly readingTerms: readonly Term[];

  constructor(eta: LatentLaw, noise: NoiseLaw, scale: ValueScale) {
    this.eta = eta;
    this.noise = noise;
    this.scale = scale;
    this.isClosedForm = eta.terms.length === 1 && noise.tailIndex >= 2;
    this.readingTerms = noise.tailIndex < 2 ? [eta.overall] : eta.terms;
  }

  readingSpread(i: number): number {
    return Math.sqrt(this.eta.overall.variance[i] + this.eta.overall.sigma[i] ** 2);
  }

  readingCdf(i: number, z: number): number {
    if (!Number.isFinite(z)) return z > 0 ? 1 : 0;
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.readingTerms) {
      total += weight * this.noise.cdf(z - mean[i], variance[i], sigma[i]);
    }
    return Math.min(1, Math.max(0, total));
  }

  /**
   * A small power gives much of its probability to traces under the dry limit. A gauge reports those as 0, so an interval
   * that starts among them must start at 0 to hold its reading.
   */
  private reportedQuantile(probability: number): AtPoints {
    const quantile = this.readingQuantile(probability);
    const { power, dryBelow } = this.scale;
    if (!power || !dryBelow || probability > 0.5) return quantile;
    return (i) => {
      const value = quantile(i);
      return value < dryBelow ? 0 : value;
    };
  }

  private readingQuantile(probability: number): AtPoints {
    const { scale, eta } = this;
    const { mean } = eta.overall;
    const score = normalQuantile(probability);
    if (this.isClosedForm) return (i) => toReading(scale, mean[i] + score * this.readingSpread(i));
    return (i) =>
      toReading(
        scale,
        quantileNear((z) => this.readingCdf(i, z), probability, mean[i], this.readingSpread(i)),
      );
  }

  /** h(η). */
  private placeValue(i: number, eta: number): number {
    return readingMean(this.scale, eta, this.eta.overall.sigma[i]);
  }

  private placeExceedance(threshold: number): AtPoints {
    const { scale, eta } = this;
    if (!isIdentity(scale) && threshold <= 0) return () => 1;
    const [z, sigma] = [toWorking(scale, threshold), eta.overall.sigma[0]];
    // h rises with η, and is the same function at every place.
    const limit = isIdentity(scale)
      ? z
      : findRisingRoot((at) => this.placeValue(0, at) - threshold, z, sigma, 1e-10 * sigma);
    return (i) => 1 - eta.cdf(i, limit);
  }

  /** Under Gaussian noise this is a reading's mean too. */
  private placeMean(i: number): number {
    const { tailIndex, terms } = this.eta;
    if (tailIndex <= 1 || (tailIndex < Infinity && this.scale.transform !== "none")) return Number.NaN;
    let total = 0;
    for (const { weight, mean, variance, sigma } of terms) {
      total += weight * readingMean(this.scale, mean[i], Math.sqrt(variance[i] + sigma[i] * sigma[i]));
    }
    return total;
  }

  private placeSd(i: number, placeMean: number): number {
    if (this.eta.tailIndex < Infinity) return Number.NaN;
    if (isIdentity(this.scale)) return Math.sqrt(this.eta.overall.variance[i]);
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.eta.terms) {
      total += weight * placeSquaredError(this.scale, mean[i], Math.sqrt(variance[i]), sigma[i], placeMean);
    }
    return Math.sqrt(total);
  }

  private readingMean(i: number): number {
    const { tailIndex, meanOffset } = this.noise;
    if (tailIndex >= 2) return this.placeMean(i);
    const exists = tailIndex > 1 && isIdentity(this.scale);
    return exists ? this.placeMean(i) + meanOffset * this.eta.overall.sigma[i] : Number.NaN;
  }

  private readingSd(i: number, centre: number): number {
    if (this.noise.tailIndex < 2 || this.eta.tailIndex < Infinity) return Number.NaN;
    let total = 0;
    for (const { weight, mean, variance, sigma } of this.eta.terms) {
      const sd = Math.sqrt(variance[i] + sigma[i] * sigma[i]);
      total +=
        weight * (readingVariance(this.scale, mean[i], sd) + (readingMean(this.scale, mean[i], sd) - centre) ** 2);
    }
    return Math.sqrt(total);
  }

  /** A dry gauge stands at the middle of the probability of being dry. */
  normalScore(i: number, observed: number): number {
    const { dryBelow } = this.scale;
    const isDry = dryBelow !== null && observed < dryBelow;
    const z = toWorking(this.scale, isDry ? dryBelow : observed);
    if (!isDry && this.noise.tailIndex >= 2) return (z - this.eta.overall.mean[i]) / this.readingSpread(i);
    return normalScoreOf(this.readingCdf(i, z) / (isDry ? 2 : 1));
  }

  crps(i: number, observed: number): number {
    return crps(this, i, observed);
  }

  /** A dry gauge counts as reading its limit, at most. */
  outlierProbabilities({ values, dry }: Readings): Float64Array {
    const { mean, variance, sigma } = this.eta.overall;
    const gaps = values.map((value, i) => (dry?.[i] ? Math.min(value - mean[i], 0) : value - mean[i]));
    const relative = gaps.map((gap, i) => Math.abs(gap) / sigma[i]).filter((_, i) => !dry?.[i]);
    const threshold = OUTLIER_DEVIATIONS * median(relative);
    return gaps.map((gap, i) => this.noise.outlierProbability(gap, variance[i], sigma[i], threshold * sigma[i]));
  }
}

/** E (h(η) − about)² for η ~ N(mean, sd²). Far from zero, h differs from b by a factor or a constant, unless b is a general power. */
function placeSquaredError(scale: ValueScale, mean: number, sd: number, sigma: number, about: number): number {
  const isLog = scale.transform === "log";
  if (isLog || (!scale.power && mean + scale.centre > 8.5 * (sd + sigma))) {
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
