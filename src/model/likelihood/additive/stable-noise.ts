import { normalCdf, normalPdf } from "../../../numeric/special.js";
import { MIXING_GRID, mixingWeights } from "../../../stable/mixing.js";
import type { NormalMixture } from "../../mixture-terms.js";
import { type DensityTerms, MixtureNoise, type NoiseLaw, normalOutlierProbability } from "./noise-law.js";

const PEAK = 1 / Math.sqrt(2 * Math.PI);
const NEGLIGIBLE_WEIGHT = 1e-12;
/** Past σ²A = WIDE · (variance + gap²) a component is flat over the reading, and two terms of its series give six digits. */
const WIDE = 1000;
const CENTRED = new Float64Array(MIXING_GRID.length);

/** Symmetric α-stable noise as the scale mixture Σ w_k N(0, σ² A_k). */
export class StableNoise extends MixtureNoise implements NoiseLaw {
  readonly tailIndex: number;
  readonly meanOffset = 0;
  readonly mixture: NormalMixture;
  private readonly weights: Float64Array;
  private readonly first: number;
  /** Σ_{j ≥ k} w_j A_j^p for p = 0, −1/2 and −3/2. */
  private readonly tails: Float64Array[];

  constructor(alpha: number) {
    super();
    this.tailIndex = alpha;
    const weights = mixingWeights(alpha);
    this.weights = weights;
    this.mixture = { weights, means: CENTRED, variances: MIXING_GRID };
    this.first = weights.findIndex((weight) => weight > NEGLIGIBLE_WEIGHT);
    this.tails = [0, 1, 2].map(() => new Float64Array(weights.length + 1));
    for (let k = weights.length - 1; k >= 0; k--) {
      const root = weights[k] / Math.sqrt(MIXING_GRID[k]);
      this.tails[0][k] = this.tails[0][k + 1] + weights[k];
      this.tails[1][k] = this.tails[1][k + 1] + root;
      this.tails[2][k] = this.tails[2][k + 1] + root / MIXING_GRID[k];
    }
  }

  private firstWide(gap: number, variance: number, sigma: number): number {
    const limit = (WIDE * (variance + gap * gap)) / (sigma * sigma);
    let k = this.first;
    while (k < MIXING_GRID.length && MIXING_GRID[k] < limit) k++;
    return k;
  }

  protected densityTerms(gap: number, variance: number, sigma: number): DensityTerms {
    const wide = this.firstWide(gap, variance, sigma);
    const flat = this.tails[2][wide] / sigma ** 3;
    let value = this.tails[1][wide] / sigma - 0.5 * (variance + gap * gap) * flat;
    let slope = gap * flat;
    let second = -flat;
    for (let k = this.first; k < wide; k++) {
      const precision = 1 / (variance + sigma * sigma * MIXING_GRID[k]);
      const pull = gap * precision;
      const term = this.weights[k] * Math.sqrt(precision) * Math.exp(-0.5 * gap * pull);
      value += term;
      slope += term * pull;
      second += term * (pull * pull - precision);
    }
    return [Math.max(PEAK * value, Number.MIN_VALUE), PEAK * slope, PEAK * second];
  }

  cdf(gap: number, variance: number, sigma: number): number {
    const wide = this.firstWide(gap, variance, sigma);
    const bend = ((variance / 2 + (gap * gap) / 6) * this.tails[2][wide]) / sigma ** 3;
    let total = this.tails[0][wide] / 2 + PEAK * gap * (this.tails[1][wide] / sigma - bend);
    for (let k = this.first; k < wide; k++) {
      total += this.weights[k] * normalCdf(gap / Math.sqrt(variance + sigma * sigma * MIXING_GRID[k]));
    }
    return total;
  }

  outlierProbability(gap: number, variance: number, sigma: number, threshold: number): number {
    const wide = this.firstWide(gap, variance, sigma);
    let total = (PEAK * this.tails[1][wide]) / sigma;
    let outlying = total * normalOutlierProbability(gap, variance, WIDE * (variance + gap * gap), threshold);
    for (let k = this.first; k < wide; k++) {
      const noiseVariance = sigma * sigma * MIXING_GRID[k];
      const sd = Math.sqrt(variance + noiseVariance);
      const term = (this.weights[k] * normalPdf(gap / sd)) / sd;
      total += term;
      outlying += term * normalOutlierProbability(gap, variance, noiseVariance, threshold);
    }
    return total > 0 ? outlying / total : 1;
  }
}
