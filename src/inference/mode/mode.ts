import type { RunOptions } from "../../base/control.js";
import { splitVectors } from "../../fem/products.js";
import type { ModelState } from "../../model/model-data.js";
import { namesWithRole } from "../../model/parameters/parameter.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { denseCholesky, invertFactored, multiplyVector, solveLowerTransposed } from "../../numeric/dense.js";
import { congruence } from "../../numeric/differences.js";
import {
  type Iterate,
  maximise,
  type NewtonOptions,
  type NewtonResult,
  newtonDecrement,
  offSaddle,
} from "../../numeric/newton.js";
import { clamp } from "../../numeric/statistics.js";
import type { Evidence } from "../evidence/evidence.js";
import { posteriorAt } from "../evidence/objective.js";
import { matchedSite } from "../evidence/tilts.js";
import type { ParameterSpace } from "../parameters/parameter-space.js";

/** A model with its parameters and the settings of the call. */
export interface Problem {
  model: SpatialModel;
  space: ParameterSpace;
  run: RunOptions;
}

/** The part of an evaluation that outlives it. */
export interface Visit extends Pick<Evidence, "state" | "logLikelihood" | "settled" | "cavities"> {
  /** The variance of a reading that tells as much of the field as the readings do on average. */
  noiseVariance: number;
}
export type Climb = NewtonResult<Visit>;

export interface Mode {
  free: Float64Array;
  /** The inverse of the negative Hessian, row-major. */
  covariance: Float64Array;
  /** Valid until the model is next moved. */
  evidence: Evidence;
  iterations: number;
  converged: boolean;
}

/** Squared distances to the top, in standard deviations: good enough to choose a mesh, and to take the Hessian. */
const ROUGH = 0.3;
const NEAR = 4e-3;
/** Past this, the Hessian shows that the climb stopped too soon. */
const STILL_FAR = 0.05;
/**
 * The Hessian changes with the distance in θ itself, and the last step removes what is left. So much data, with their
 * small standard deviations, call for no closer approach than these would.
 */
const LEAST_SD = 0.15;
const MOST_HESSIANS = 3;
export const TIGHT_SITES = 5e-4;

/** Without priors, the peers' figures are the yardstick, so the climb goes this many times closer. */
const CLOSER = 400;
/** Without priors a parameter may be quite undetermined. This curvature gives it a wide interval, and the rest theirs. */
const LEAST_CURVATURE = 0.01;

/** Whether the values are only as good as the sites have settled. Newton steps settle Laplace's all the way. */
function isRough(model: SpatialModel): boolean {
  return model.isIterated && !model.data.spec.criterion;
}

export function visitOf(evidence: Evidence): Visit {
  const { state, logLikelihood, settled, cavities, posterior, informations } = evidence;
  const { fieldVariance } = posterior.conditions;
  const precisionAt = (i: number): number =>
    informations?.[i] ?? matchedSite(true, cavities, evidence.tilts[i], i).precision;
  let information = 0;
  posterior.system.layout.replicates.forEach(({ rows }, r) => {
    for (const i of rows) information += (fieldVariance?.[r] ?? 1) * precisionAt(i);
  });
  return { state, logLikelihood, settled, cavities, noiseVariance: cavities.mean.length / information };
}

function sitesTolerance(model: SpatialModel, decrement: number): number {
  return clamp(0.1 * Math.sqrt(decrement / model.data.values.length), TIGHT_SITES, 0.05);
}

function climbFrom(
  { model, space, run }: Problem,
  start: Iterate<Visit>,
  options: Omit<NewtonOptions, "approximate">,
): Promise<Climb> {
  let done = 0;
  return maximise<Visit>(
    async (x, from, decrement) => {
      run.onProgress?.({ stage: "Finding the mode", done: ++done });
      const point = await posteriorAt(model, space, x, {
        from: from.state,
        tolerance: sitesTolerance(model, decrement),
        run,
      });
      return point && { value: point.value, detail: visitOf(point.evidence), slopes: point.slopes };
    },
    start,
    { ...options, approximate: isRough(model) },
  );
}

/** Newton steps from a state to near the top; null if the posterior cannot be computed there. */
export async function climb(problem: Problem, start: ModelState, maxIterations: number): Promise<Climb | null> {
  const { model, space, run } = problem;
  const x = space.toFree(start.theta);
  const point = await posteriorAt(model, space, x, { from: start, tolerance: 0.02, run });
  if (!point) return null;
  const first = { x, value: point.value, detail: visitOf(point.evidence), ...point.slopes() };
  return climbFrom(problem, first, { maxIterations, tolerance: ROUGH, leastSd: LEAST_SD });
}

/**
 * The negative Hessian by forward differences of the gradient; null where a neighbour cannot be computed.
 * The σ's come first, since they reuse the operator's factor, and first of all a step in all of them, which reuses every factor.
 */
async function negativeHessian({ model, space, run }: Problem, at: Iterate<Visit>): Promise<Float64Array | null> {
  const size = at.x.length;
  const scales = space.coordinatesOf(namesWithRole(space.parameters, "scale")).reverse();
  const order = [...scales, ...[...at.x.keys()].filter((j) => !scales.includes(j))];
  const together = model.isIterated ? [] : scales.slice(1);
  const columns: Float64Array[] = [];
  for (const [done, j] of order.entries()) {
    run.onProgress?.({ stage: "Measuring the curvature", done, total: size });
    // Sites settle only so far, which calls for a step of half a standard deviation.
    const half = Math.min(0.15, 0.5 / Math.sqrt(at.information[j * (size + 1)]));
    const step = isRough(model) ? half : model.isIterated ? half / 20 : 1e-3;
    const x = at.x.map((value, k) => (k === j || (done === 0 && together.includes(k)) ? value + step : value));
    const point = await posteriorAt(model, space, x, { from: at.detail.state, tolerance: TIGHT_SITES, run });
    if (!point) return null;
    columns[j] = point.gradient().map((slope, k) => (at.gradient[k] - slope) / step);
  }
  for (const j of together) columns[order[0]] = columns[order[0]].map((value, k) => value - columns[j][k]);
  return at.information.map((_, p) => {
    const [j, k] = [Math.floor(p / size), p % size];
    return (columns[j][k] + columns[k][j]) / 2 + (j === k && model.data.spec.criterion ? LEAST_CURVATURE : 0);
  });
}

/** The same point with its sites settled tightly, as a base for differences. */
async function tightened({ model, space, run }: Problem, at: Iterate<Visit>): Promise<Iterate<Visit>> {
  if (!model.isIterated) return at;
  const point = await posteriorAt(model, space, at.x, { from: at.detail.state, tolerance: TIGHT_SITES, run });
  return point ? { ...at, value: point.value, detail: visitOf(point.evidence), gradient: point.gradient() } : at;
}

function inverseOf(matrix: Float64Array | null, size: number): Float64Array | null {
  const factor = matrix && denseCholesky(matrix, size);
  return factor && invertFactored(factor, size);
}

/** The negative Hessian at a point near the top, or null where it cannot be had. */
export type Curvature = (at: Iterate<Visit>) => Promise<Float64Array | null>;

/**
 * For a large mesh, where each difference is dear. The Hessian stands to the average information much as it does on a
 * smaller mesh, since the readings are the same. Undefined where that mesh shows no peak.
 */
export async function curvatureLike(smaller: Problem, top: Iterate<Visit>): Promise<Curvature | undefined> {
  const size = top.x.length;
  const hessian = await negativeHessian(smaller, await tightened(smaller, top));
  smaller.model.release();
  const from = denseCholesky(top.information, size);
  if (!hessian || !from || !denseCholesky(hessian, size)) return undefined;
  return async ({ information }) => {
    const to = denseCholesky(information, size);
    const columns = to && splitVectors(to, size).map((row) => solveLowerTransposed(from, row));
    return columns && congruence(columns, hessian);
  };
}

function besideSaddle(
  problem: Problem,
  { x, gradient, detail }: Iterate<Visit>,
  hessian: Float64Array,
): Promise<Climb | null> {
  const theta = problem.space.toTheta(offSaddle(hessian, gradient).map((step, j) => x[j] + step / 2));
  return climb(problem, { ...detail.state, theta }, 0);
}

/** Finishes a climb: the Hessian for the intervals, and one last Newton step with it. */
export async function finishMode(
  problem: Problem,
  reached: Climb,
  maxIterations: number,
  curvature: Curvature = (at) => negativeHessian(problem, at),
): Promise<Mode | null> {
  const { model, space, run } = problem;
  const size = space.dimension;
  const tolerance = model.data.spec.criterion ? NEAR / CLOSER : model.hasSites ? 5 * NEAR : NEAR;
  const near = await climbFrom(problem, reached.best, {
    maxIterations: maxIterations - reached.iterations,
    tolerance,
    leastSd: LEAST_SD,
    correction: reached.correction,
  });
  let { best, converged } = near;
  let iterations = reached.iterations + near.iterations;
  let hessian: Float64Array | null = null;
  let decrement = Infinity;
  for (let round = 1; round <= MOST_HESSIANS; round++) {
    best = await tightened(problem, best);
    hessian = await curvature(best);
    decrement = hessian ? newtonDecrement(hessian, best.gradient, LEAST_SD) : Infinity;
    if (!hessian || decrement < STILL_FAR || round === MOST_HESSIANS || iterations >= maxIterations) break;
    const { information } = best;
    const correction = hessian.map((value, p) => value - information[p]);
    // The information is never indefinite, so a climb can come to rest on a saddle.
    const aside = decrement === Infinity && !isRough(model) ? await besideSaddle(problem, best, hessian) : null;
    const more = await climbFrom(problem, aside?.best ?? best, {
      maxIterations: maxIterations - iterations,
      tolerance: NEAR / 10,
      leastSd: LEAST_SD,
      correction,
    });
    iterations += more.iterations;
    if (aside && more.best.value < best.value) break;
    ({ best, converged } = more);
    if (!aside && more.iterations === 0) break;
  }
  const exact = inverseOf(hessian, size);
  const covariance = exact ?? inverseOf(best.information, size);
  if (exact) converged = decrement < (converged ? 10 : 1) * STILL_FAR;
  // No peak here, unless the Hessian is only blurred by sites that settle so far.
  else if (!isRough(model)) converged = false;
  const lastStep = multiplyVector(exact && converged ? exact : new Float64Array(size * size), best.gradient);
  const settings = { from: best.detail.state, tolerance: TIGHT_SITES, run };
  let free: Float64Array = best.x.map((value, j) => value + lastStep[j]);
  let point = await posteriorAt(model, space, free, settings);
  if (!point || point.value < best.value - STILL_FAR) {
    free = best.x;
    point = await posteriorAt(model, space, free, settings);
  }
  if (!point || !covariance) return null;
  return { free, covariance, evidence: point.evidence, iterations, converged: converged && point.evidence.settled };
}
