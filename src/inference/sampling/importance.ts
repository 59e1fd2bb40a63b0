// Importance sampling from a posterior's mode and curvature.
//   const sample = await importanceSample({ logDensity, mode, covariance, draws: 1000, proposal: "adaptive", seed });
//   if (!isReliable(sample)) ...   // go on to MCMC
// "adaptive" works in any space, and best in one where the prior is N(0, I).
import { Random } from "../../numeric/random.js";
import { adaptiveDraws, type ProposedDraws } from "./adaptive-draws.js";
import { paretoSmooth, type SmoothedWeights } from "./psis.js";
import { gaussian, type Student, studentDraw, studentLogDensity } from "./student.js";

/** Up to a constant. −Infinity is allowed, and NaN counts as that. */
export type LogDensityBatch = (points: Float64Array[]) => Promise<number[]>;

export interface ImportanceOptions {
  logDensity: LogDensityBatch;
  mode: ArrayLike<number>;
  /** The inverse of the negative Hessian at the mode, flat and row-major. */
  covariance: ArrayLike<number>;
  /** Exactly this many points are evaluated, unless `until` asks for more. */
  draws: number;
  /** An adaptive sample goes on until it is reliable and has this effective size, or has `mostDraws`. */
  until?: { effectiveSize: number; mostDraws: number };
  /** "gaussian" draws from N(mode, covariance) alone. */
  proposal: "gaussian" | "adaptive";
  seed: number;
  /** The normalised log density from which the divergence is measured. Default: N(mode, covariance). */
  approximation?: (point: Float64Array) => number;
}

export interface ImportanceSample extends SmoothedWeights {
  points: Float64Array[];
  logDensities: Float64Array;
  /** KL(posterior ‖ approximation). */
  klDivergence: number;
}

const WORST_PARETO_K = 0.7;
export const LEAST_EFFECTIVE_SIZE = 100;

export function isReliable({ paretoK, effectiveSize, points }: ImportanceSample): boolean {
  return paretoK <= WORST_PARETO_K && effectiveSize >= Math.min(LEAST_EFFECTIVE_SIZE, points.length / 10);
}

async function gaussianDraws(
  logDensity: LogDensityBatch,
  laplace: Student,
  count: number,
  random: Random,
): Promise<ProposedDraws> {
  const points = Array.from({ length: count }, () =>
    studentDraw(laplace, random.normals(laplace.centre.length), () => random.uniform()),
  );
  return {
    points,
    logDensities: Float64Array.from(await logDensity(points)),
    logProposals: Float64Array.from(points, (point) => studentLogDensity(laplace, point)),
  };
}

function smoothedWeights({ logDensities, logProposals }: ProposedDraws): SmoothedWeights {
  return paretoSmooth(logDensities.map((value, n) => value - logProposals[n]));
}

function wantsMore({ until }: ImportanceOptions, draws: ProposedDraws): boolean {
  if (!until || draws.points.length >= until.mostDraws) return false;
  const { paretoK, effectiveSize } = smoothedWeights(draws);
  return !(paretoK <= WORST_PARETO_K && effectiveSize >= until.effectiveSize);
}

export async function importanceSample(options: ImportanceOptions): Promise<ImportanceSample> {
  const laplace = gaussian(options.mode, options.covariance);
  const random = new Random(options.seed, "importance");
  const logDensity: LogDensityBatch = async (batch) =>
    (await options.logDensity(batch)).map((value) => (value < Infinity ? value : -Infinity));
  const draws =
    options.proposal === "gaussian"
      ? await gaussianDraws(logDensity, laplace, options.draws, random)
      : await adaptiveDraws(logDensity, laplace, options.draws, random, (sofar) => wantsMore(options, sofar));
  const { points, logDensities, logProposals } = draws;
  const smoothed = smoothedWeights(draws);
  const { approximation = (point) => studentLogDensity(laplace, point) } = options;
  // The normalised posterior at a draw is S·w times the proposal's density there.
  const klDivergence = smoothed.weights.reduce((total, weight, n) => {
    const logRatio = Math.log(points.length * weight) + logProposals[n] - approximation(points[n]);
    // A draw of no weight, or one so far out that it rounds onto a prior's bound, adds nothing.
    return Number.isFinite(logRatio) ? total + weight * logRatio : total;
  }, 0);
  return { ...smoothed, points, logDensities, klDivergence: Math.max(0, klDivergence) };
}
