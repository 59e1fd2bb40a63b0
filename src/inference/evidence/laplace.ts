// Laplace's approximation, Σℓ − ½ûᵀQû + ½log|Q| − ½log|P|, for fits without priors. A Newton step is the Gaussian
// posterior under sites of precision w = −ℓ″ and value η + ℓ′/w. As w moves with η, so does log|P|: its share of the
// slope in a row's η is the skew t = ½Vℓ‴, where V is the row's variance.

import { checkpoint, type RunOptions } from "../../base/control.js";
import type { RowDensities } from "../../model/likelihood/tilt.js";
import type { ModelState, Sites, Theta } from "../../model/model-data.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { averageInformation, directions, fieldGradient } from "../../model/system/derivatives.js";
import type { Posterior } from "../../model/system/posterior.js";
import { Anderson } from "../../numeric/anderson.js";
import { multiplyVector } from "../../numeric/dense.js";
import { LOG_TWO_PI } from "../../numeric/special.js";
import { clamp, dot, sum } from "../../numeric/statistics.js";
import { type Evidence, type EvidenceSlopes, tailScores } from "./evidence.js";
import { type LaplaceRows, withRowEffects } from "./row-effects.js";

const MOST_STEPS = 100;
/** A row's expansion moves this far at most, over which its curvature changes by a factor of a few. */
const LONGEST_MOVE = 1.5;
/** The variances cost a selected inverse, and wait until the moves are under this. */
const NEAR = 0.1;
const DEPTH = 4;
const RELATIVE_STEP = 1e-3;
/** A site needs a positive precision. This share of the slope keeps its value within reach. */
const LEAST = { curvature: 1e-12, perSlope: 1e-6 };

export function usesLaplace({ data, likelihood }: SpatialModel): boolean {
  return Boolean(data.spec.criterion ?? data.spec.byLaplace) && likelihood.densities !== undefined;
}

/** As functions of the part of η that the mesh holds. */
function densitiesAt(model: SpatialModel, theta: Theta, missed = model.missedVariance({ theta })): LaplaceRows {
  return withRowEffects(model.likelihood.densities?.(model.data, theta) as RowDensities, missed);
}

/** The sites of an expansion about η, and each row's ℓ‴. */
function expansion(rows: RowDensities, eta: Float64Array): Sites & { third: Float64Array } {
  const [precision, values, third] = [0, 1, 2].map(() => new Float64Array(eta.length));
  for (let i = 0; i < eta.length; i++) {
    const own = rows.slopes(i, eta[i]);
    precision[i] = Math.max(own.curvature, LEAST.perSlope * Math.abs(own.slope), LEAST.curvature);
    values[i] = eta[i] + own.slope / precision[i];
    third[i] = precision[i] === own.curvature ? own.third : 0;
  }
  return { precision, values, third };
}

function meanAtRows(posterior: Posterior): Float64Array {
  const eta = posterior.conditions.values.slice();
  posterior.system.layout.replicates.forEach(({ rows }, r) => {
    const residuals = posterior.residuals(r);
    for (let k = 0; k < rows.length; k++) eta[rows[k]] -= residuals[k];
  });
  return eta;
}

function skewOf(rows: LaplaceRows, eta: Float64Array, variance: Float64Array, third: Float64Array): Float64Array {
  return third.map((own, i) => (own * variance[i]) / 2 + (rows.ownSkew?.(i, eta[i]) ?? 0));
}

/** Rᵀt: the slope in the coefficients that a slope t in the rows' η makes, once the fields have followed. */
function onCoefficients({ system, reductions, coefficients }: Posterior, slopes: Float64Array): Float64Array {
  const total = new Float64Array(coefficients.mean.length);
  system.layout.replicates.forEach(({ rows, coefficients: index }, r) => {
    index.forEach((coefficient, c) => {
      const left = reductions[r].residuals[c];
      for (let k = 0; k < rows.length; k++) total[coefficient] += left[k] * slopes[rows[k]];
    });
  });
  return total;
}

function evidenceAt(model: SpatialModel, state: ModelState, posterior: Posterior, gain: number): Evidence {
  const { precision, values } = posterior.conditions;
  const rows = densitiesAt(model, state.theta);
  const eta = meanAtRows(posterior);
  let logLikelihood = posterior.logLikelihood + gain;
  for (let i = 0; i < eta.length; i++) {
    const ofSite = Math.log(precision[i]) - LOG_TWO_PI - precision[i] * (values[i] - eta[i]) ** 2;
    logLikelihood += rows.logDensity(i, eta[i]) - ofSite / 2;
  }
  const onMesh = { ...posterior.leaveOneOut(), sigma: new Float64Array(eta.length) };
  const missed = model.missedVariance(state);
  const cavities = missed ? { ...onMesh, variance: missed.map((own, i) => own + onMesh.variance[i]) } : onMesh;
  let tilts: Evidence["tilts"] | undefined;
  return {
    state,
    posterior,
    cavities,
    onMesh,
    // The climb needs no quadrature.
    get tilts() {
      tilts ??= model.likelihood.tilts(model.data, cavities, state.theta);
      return tilts;
    },
    informations: precision.map((own, i) => own / Math.max(1 - own * (missed?.[i] ?? 0), Number.EPSILON)),
    scales: null,
    logLikelihood,
    logNuisancePrior: 0,
    settled: true,
  };
}

/**
 * Newton steps from the sites of `start`, until no row's η moves by the square of `tolerance`. For "ml" the
 * coefficients go to the top of the approximation itself, plus the slope `nudge` in them.
 */
export async function laplace(
  model: SpatialModel,
  start: ModelState,
  tolerance: number,
  run: RunOptions,
  nudge?: Float64Array,
): Promise<Evidence> {
  const { theta } = start;
  const rows = densitiesAt(model, theta);
  const isMaximised = model.data.spec.criterion === "ml";
  const anderson = new Anderson(DEPTH);
  let pull = isMaximised ? (start.pull ?? model.data.coefficientPrior.mean.map(() => 0)) : undefined;
  let eta = meanAtRows(model.condition(start, { variances: false }));
  for (let step = 0, move = 0; ; step++) {
    await checkpoint(run);
    const { third, ...sites } = expansion(rows, eta);
    const state = { theta, sites, ...(pull && { pull }) };
    const variances = (step > 0 && move < NEAR) || step === MOST_STEPS;
    const posterior = model.condition(state, { variances, forEvidence: true });
    const moves = meanAtRows(posterior).map((to, i) => to - eta[i]);
    move = moves.reduce((most, own) => Math.max(most, Math.abs(own)), 0);
    eta = eta.map((from, i) => from + clamp(moves[i], -LONGEST_MOVE, LONGEST_MOVE));
    if (!variances) continue;
    const { variance } = posterior.marginals();
    const skew = skewOf(rows, eta, variance, third);
    let left = move;
    if (pull) {
      const used = pull;
      const wanted = onCoefficients(posterior, skew).map((slope, k) => slope + (nudge?.[k] ?? 0));
      const shift = multiplyVector(
        posterior.coefficientCovariance(),
        wanted.map((slope, k) => slope - used[k]),
      );
      left = shift.reduce((most, own) => Math.max(most, Math.abs(own)), move);
      // The rows take the new pull's step at once, so that the next expansion is about its mode.
      pull = left < NEAR && move < left ? anderson.accelerate(wanted, shift) : wanted;
      const taken = multiplyVector(
        posterior.coefficientCovariance(),
        pull.map((slope, k) => slope - used[k]),
      );
      if (left < LONGEST_MOVE) addCoefficientsMove(posterior, taken, eta);
    }
    const settled = left < 4 * tolerance ** 2;
    if (!settled && step < MOST_STEPS && !Number.isNaN(left)) continue;
    // log|P| was taken one move ago.
    const gain = sum(moves.map((own, i) => (own * third[i] * variance[i]) / 2));
    return Object.assign(evidenceAt(model, state, posterior, gain), { settled });
  }
}

/** Adds R·shift, which is how the rows' η follows the coefficients. */
function addCoefficientsMove({ system, reductions }: Posterior, shift: Float64Array, eta: Float64Array): void {
  system.layout.replicates.forEach(({ rows, coefficients }, r) => {
    coefficients.forEach((coefficient, c) => {
      const left = reductions[r].residuals[c];
      for (let k = 0; k < rows.length; k++) eta[rows[k]] += left[k] * shift[coefficient];
    });
  });
}

/** Cov(η)·t under the posterior. */
function timesCovariance(posterior: Posterior, slopes: Float64Array): Float64Array {
  const { conditions, system } = posterior;
  const product = new Float64Array(slopes.length);
  system.layout.replicates.forEach(({ rows }, r) => {
    const column = Float64Array.from(rows, (row) => slopes[row] / conditions.precision[row]);
    const [residuals] = system.sparse.smooth(conditions, r, [column]).residuals;
    for (let k = 0; k < rows.length; k++) product[rows[k]] = column[k] - residuals[k];
  });
  if (conditions.holdsCoefficients) return product;
  const shift = multiplyVector(posterior.coefficientCovariance(), onCoefficients(posterior, slopes));
  addCoefficientsMove(posterior, shift, product);
  return product;
}

/** The Gaussian gradient with the sites held, plus tᵀ·dη̂/dθ for the move of the mode. */
export function laplaceSlopes(model: SpatialModel, { posterior, state }: Evidence): EvidenceSlopes {
  const { mean, variance } = posterior.marginals();
  const { precision } = posterior.conditions;
  const densities = densitiesAt(model, state.theta);
  const skew = skewOf(densities, mean, variance, expansion(densities, mean).third);
  const gradient = fieldGradient(posterior);
  const followed = timesCovariance(posterior, skew);
  const names = model.priors.flatMap(({ parameterNames }) => parameterNames);
  posterior.system.layout.replicates.forEach(({ rows }, r) => {
    const left = Float64Array.from(rows, (row) => skew[row] - precision[row] * followed[row]);
    for (const [j, direction] of directions(posterior, r).entries()) gradient[names[j]] += dot(left, direction);
  });
  const missed = model.missedVariance(state);
  const termsAt = (theta: Theta, factor = 1): Float64Array => {
    const rows = densitiesAt(
      model,
      theta,
      missed?.map((own) => factor * own),
    );
    return mean.map((eta, i) => {
      const { slope, curvature } = rows.slopes(i, eta);
      return rows.logDensity(i, eta) - (variance[i] * Math.max(curvature, 0)) / 2 + followed[i] * slope;
    });
  };
  if (missed && model.below) {
    const [less, more] = [1 - RELATIVE_STEP, 1 + RELATIVE_STEP].map((factor) => termsAt(state.theta, factor));
    const slopes = missed.map((own, i) => (own > 0 ? (more[i] - less[i]) / (2 * RELATIVE_STEP * own) : 0));
    for (const [name, slope] of Object.entries(model.below.gradient(state.theta, slopes))) gradient[name] += slope;
  }
  const own = model.likelihood.parameters.filter(({ role }) => role === "tail");
  const scores = own.map((parameter) => tailScores(state.theta, parameter, termsAt));
  for (const [k, { names }] of own.entries()) gradient[names[0]] = sum(scores[k]);
  return {
    gradient,
    information: () => [
      averageInformation(posterior),
      {
        names: own.map(({ names }) => names[0]),
        values: Float64Array.from(scores.flatMap((left) => scores.map((right) => dot(left, right)))),
      },
    ],
  };
}
