// A mixing variable is kept as its place in its own law, so that it moves with the law when α does.
// A place p > 0 has the probability p below it, and p < 0 has −p above it, which keeps the digits of both tails.

import type { Random } from "../numeric/random.js";
import { normalCdf } from "../numeric/special.js";

/** Σ weights[k] · N(means[k], variances[k]). Neighbouring terms are alike. */
export interface NormalMixture {
  weights: Float64Array;
  means: Float64Array;
  variances: Float64Array;
}

const LEAST_WEIGHT = 1e-40;

/** The terms of a mixture, laid along the unit interval by their weights. */
export class Terms {
  readonly mixture: NormalMixture;
  /** The weight before term k, and the weight from term k on. */
  private readonly before: Float64Array;
  private readonly onward: Float64Array;
  private readonly chances: Float64Array;

  constructor(mixture: NormalMixture) {
    const { weights } = mixture;
    const { length } = weights;
    this.mixture = mixture;
    this.chances = new Float64Array(length);
    this.before = new Float64Array(length + 1);
    this.onward = new Float64Array(length + 1);
    for (let k = 0; k < length; k++) this.before[k + 1] = this.before[k] + weights[k];
    for (let k = length - 1; k >= 0; k--) this.onward[k] = this.onward[k + 1] + weights[k];
  }

  termAt(place: number): number {
    let low = 0;
    for (let high = this.chances.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (place > 0 ? this.before[middle] <= place : this.onward[middle] >= -place) low = middle;
      else high = middle;
    }
    return low;
  }

  /** A uniform draw of the places that belong to a term. */
  placeIn(term: number, random: Random): number {
    const part = random.uniform() * this.mixture.weights[term];
    const [below, above] = [this.before[term] + part, this.onward[term + 1] + (this.mixture.weights[term] - part)];
    return below < above ? below : -above;
  }

  /** Draws a term with chances in proportion to its weight times `likelihood`. */
  draw(likelihood: (mean: number, variance: number) => number, random: Random): number {
    const { weights, means, variances } = this.mixture;
    let total = 0;
    for (let k = 0; k < weights.length; k++) {
      this.chances[k] = weights[k] > LEAST_WEIGHT ? weights[k] * likelihood(means[k], variances[k]) : 0;
      total += this.chances[k];
    }
    return total > 0 ? random.categorical(this.chances) : weights.findLastIndex((weight) => weight > 0);
  }

  /** The term behind a value of the mixture plus N(0, `extra`), or behind its being below that value. */
  drawGiven(value: number, extra: number, isBelow: boolean, random: Random): number {
    if (isBelow) return this.draw((mean, variance) => normalCdf((value - mean) / Math.sqrt(variance + extra)), random);
    return this.draw((mean, variance) => {
      const square = (value - mean) ** 2 / (variance + extra);
      return square > 1400 ? 0 : Math.exp(-square / 2) / Math.sqrt(variance + extra);
    }, random);
  }
}
