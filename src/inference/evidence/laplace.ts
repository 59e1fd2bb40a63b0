// Laplace's approximation, Σℓ − ½ûᵀQû + ½log|Q| − ½log|P|, for fits without priors. A Newton step is the Gaussian
// posterior under sites of precision w = −ℓ″ and value η + ℓ′/w. As w moves with η, so does log|P|: its share of the
// slope in a row's η is the skew t = ½Vℓ‴, where V is the row's variance.

import { checkpoint, type RunOptions } from "../../base/control.js";
import type { RowDensities } from "../../model/likelihood/tilt.js";
import type { ModelState, Sites, Theta } from "../../model/model-data.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { averageInformation, directionNames, directions, fieldGradient } from "../../model/system/derivatives.js";
import { addJoinedMove, joinedCovarianceTimes, joinedOnCoefficients } from "../../model/system/joined.js";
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
/** The mode is then right to the square of this, and the gradient to this itself. */
const SETTLED_SHARE = 0.4;
const DEPTH = 4;
const RELATIVE_STEP = 1e-3;
/** A site needs a positive precision. This share of the slope keeps its value within reach. */
const LEAST = { curvature: 1e-12, perSlope: 1e-6 };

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
  const skew = new Float64Array(eta.length);
  for (let i = 0; i < eta.length; i++) skew[i] = (third[i] * variance[i]) / 2 + (rows.ownSkew?.(i, eta[i]) ?? 0);
  return skew;
}

/** Rᵀt: the slope in the coefficients that a slope t in the rows' η makes, once the fields have followed. */
function onCoefficients(posterior: Posterior, slopes: Float64Array): Float64Array {
  const { system, reductions, coefficients, joined } = posterior;
  if (joined) return joinedOnCoefficients(posterior, joined, slopes);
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

/** The largest change from one array to another. NaN if any is. */
function largestChange(from: Float64Array, to: Float64Array, isRelative = false): number {
  let most = 0;
  for (let i = 0; i < from.length; i++) most = Math.max(most, Math.abs(to[i] - from[i]) / (isRelative ? to[i] : 1));
  return most;
}

/**
 * Newton steps from the sites of `start`, until no row's η lies further than a share of `tolerance` from where its site
 * was expanded. For "ml" the coefficients go to the top of the approximation itself, plus the slope `nudge` in them.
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
  let posterior = model.condition(start, { variances: false });
  const eta = meanAtRows(posterior);
  for (let step = 0, move = 0; ; step++) {
    await checkpoint(run);
    const { third, ...sites } = expansion(rows, eta);
    // Where the first step began is not kept, but the curvatures change about as much as η.
    if (step === 0) move = largestChange(posterior.conditions.precision, sites.precision, true);
    const variances = move < NEAR || step === MOST_STEPS;
    posterior = model.condition({ theta, sites, pull }, { variances, forEvidence: true });
    const to = meanAtRows(posterior);
    move = largestChange(eta, to);
    if (variances) {
      const { variance } = posterior.marginals();
      let left = move;
      if (pull) {
        const used = pull;
        const shiftBy = (slopes: Float64Array): Float64Array =>
          multiplyVector(
            posterior.coefficientCovariance(),
            slopes.map((slope, k) => slope - used[k]),
          );
        const wanted = onCoefficients(posterior, skewOf(rows, to, variance, third)).map(
          (slope, k) => slope + (nudge?.[k] ?? 0),
        );
        const pulled = to.slice();
        addCoefficientsMove(posterior, shiftBy(wanted), pulled);
        left = largestChange(eta, pulled);
        pull = left < NEAR && 2 * move < left ? anderson.accelerate(wanted, shiftBy(wanted)) : wanted;
        // The rows take the new pull's step at once, so that the next expansion is about its mode.
        if (left < LONGEST_MOVE) addCoefficientsMove(posterior, shiftBy(pull), to);
      }
      const settled = left < SETTLED_SHARE * tolerance;
      if (settled || step === MOST_STEPS || Number.isNaN(left)) {
        const state = { theta, sites, ...(pull && { pull }) };
        // The sites are the same, so a new pull needs no new factor.
        if (pull) posterior = model.condition(state, { variances, forEvidence: true });
        // log|P| was taken one move ago.
        let gain = 0;
        for (let i = 0; i < to.length; i++) gain += ((to[i] - eta[i]) * third[i] * variance[i]) / 2;
        return Object.assign(evidenceAt(model, state, posterior, gain), { settled });
      }
    }
    for (let i = 0; i < to.length; i++) eta[i] += clamp(to[i] - eta[i], -LONGEST_MOVE, LONGEST_MOVE);
  }
}

/** Adds R·shift, which is how the rows' η follows the coefficients. */
function addCoefficientsMove(posterior: Posterior, shift: Float64Array, eta: Float64Array): void {
  const { system, reductions, joined } = posterior;
  if (joined) addJoinedMove(posterior, joined, shift, eta);
  else
    system.layout.replicates.forEach(({ rows, coefficients }, r) => {
      coefficients.forEach((coefficient, c) => {
        const left = reductions[r].residuals[c];
        for (let k = 0; k < rows.length; k++) eta[rows[k]] += left[k] * shift[coefficient];
      });
    });
}

/** Cov(η)·t under the posterior. */
function timesCovariance(posterior: Posterior, slopes: Float64Array): Float64Array {
  const { conditions, system, joined } = posterior;
  const product = joined ? joinedCovarianceTimes(posterior, joined, slopes) : new Float64Array(slopes.length);
  (joined ? [] : system.layout.replicates).forEach(({ rows }, r) => {
    const column = new Float64Array(rows.length);
    for (let k = 0; k < rows.length; k++) column[k] = slopes[rows[k]] / conditions.precision[rows[k]];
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
  const names = directionNames(posterior);
  posterior.system.layout.replicates.forEach(({ rows }, r) => {
    const left = new Float64Array(rows.length);
    for (let k = 0; k < rows.length; k++) left[k] = skew[rows[k]] - precision[rows[k]] * followed[rows[k]];
    for (const [j, direction] of directions(posterior, r).entries()) gradient[names[j]] += dot(left, direction);
  });
  const missed = model.missedVariance(state);
  const termsAt = (theta: Theta, factor = 1): Float64Array => {
    const rows = densitiesAt(
      model,
      theta,
      missed?.map((own) => factor * own),
    );
    const terms = new Float64Array(mean.length);
    for (let i = 0; i < terms.length; i++) {
      const { slope, curvature } = rows.slopes(i, mean[i]);
      terms[i] = rows.logDensity(i, mean[i]) - (variance[i] * Math.max(curvature, 0)) / 2 + followed[i] * slope;
    }
    return terms;
  };
  if (missed) {
    const [less, more] = [1 - RELATIVE_STEP, 1 + RELATIVE_STEP].map((factor) => termsAt(state.theta, factor));
    const slopes = missed.map((own, i) => (own > 0 ? (more[i] - less[i]) / (2 * RELATIVE_STEP * own) : 0));
    for (const [name, slope] of Object.entries(model.missedSlopes(state))) gradient[name] += dot(slopes, slope);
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
