// The last steps of a fit without priors.

import { multiplyVector } from "../../numeric/dense.js";
import { congruence, jacobian } from "../../numeric/differences.js";
import { dot } from "../../numeric/statistics.js";
import { laplace, laplaceSlopes } from "../evidence/laplace.js";
import { usesLaplace } from "../evidence/objective.js";
import { type Regression, rawCoefficientRows } from "../regression.js";
import type { Mode, Problem } from "./mode.js";

/** Each coefficient costs one more evaluation. Past this many, their covariance is the one given the parameters. */
const MOST_NUDGED = 60;
/** In a coefficient's standard deviations. */
const NUDGE = 0.02;
const TOLERANCE = 5e-4;

/**
 * The coefficients' block of the inverse Hessian in coefficients and parameters together. A slope ε added in
 * coefficient k moves them by ε times column k of their own block's inverse, and the gradient in θ by ε·dβ̂_k/dθ.
 */
async function nudgedCovariance({ model, space, run }: Problem, mode: Mode): Promise<Float64Array> {
  const { posterior, state } = mode.evidence;
  const given = posterior.coefficientCovariance();
  const { mean } = posterior.coefficients;
  const { gradient } = laplaceSlopes(model, mode.evidence);
  const chain = jacobian((x) => space.values(x), mode.free, 1e-4);
  const [columns, follows]: Float64Array[][] = [[], []];
  for (let k = 0; k < mean.length; k++) {
    const size = NUDGE / Math.sqrt(given[k * (mean.length + 1)]);
    const nudge = mean.map((_, c) => (c === k ? size : 0));
    const nudged = await laplace(model, state, TOLERANCE, run, nudge);
    if (!nudged.settled) return given;
    const moved = laplaceSlopes(model, nudged).gradient;
    const named = space.names.map((name) => ((moved[name] ?? 0) - (gradient[name] ?? 0)) / size);
    columns.push(nudged.posterior.coefficients.mean.map((value, c) => (value - mean[c]) / size));
    follows.push(Float64Array.from(chain, (column) => dot(column, named)));
  }
  return given.map((_, p) => {
    const [j, k] = [Math.floor(p / mean.length), p % mean.length];
    return (columns[j][k] + columns[k][j]) / 2 + dot(follows[j], multiplyVector(mode.covariance, follows[k]));
  });
}

/**
 * The raw coefficients' covariance, row-major. It leaves the model at the mode, with a posterior in which the
 * coefficients are uncertain, as predictions need them.
 */
export async function finishLikelihood(problem: Problem, mode: Mode, regression: Regression): Promise<Float64Array> {
  const { model } = problem;
  const { evidence } = mode;
  const count = evidence.posterior.coefficients.mean.length;
  const isNudged = usesLaplace(model) && model.data.spec.criterion === "ml" && count <= MOST_NUDGED;
  const covariance = isNudged ? await nudgedCovariance(problem, mode) : evidence.posterior.coefficientCovariance();
  evidence.posterior = model.condition(evidence.state, { variances: true });
  return congruence(rawCoefficientRows(regression, count - regression.centres.length), covariance);
}
