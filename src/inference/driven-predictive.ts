import type { NoiseLaw } from "../model/likelihood/additive/noise-law.js";
import { Predictive, type Term } from "../model/likelihood/additive/readings.js";
import type { ValueScale } from "../model/likelihood/value-scale.js";
import { median } from "../numeric/statistics.js";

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

/** The laws of a stable-driven field, which has no variance, and a mean only for α > 1 without a transform. */
export class DrivenPredictive extends Predictive {
  readonly alpha: number;
  private readonly hasMean: boolean;

  constructor(terms: readonly Term[], noise: NoiseLaw, scale: ValueScale, alpha: number) {
    super(terms, noise, scale);
    this.alpha = alpha;
    this.hasMean = alpha > 1 && scale.transform === "none";
    // Searches for quantiles and the panels of the CRPS are laid out about this term.
    Object.assign(this.overall, typicalTerm(terms, this.overall));
  }

  override placeMean(i: number): number {
    return this.hasMean ? super.placeMean(i) : Number.NaN;
  }

  override placeSd(): number {
    return Number.NaN;
  }

  override readingSd(): number {
    return Number.NaN;
  }
}
