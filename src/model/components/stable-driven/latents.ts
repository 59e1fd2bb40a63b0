// A stable-driven field has the driving variances s_j = σ² (c_j/I(α))^{2/α} A_j, where c_j = κ² area_j.

import type { Random } from "../../../numeric/random.js";
import { greenPowerIntegral, MIXING_GRID, mixingWeights } from "../../../stable/mixing.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import { Terms } from "../../mixture-terms.js";
import type { Theta } from "../../model-data.js";

const CENTRED = new Float64Array(MIXING_GRID.length);
/** Most draws are made by rejection, which is far cheaper than a pass over the grid. */
const REJECTION_TRIES = 8;

export function drivingTerms({ fieldAlpha }: Theta): Terms {
  return new Terms({ weights: mixingWeights(fieldAlpha), means: CENTRED, variances: MIXING_GRID });
}

/** s_j / A_j. */
export function drivingScales(field: SpdePrior, { logKappa, logSigmaField, fieldAlpha }: Theta): Float64Array {
  const logMass = 2 * logKappa - Math.log(greenPowerIntegral(fieldAlpha));
  const area = field.operator.massShape;
  const scales = new Float64Array(area.length);
  for (let j = 0; j < area.length; j++) {
    scales[j] = Math.exp(2 * (logSigmaField + (logMass + Math.log(area[j])) / fieldAlpha));
  }
  return scales;
}

export function drivingVariances(field: SpdePrior, theta: Theta, places: Float64Array): Float64Array {
  const terms = drivingTerms(theta);
  const variances = drivingScales(field, theta);
  for (let j = 0; j < places.length; j++) variances[j] *= MIXING_GRID[terms.termAt(places[j])];
  return variances;
}

/** The place of each A_j, given the driving noise Ku. */
export function drawDrivingPlaces(field: SpdePrior, theta: Theta, noise: Float64Array, random: Random): Float64Array {
  const terms = drivingTerms(theta);
  const atZero = terms.mixture.weights.map((weight, k) => weight / Math.sqrt(MIXING_GRID[k]));
  const total = atZero.reduce((a, b) => a + b);
  const proposals = new Terms({ ...terms.mixture, weights: atZero });
  const termFor = (value: number): number => {
    for (let tries = 0; tries < REJECTION_TRIES; tries++) {
      const k = proposals.termAt(total * random.uniform());
      if (2 * MIXING_GRID[k] * random.exponential() > value * value) return k;
    }
    return terms.drawGiven(value, 0, false, random);
  };
  return drivingScales(field, theta).map((scale, j) => terms.placeIn(termFor(noise[j] / Math.sqrt(scale)), random));
}

/** By how much, in log σ, the driving variances in some neighbourhoods typically exceed those of a Gaussian field. */
export function drivingExcess(
  field: SpdePrior,
  theta: Theta,
  places: Float64Array,
  neighbourhoods: number[][],
): number {
  const variances = drivingVariances(field, { ...theta, logSigmaField: 0 }, places);
  let total = 0;
  for (const vertices of neighbourhoods) {
    let [variance, area] = [0, 0];
    for (const j of vertices) {
      variance += variances[j];
      area += field.operator.massShape[j];
    }
    total += Math.log(variance / (4 * Math.PI * area));
  }
  return total / (2 * neighbourhoods.length) - theta.logKappa;
}
