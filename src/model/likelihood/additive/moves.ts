// Given the term of the noise's mixture that each gauge drew, and each dry gauge's hidden value, the noise is Gaussian.

import type { Random } from "../../../numeric/random.js";
import { normalCdf, normalQuantile } from "../../../numeric/special.js";
import { Terms } from "../../mixture-terms.js";
import type { Readings, Sites, Theta } from "../../model-data.js";
import { type Moves, type Position, withLatents } from "../../moves.js";
import type { ChainContext } from "../../parts.js";
import { type NoiseKind, noiseLawOf, tiltAll } from "./tilts.js";

type NoiseLatents = {
  places: Float64Array;
  /** The values, with a draw in place of each dry gauge's limit. */
  readings: Float64Array;
};

function noiseSites(data: Readings, kind: NoiseKind, theta: Theta, { places, readings }: NoiseLatents): Sites {
  const terms = new Terms(noiseLawOf(kind, theta).mixture);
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
function drawNoiseLatents(
  data: Readings,
  kind: NoiseKind,
  theta: Theta,
  eta: Float64Array,
  random: Random,
): NoiseLatents {
  const terms = new Terms(noiseLawOf(kind, theta).mixture);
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
function noiseLogLikelihood(data: Readings, kind: NoiseKind, theta: Theta, eta: Float64Array): number {
  const variance = new Float64Array(eta.length);
  const sigma = new Float64Array(eta.length).fill(Math.exp(theta.logSigmaNoise));
  const tilts = tiltAll(data, noiseLawOf(kind, theta), { mean: eta, variance, sigma });
  return tilts.reduce((total, { logMass }) => total + logMass, 0);
}

export function noiseMoves(kind: NoiseKind, { model, walker }: ChainContext): Moves {
  const { data, hasSites, likelihood } = model;
  const parameterNames = likelihood.parameters.flatMap(({ names }) => names);
  // What the mesh misses is Gaussian, as a known error is.
  const dataAt = (theta: Theta): Readings => {
    const missed = model.missedVariance({ theta });
    return missed
      ? { ...data, errorVariance: missed.map((variance, i) => variance + (data.errorVariance?.[i] ?? 0)) }
      : data;
  };
  if (!hasSites) return { apart: [], stateAt: () => ({}) };
  return {
    // The terms of skewed noise are narrow, and pin σ_ε so tightly that it would slow the field's move.
    apart: kind === "skewed-stable" ? parameterNames : ["noiseAlpha"],
    walks: kind === "gaussian" ? [] : [{ name: "noise", parameterNames, steps: 1 }],
    stateAt: ({ latents }, theta) => ({ sites: noiseSites(dataAt(theta), kind, theta, latents as NoiseLatents) }),
    givenField(chain, { eta }, random) {
      const readings = dataAt(walker.thetaAt(chain.position));
      const logLikelihood = (position: Position): number =>
        noiseLogLikelihood(readings, kind, walker.thetaAt(position), eta);
      walker.walk([{ name: "residuals", parameterNames, steps: 4 }], chain, logLikelihood, random);
      chain.position = withLatents(
        chain.position,
        drawNoiseLatents(readings, kind, walker.thetaAt(chain.position), eta, random),
      );
    },
  };
}
