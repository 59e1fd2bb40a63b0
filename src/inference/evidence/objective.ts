import { checkpoint, type RunOptions } from "../../base/control.js";
import { hasCode } from "../../base/errors.js";
import type { ModelState } from "../../model/model-data.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import type { NamedMatrix } from "../../model/system/derivatives.js";
import { congruence, jacobian, numericGradient, numericHessian } from "../../numeric/differences.js";
import type { Slopes } from "../../numeric/newton.js";
import { dot } from "../../numeric/statistics.js";
import type { ParameterSpace } from "../parameters/parameter-space.js";
import { type Evidence, evidenceSlopes, settle } from "./evidence.js";
import { laplace, laplaceSlopes } from "./laplace.js";

/** The log posterior at some free coordinates. Use it before the model moves on. */
export interface PosteriorPoint {
  value: number;
  evidence: Evidence;
  gradient(): Float64Array;
  slopes(): Slopes;
}

/** Added to the information, so that a direction which the data leave flat still has a finite step. */
const LEAST_INFORMATION = 0.05;

export function usesLaplace({ data, likelihood }: SpatialModel): boolean {
  return Boolean(data.spec.criterion ?? data.spec.byLaplace) && likelihood.densities !== undefined;
}

/** For a `catch`: parameters so extreme that a matrix is singular give null, and any other error goes on. */
export function nullIfSingular(error: unknown): null {
  if (hasCode(error, "not-positive-definite")) return null;
  throw error;
}

/** The prior's negative Hessian, with its diagonal raised until it dominates, so that it is never indefinite. */
function priorInformation(space: ParameterSpace, free: Float64Array): Float64Array {
  const hessian = numericHessian((x) => space.logPrior(x), free, 1e-3);
  const information = new Float64Array(free.length ** 2);
  hessian.forEach((row, i) => {
    const finite = row.map((value) => (Number.isFinite(value) ? -value : 0));
    const offDiagonal = finite.reduce((total, value, j) => total + (j === i ? 0 : Math.abs(value)), 0);
    finite[i] = Math.max(finite[i], offDiagonal) + LEAST_INFORMATION;
    information.set(finite, i * free.length);
  });
  return information;
}

function addPulledBack(space: ParameterSpace, chain: Float64Array[], block: NamedMatrix, total: Float64Array): void {
  const columns = chain.map((column) => Float64Array.from(block.names, (name) => column[space.names.indexOf(name)]));
  congruence(columns, block.values).forEach((value, p) => {
    total[p] += value;
  });
}

/** Null where the prior or the likelihood cannot be computed. `from` gives the sites and spreads to start from. */
export async function posteriorAt(
  model: SpatialModel,
  space: ParameterSpace,
  free: Float64Array,
  { from, tolerance, run }: { from: ModelState; tolerance: number; run: RunOptions },
): Promise<PosteriorPoint | null> {
  const logPrior = space.logPrior(free);
  if (!Number.isFinite(logPrior)) return null;
  const start = { ...from, theta: space.toTheta(free) };
  const byLaplace = usesLaplace(model);
  const evidence = await (byLaplace ? laplace : settle)(model, start, tolerance, run).catch(nullIfSingular);
  if (!evidence || !Number.isFinite(evidence.logLikelihood)) return null;
  await checkpoint(run);
  const differentiate = (): { gradient: Float64Array; information: () => Float64Array } => {
    const slopes = (byLaplace ? laplaceSlopes : evidenceSlopes)(model, evidence);
    const chain = jacobian((x) => space.values(x), free, 1e-4);
    const named = space.names.map((name) => slopes.gradient[name] ?? 0);
    return {
      gradient: numericGradient((x) => space.logPrior(x), free).map((slope, j) => slope + dot(chain[j], named)),
      information() {
        const total = priorInformation(space, free);
        for (const block of slopes.information()) addPulledBack(space, chain, block, total);
        return total;
      },
    };
  };
  return {
    value: evidence.logLikelihood + evidence.logNuisancePrior + logPrior,
    evidence,
    gradient: () => differentiate().gradient,
    slopes() {
      const { gradient, information } = differentiate();
      return { gradient, information: information() };
    },
  };
}
