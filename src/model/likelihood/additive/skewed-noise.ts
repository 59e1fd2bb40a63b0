import { normalCdf, normalPdf } from "../../../numeric/special.js";
import { zetaOf } from "../../../stable/shape.js";
import type { NormalMixture } from "../../mixture-terms.js";
import { type DensityTerms, MixtureNoise, type NoiseLaw, normalOutlierProbability } from "./noise-law.js";
import { MIDDLE, placement, STEP, skewedMixture } from "./skewed-mixture.js";

const PEAK = normalPdf(0);
/** Terms this many times further out than the reading add nothing to its density. */
const FAR = 30;

/** Noise with the law S0(α, β, σ/√2, 0), so that the field follows the readings' peak and not their mean. */
export class SkewedNoise extends MixtureNoise implements NoiseLaw {
  readonly tailIndex: number;
  readonly meanOffset: number;
  readonly mixture: NormalMixture;
  private readonly reach: number;
  /** What the terms more than j places from the middle add to the probability of a reading below the middle. */
  private readonly beyond = new Float64Array(MIDDLE + 1);

  constructor(alpha: number, skew: number) {
    super();
    this.tailIndex = alpha;
    this.meanOffset = zetaOf(alpha, skew) * Math.SQRT1_2;
    this.mixture = skewedMixture(alpha, skew);
    this.reach = placement(alpha, skew).reach;
    const { weights, means, variances } = this.mixture;
    const leak = normalCdf(-means[2 * MIDDLE] / Math.sqrt(variances[2 * MIDDLE]));
    for (let j = MIDDLE; j > 0; j--) {
      this.beyond[j - 1] = this.beyond[j] + (1 - leak) * weights[MIDDLE - j] + leak * weights[MIDDLE + j];
    }
  }

  /** How many terms on each side of the middle matter. */
  private span(gap: number, variance: number, sigma: number): number {
    const distance = (FAR * (1 + (Math.abs(gap) + Math.sqrt(variance)) / sigma)) / this.reach;
    return Math.min(MIDDLE, Math.ceil(Math.log(2 * distance) / STEP));
  }

  protected densityTerms(gap: number, variance: number, sigma: number): DensityTerms {
    const { weights, means, variances } = this.mixture;
    const span = this.span(gap, variance, sigma);
    let [value, falling, second] = [0, 0, 0];
    for (let k = MIDDLE - span; k <= MIDDLE + span; k++) {
      const precision = 1 / (variance + sigma * sigma * variances[k]);
      const miss = gap - sigma * means[k];
      const pull = miss * precision;
      const term = weights[k] * Math.sqrt(precision) * Math.exp(-0.5 * miss * pull);
      value += term;
      falling += term * pull;
      second += term * (pull * pull - precision);
    }
    return [Math.max(PEAK * value, Number.MIN_VALUE), PEAK * falling, PEAK * second];
  }

  cdf(gap: number, variance: number, sigma: number): number {
    const { weights, means, variances } = this.mixture;
    const span = this.span(gap, variance, sigma);
    let total = this.beyond[span];
    for (let k = MIDDLE - span; k <= MIDDLE + span; k++) {
      total += weights[k] * normalCdf((gap - sigma * means[k]) / Math.sqrt(variance + sigma * sigma * variances[k]));
    }
    return total;
  }

  outlierProbability(gap: number, variance: number, sigma: number, threshold: number): number {
    const { weights, means, variances } = this.mixture;
    const span = this.span(gap, variance, sigma);
    let [total, outlying] = [0, 0];
    for (let k = MIDDLE - span; k <= MIDDLE + span; k++) {
      const [offset, noiseVariance] = [sigma * means[k], sigma * sigma * variances[k]];
      const sd = Math.sqrt(variance + noiseVariance);
      const term = (weights[k] * normalPdf((gap - offset) / sd)) / sd;
      total += term;
      outlying += term * normalOutlierProbability(gap, variance, noiseVariance, threshold, offset);
    }
    return total > 0 ? outlying / total : 1;
  }
}
