import type { Cavities, Tilt } from "../../model/likelihood/tilt.js";
import type { Sites } from "../../model/model-data.js";
import { LOG_TWO_PI } from "../../numeric/special.js";

/** Heavy tails give an outlier a negative curvature, which a Gaussian site cannot have. */
const LEAST_CURVATURE = { heavy: 0.01, concave: 1e-10 };

/** The site that matches a row's tilted mean and variance: d̃ = 1/b − v and ỹ = m + a/b. */
export function matchedSite(
  isLogConcave: boolean,
  cavities: Cavities,
  tilt: Tilt,
  i: number,
): { precision: number; value: number; curvature: number } {
  const variance = cavities.variance[i];
  const least = isLogConcave ? LEAST_CURVATURE.concave : LEAST_CURVATURE.heavy;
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
