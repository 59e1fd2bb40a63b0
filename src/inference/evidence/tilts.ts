import type { NoiseLaw, Tilt } from "../../model/likelihood/additive/noise-law.js";
import type { ModelData, Sites } from "../../model/model-data.js";
import type { Marginals } from "../../model/system/posterior.js";
import { LOG_TWO_PI } from "../../numeric/special.js";

/** Each row's leave-one-out law of η, and the noise scale there. */
export interface Cavities extends Marginals {
  sigma: Float64Array;
}

/** The variance that the noise law is convolved with at a row: η's, and the gauge's known error. */
export function cavityVariance(data: ModelData, cavities: Cavities, i: number): number {
  return cavities.variance[i] + (data.errorVariance?.[i] ?? 0);
}

/** The probability of each row's own reading, given the others. */
export function tiltAll(data: ModelData, law: NoiseLaw, cavities: Cavities): Tilt[] {
  const tilts: Tilt[] = [];
  for (let i = 0; i < data.values.length; i++) {
    const gap = data.values[i] - cavities.mean[i];
    const variance = cavityVariance(data, cavities, i);
    tilts.push(
      data.dry?.[i] ? law.below(gap, variance, cavities.sigma[i]) : law.density(gap, variance, cavities.sigma[i]),
    );
  }
  return tilts;
}

/** ∂log Z_i/∂log σ for any law: Z is homogeneous in (gap, √variance, σ), of degree −1 for a density and 0 for a dry gauge. */
export function scaleScores(data: ModelData, cavities: Cavities, tilts: readonly Tilt[]): Float64Array {
  const scores = new Float64Array(tilts.length);
  for (let i = 0; i < tilts.length; i++) {
    const { slope, curvature } = tilts[i];
    const gap = data.values[i] - cavities.mean[i];
    scores[i] = gap * slope - cavityVariance(data, cavities, i) * (slope * slope - curvature) - (data.dry?.[i] ? 0 : 1);
  }
  return scores;
}

/** Heavy tails give an outlier a negative curvature, which a Gaussian site cannot have. */
const LEAST_CURVATURE = { heavy: 0.01, gaussian: 1e-10 };

/** The site that matches a row's tilted mean and variance: d̃ = 1/b − v and ỹ = m + a/b. */
export function matchedSite(
  law: NoiseLaw,
  cavities: Cavities,
  tilt: Tilt,
  i: number,
): { precision: number; value: number; curvature: number } {
  const variance = cavities.variance[i];
  const least = law.tailIndex < 2 ? LEAST_CURVATURE.heavy : LEAST_CURVATURE.gaussian;
  const curvature = Math.max(tilt.curvature, least / (variance + cavities.sigma[i] ** 2));
  const precision = curvature / Math.max(1 - variance * curvature, 1e-12);
  return { precision, value: cavities.mean[i] + tilt.slope / curvature, curvature };
}

/** What the evidence gains over the Gaussian ℓ of the sites: Σ log Z − log N(ỹ; m, v + d̃). */
export function evidenceCorrection(
  isSite: Uint8Array,
  sites: Sites,
  cavities: Cavities,
  tilts: readonly Tilt[],
): number {
  let total = 0;
  for (let i = 0; i < tilts.length; i++) {
    if (!isSite[i]) continue;
    total += tilts[i].logMass;
    const precision = sites.precision[i] / (1 + sites.precision[i] * cavities.variance[i]);
    if (precision > 0)
      total += (LOG_TWO_PI - Math.log(precision) + precision * (sites.values[i] - cavities.mean[i]) ** 2) / 2;
  }
  return total;
}
