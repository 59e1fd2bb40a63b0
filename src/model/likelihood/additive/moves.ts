// Given the term of the noise's mixture that each gauge drew, and each dry gauge's hidden value, the noise is Gaussian.

import { tiltAll } from "../../../inference/evidence/tilts.js";
import type { Random } from "../../../numeric/random.js";
import { normalCdf, normalQuantile } from "../../../numeric/special.js";
import { Terms } from "../../mixture-terms.js";
import type { ModelData, Sites } from "../../model-data.js";
import { noiseLawOf } from "../../spatial-model.js";
import type { Theta } from "../../theta.js";

export interface NoiseLatents {
  places: Float64Array;
  /** The values, with a draw in place of each dry gauge's limit. */
  readings: Float64Array;
}

export function noiseSites(data: ModelData, theta: Theta, { places, readings }: NoiseLatents): Sites {
  const terms = new Terms(noiseLawOf(data.noise, theta).mixture);
  const { means, variances } = terms.mixture;
  const sigma = Math.exp(theta.logSigmaNoise);
  const sites = { precision: new Float64Array(places.length), values: new Float64Array(places.length) };
  for (let i = 0; i < places.length; i++) {
    const k = terms.termAt(places[i]);
    sites.precision[i] = 1 / (sigma * sigma * variances[k] + (data.errorVariance?.[i] ?? 0));
    sites.values[i] = readings[i] - sigma * means[k];
  }
  return sites;
}

/** A standard normal draw below a limit. Past 30 sd it is the limit less an exponential. */
function normalBelow(limit: number, random: Random): number {
  return limit < -30 ? limit + random.exponential() / limit : normalQuantile(random.uniform() * normalCdf(limit));
}

/** Their law given η at each row. */
export function drawNoiseLatents(data: ModelData, theta: Theta, eta: Float64Array, random: Random): NoiseLatents {
  const terms = new Terms(noiseLawOf(data.noise, theta).mixture);
  const { means, variances } = terms.mixture;
  const sigma = Math.exp(theta.logSigmaNoise);
  const latents = { places: new Float64Array(eta.length), readings: data.values.slice() };
  for (let i = 0; i < eta.length; i++) {
    const gap = (data.values[i] - eta[i]) / sigma;
    const extra = (data.errorVariance?.[i] ?? 0) / (sigma * sigma);
    const isDry = data.dry?.[i] === 1;
    const k = terms.drawGiven(gap, extra, isDry, random);
    latents.places[i] = terms.placeIn(k, random);
    if (!isDry) continue;
    const sd = Math.sqrt(variances[k] + extra);
    latents.readings[i] = eta[i] + sigma * (means[k] + sd * normalBelow((gap - means[k]) / sd, random));
  }
  return latents;
}

/** The log probability of the readings given η, with the latents summed out. */
export function noiseLogLikelihood(data: ModelData, theta: Theta, eta: Float64Array): number {
  const variance = new Float64Array(eta.length);
  const sigma = new Float64Array(eta.length).fill(Math.exp(theta.logSigmaNoise));
  const tilts = tiltAll(data, noiseLawOf(data.noise, theta), { mean: eta, variance, sigma });
  return tilts.reduce((total, { logMass }) => total + logMass, 0);
}
