import { denseCholesky, factoredLogDeterminant } from "../../numeric/dense.js";
import { LOG_TWO_PI } from "../../numeric/special.js";
import type { Found } from "./search.js";

/** The log of the likelihood times the prior of the free coordinates, at their mode. */
export function logPosteriorAt({ problem, mode }: Found): number {
  return mode.evidence.logLikelihood + mode.evidence.logNuisancePrior + problem.space.logPrior(mode.free);
}

/** The log density of the working values, with the parameters integrated out by Laplace's method. */
export function logEvidenceOf(found: Found): number {
  const size = found.mode.free.length;
  const lower = denseCholesky(found.mode.covariance, size);
  return lower ? logPosteriorAt(found) + (size * LOG_TWO_PI + factoredLogDeterminant(lower, size)) / 2 : -Infinity;
}
