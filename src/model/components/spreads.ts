import { clamp, dot, mean, sum } from "../../numeric/statistics.js";
import { type Tilt, varianceScores } from "../likelihood/tilt.js";
import { type ModelData, withoutFloor } from "../model-data.js";
import type { Component, Pass } from "../parts.js";
import { replicateScaleGradient } from "../system/derivatives.js";
import type { Posterior } from "../system/posterior.js";

// Each replicate's spread multiplies σ_u and σ_ε. The spreads have geometric mean 1 and are set to their best values.

/** The prior precision of a log spread. It only matters for a replicate that says almost nothing. */
const PRIOR_PRECISION = 1;
const LONGEST_STEP = 0.7;
/** A spread need settle only to this many times the sites' tolerance, in its own standard deviations. */
const SLACK = 10;

/** 1 for the spreads that move. A replicate with no floor says nothing of its spread, which would only chase its level. */
function freeSpreads(data: ModelData): Float64Array {
  return Float64Array.from(withoutFloor(data), (isLoose) => 1 - isLoose);
}

/** Steps that were cut short one by one no longer cancel, and a common factor would trade against the σ's for ever. */
function withUnitProduct(spreads: Float64Array, free: Float64Array): Float64Array {
  const common = Math.exp(sum(spreads.map(Math.log)) / sum(free));
  return spreads.map((spread, r) => (free[r] ? spread / common : spread));
}

function spreadsLogPrior(spreads: Float64Array): number {
  return (-PRIOR_PRECISION * sum(spreads.map((spread) => Math.log(spread) ** 2))) / 2;
}

/**
 * The tilts, with each dry gauge's slope and curvature as its site implies them. The two agree once the sites have
 * settled. Until then the tilts' own would swamp the few wet gauges, and the spreads would swing for ever.
 */
function withDrySites({ dry }: ModelData, { state: { sites }, onMesh: cavities, tilts }: Pass): Tilt[] {
  return tilts.map((tilt, i) => {
    if (!sites || !dry?.[i]) return tilt;
    const curvature = sites.precision[i] / (1 + sites.precision[i] * cavities.variance[i]);
    return { ...tilt, curvature, slope: curvature * (sites.values[i] - cavities.mean[i]) };
  });
}

/** Dry gauges say nothing of the spread, so their sites (precision, precision × value) stretch with it, about the limit. */
function scaleDrySites(
  { dry, values, replicate }: ModelData,
  sites: Float64Array,
  from: Float64Array,
  to: Float64Array,
): void {
  for (let i = 0; dry && i < dry.length; i++) {
    if (!dry[i]) continue;
    const shrink = from[replicate?.[i] ?? 0] / to[replicate?.[i] ?? 0];
    const pullFromLimit = sites[2 * i + 1] - sites[2 * i] * values[i];
    sites[2 * i] *= shrink * shrink;
    sites[2 * i + 1] = sites[2 * i] * values[i] + shrink * pullFromLimit;
  }
}

/** One scoring step on the log spreads, with their sum held at 0. `distance` is its length in standard deviations. */
function stepSpreads(
  data: ModelData,
  posterior: Posterior,
  spreads: Float64Array,
  scaleScores: Float64Array,
): { next: Float64Array; distance: number } {
  const { replicates } = posterior.system.layout;
  const gradient = spreads.map(
    (spread, r) => replicateScaleGradient(posterior, r) - PRIOR_PRECISION * Math.log(spread),
  );
  const information = new Float64Array(spreads.length).fill(PRIOR_PRECISION + 1);
  replicates.forEach(({ rows }, r) => {
    for (const row of rows) {
      gradient[r] += scaleScores[row];
      if (!data.dry?.[row]) information[r] += 2;
    }
  });
  const free = freeSpreads(data);
  const variances = free.map((isFree, r) => isFree / information[r]);
  const multiplier = dot(gradient, variances) / sum(variances);
  const steps = gradient.map((slope, r) => clamp((slope - multiplier) * variances[r], -LONGEST_STEP, LONGEST_STEP));
  const drift = sum(steps) / sum(free);
  return {
    next: spreads.map((spread, r) => spread * Math.exp(steps[r] - free[r] * drift)),
    distance: Math.sqrt(mean(steps.map((step, r) => step * step * information[r]))),
  };
}

export function spreads(): Component {
  return {
    parameters: [],
    start: () => ({}),
    scales: {
      factors: (own) => ({ fieldVariance: own.map((spread) => spread * spread), noise: own }),
      assess: (own, pass, { data, likelihood }) => ({
        logPrior: spreadsLogPrior(own),
        step(nextSites) {
          const { cavities, onMesh } = pass;
          const tilts = withDrySites(data, pass);
          const ofNoise = likelihood.noise?.scores(data, cavities, tilts);
          const scores = varianceScores(tilts).map(
            (score, i) => 2 * score * (cavities.variance[i] - onMesh.variance[i]) + (ofNoise?.[i] ?? 0),
          );
          const { next, distance } = stepSpreads(data, pass.posterior, own, scores);
          scaleDrySites(data, nextSites, own, next);
          return { next, distance: distance / SLACK };
        },
        constrained: (next) => withUnitProduct(next, freeSpreads(data)),
      }),
    },
  };
}
