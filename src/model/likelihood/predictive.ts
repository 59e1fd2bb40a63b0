import { findRisingRoot } from "../../numeric/roots.js";
import { normalCdf, normalPdf, normalQuantile } from "../../numeric/special.js";
import { clamp, median } from "../../numeric/statistics.js";
import type { Readings } from "../model-data.js";
import type { Marginals } from "../system/posterior.js";

/** One term of a mixture: at each point, the normal law of η and the noise's scale. */
export interface Term extends Marginals {
  weight: number;
  sigma: Float64Array;
}

/** The single term with the mixture's mean and variance of η, and its mean σ². */
function collapse(terms: readonly Term[]): Term {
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

/** One term with the median of the terms' means, and a spread that a few wild terms cannot inflate. */
function typicalTerm(terms: readonly Term[], { sigma }: Term): Term {
  const across = new Float64Array(terms.length);
  const middleOf = (value: (term: Term) => number): number => {
    for (let k = 0; k < terms.length; k++) across[k] = value(terms[k]);
    return median(across);
  };
  const mean = sigma.map((_, i) => middleOf((term) => term.mean[i]));
  const variance = mean.map((centre, i) => middleOf((term) => term.variance[i] + 2 * (term.mean[i] - centre) ** 2));
  return { weight: 1, mean, variance, sigma };
}

/** A number at each point. */
export type AtPoints = (i: number) => number;

const QUANTILE_TOLERANCE = 1e-9;
/** A step this short leaves an error of about its cube. It is measured in spreads, and in probability for a narrow term. */
const HALLEY = { lastStep: 3e-4, mostSteps: 6 };

/** The quantile of a law that is near N(centre, spread²). */
export function quantileNear(cdf: (z: number) => number, probability: number, centre: number, spread: number): number {
  const guess = centre + normalQuantile(probability) * spread;
  if (!(spread > 0)) return guess;
  return findRisingRoot((z) => cdf(z) - probability, guess, spread / 10, QUANTILE_TOLERANCE * spread);
}

/** The law of η at some points: a mixture of normal laws over the posterior's states. */
export class LatentLaw {
  readonly terms: readonly Term[];
  /** The mixture's moments, or stand-ins for them. Searches for quantiles and panels of integrals start from these. */
  readonly overall: Term;
  /** The mixture stands for a law whose moments exist below this order. */
  readonly tailIndex: number;

  constructor(terms: readonly Term[], tailIndex = Infinity) {
    this.terms = terms;
    this.tailIndex = tailIndex;
    this.overall = tailIndex < Infinity ? typicalTerm(terms, collapse(terms)) : collapse(terms);
  }

  cdf(i: number, z: number): number {
    let total = 0;
    for (const { weight, mean, variance } of this.terms)
      total += weight * normalCdf((z - mean[i]) / Math.sqrt(variance[i]));
    return Math.min(1, total);
  }

  quantile(probability: number): AtPoints {
    const { mean, variance } = this.overall;
    const score = normalQuantile(probability);
    if (this.terms.length === 1) return (i) => mean[i] + score * Math.sqrt(variance[i]);
    return (i) => {
      const spread = Math.sqrt(variance[i]);
      return (
        this.byHalley(i, probability, mean[i] + score * spread, spread) ??
        quantileNear((z) => this.cdf(i, z), probability, mean[i], spread)
      );
    };
  }

  /** Halley's method takes a third of a search's passes over the terms. Null where the law is too uneven for it. */
  private byHalley(i: number, probability: number, guess: number, spread: number): number | null {
    for (let z = guess, count = 0; count < HALLEY.mostSteps; count++) {
      let excess = -probability;
      let density = 0;
      let slope = 0;
      for (const { weight, mean, variance } of this.terms) {
        const inverse = 1 / Math.sqrt(variance[i]);
        const score = (z - mean[i]) * inverse;
        const own = weight * normalPdf(score) * inverse;
        excess += weight * normalCdf(score);
        density += own;
        slope -= own * score * inverse;
      }
      const newton = excess / density;
      if (!(Math.abs(newton) < 2 * spread)) return null;
      z -= newton / Math.max(0.5, 1 - (newton * slope) / (2 * density));
      if (Math.max(Math.abs(newton) / spread, Math.abs(excess)) < HALLEY.lastStep) return z;
    }
    return null;
  }
}

export function normalScoreOf(probability: number): number {
  return normalQuantile(clamp(probability, 1e-15, 1 - 1e-15));
}

/** A law at each point, in the data's unit. A moment that does not exist is NaN. */
export interface ValueLaw {
  mean: AtPoints;
  sd(i: number, mean: number): number;
  quantile(probability: number): AtPoints;
  exceedance(threshold: number): AtPoints;
}

/** What a likelihood makes of the law of η. */
export interface Predictive {
  readonly eta: LatentLaw;
  /** What gauges at a place read on average. */
  readonly place: ValueLaw;
  /** One gauge's reading. */
  readonly reading: ValueLaw;
  /** Whether a point costs no search and no long sum. */
  readonly isClosedForm: boolean;
  /** The normal score of a reading within its law. */
  normalScore(i: number, observed: number): number;
  /** ∫ (F(y) − [y ≥ observed])² dy; NaN where it is infinite. */
  crps(i: number, observed: number): number;
  /** The probability of exactly this reading, for a law with counts or zeros. */
  mass?(i: number, observed: number): number;
  /** For a family: a place's value where η is known. */
  meanGiven?(eta: number): number;
  /** For a family of amounts: the laws of a value that is zero unless it is present. */
  times?(presence: Predictive): Predictive;
  /** P(the error is gross), for the readings whose left-out laws these are. */
  outlierProbabilities?(readings: Readings): Float64Array;
}
