import { DEFAULT_SEED } from "../../base/control.js";
import type { WeightedState } from "../../model/model-data.js";
import { namesWithRole } from "../../model/parameters/parameter.js";
import { denseCholesky, multiplyVector } from "../../numeric/dense.js";
import { Random } from "../../numeric/random.js";
import { executorFor } from "../../threads/pool.js";
import type { Mode, Problem } from "../mode/mode.js";
import { type ThetaDraws, toThetaDraws } from "../parameters/theta-laws.js";
import { diagnoseChains } from "./diagnostics.js";
import { emulate, mostEvaluations } from "./emulate.js";
import { withMomentsOf } from "./fit-mixture.js";
import {
  type ImportanceOptions,
  type ImportanceSample,
  importanceSample,
  isReliable,
  LEAST_EFFECTIVE_SIZE,
  type LogDensityBatch,
} from "./importance.js";
import { adaptationSteps, adaptTogether, startChain } from "./metropolis.js";
import { chainTask, logDensityTask, stateTask, type Target } from "./posterior-tasks.js";
import { carriedGaussian, type SamplerStart, samplerStart } from "./sampler-start.js";
import { gaussian } from "./student.js";
import { effectiveSizeOf, normaliseLogWeights, systematicResample } from "./weighted.js";

/** How well a sampler did. */
export interface SamplerDiagnostics {
  draws: number;
  /** The least over the parameters, for MCMC. */
  effectiveSize: number;
  /** Where the draws come from an emulator of the posterior: the points at which the posterior itself was computed. */
  evaluations?: number;
  /** Importance sampling is reliable under 0.7. */
  paretoK?: number;
  /** KL(posterior ‖ the Gaussian at the mode). */
  klDivergence?: number;
  chains?: number;
  /** The largest split R-hat over the parameters. */
  rHat?: number;
}

export interface ThetaSample {
  draws: ThetaDraws;
  /** A few draws that stand for all of them in predictions. */
  states: WeightedState[];
  diagnostics: SamplerDiagnostics;
  converged: boolean;
}

export type Proposal = "adaptive" | "gaussian";

const STATES = 64;
const POINTS_PER_TASK = 16;
const EMULATED = { draws: 3000, pointsPerTask: 5, statesPerParameter: 2 };
const WORST_R_HAT = 1.05;
export const CHAINS = 4;
const STEPS_PER_SLICE = 100;

/** `matched` moves the few states so that they have the very mean and covariance of the draws, within the prior's bounds. */
async function sampleOf(
  { space, run }: Problem,
  target: Target,
  { points, weights }: { points: Float64Array[]; weights: Float64Array },
  { count = STATES, matched = false }: { count?: number; matched?: boolean } = {},
): Promise<Pick<ThetaSample, "draws" | "states">> {
  const { toFree, logPrior } = space.coordinates(target.free, target.gaussianised);
  const kept = points.filter((_, n) => weights[n] > 0);
  const draws = toThetaDraws(
    kept.map((point) => space.toTheta(toFree(point))),
    weights.filter((weight) => weight > 0),
  );
  const random = new Random(run.seed ?? DEFAULT_SEED, "components");
  // The picks are spread evenly along the last σ, which is the noise's where there is one.
  const along = draws.columns[namesWithRole(space.parameters, "scale").at(-1) ?? ""];
  const few = systematicResample(draws.weights, count, random, along);
  const picked = { points: few.indices.map((n) => kept[n]), weights: Float64Array.from(few.weights) };
  const moved = matched ? withMomentsOf({ points, weights }, picked) : picked.points;
  const chosen = moved.map((point, k) => (logPrior(point) > -Infinity ? point : picked.points[k]));
  const states = await executorFor(run.threads).map(stateTask, target, chosen, { ...run, stage: "Thinning the draws" });
  return { draws, states: states.map((state, k) => ({ ...state, weight: few.weights[k] })) };
}

/** The posterior's log density, computed on all threads. `total` is for the progress shown. */
function logDensityOf({ run }: Problem, target: Target, total: number, pointsPerTask: number): LogDensityBatch {
  let done = 0;
  return async (points) => {
    const batches = Array.from({ length: Math.ceil(points.length / pointsPerTask) }, (_, k) =>
      points.slice(k * pointsPerTask, (k + 1) * pointsPerTask),
    );
    const values = await executorFor(run.threads).map(logDensityTask, target, batches, {
      ...run,
      stage: "Importance sampling",
      onProgress: (step) =>
        run.onProgress?.({ ...step, done: Math.min(total, done + step.done * pointsPerTask), total }),
    });
    done += points.length;
    return values.flat();
  };
}

async function weightedDraws(
  problem: Problem,
  mode: Mode,
  start: SamplerStart,
  options: Pick<ImportanceOptions, "logDensity" | "draws" | "proposal" | "until">,
): Promise<ImportanceSample & Pick<ThetaSample, "diagnostics" | "converged">> {
  const sample = await importanceSample({
    ...options,
    mode: start.centre,
    covariance: start.covariance,
    seed: problem.run.seed ?? DEFAULT_SEED,
    approximation: carriedGaussian(problem, mode, start),
  });
  const { paretoK, effectiveSize, klDivergence } = sample;
  const diagnostics = { draws: sample.points.length, effectiveSize, paretoK, klDivergence };
  return { ...sample, diagnostics, converged: isReliable(sample) };
}

/** The "gaussian" proposal is N(mode, Hessian⁻¹) in θ itself. */
export async function sampleByImportance(
  problem: Problem,
  mode: Mode,
  draws: number,
  proposal: Proposal,
  { states, until }: { states?: number; until?: ImportanceOptions["until"] } = {},
): Promise<ThetaSample> {
  const start = samplerStart(problem, mode, proposal === "adaptive");
  const logDensity = logDensityOf(problem, start.target, draws, POINTS_PER_TASK);
  const sample = await weightedDraws(problem, mode, start, { logDensity, draws, proposal, until });
  const { diagnostics, converged } = sample;
  return { ...(await sampleOf(problem, start.target, sample, { count: states })), diagnostics, converged };
}

/** Importance sampling of an emulator of the posterior. Null where either of them is in doubt. */
export async function sampleByEmulator(problem: Problem, mode: Mode): Promise<ThetaSample | null> {
  // The ridge along which the range and σ trade off is straight in θ itself, and bent where the prior is N(0, I).
  const start = samplerStart(problem, mode, false);
  const { target, centre, covariance } = start;
  const emulated = await emulate(
    logDensityOf(problem, target, mostEvaluations(centre.length), EMULATED.pointsPerTask),
    gaussian(centre, covariance),
    new Random(problem.run.seed ?? DEFAULT_SEED, "emulator"),
  );
  if (!emulated) return null;
  const { logPrior } = problem.space.coordinates(target.free, false);
  const sample = await weightedDraws(problem, mode, start, {
    logDensity: async (points) =>
      points.map((point) => (logPrior(point) > -Infinity ? emulated.logDensity(point) : -Infinity)),
    draws: EMULATED.draws,
    proposal: "adaptive",
  });
  if (!sample.converged) return null;
  const count = EMULATED.statesPerParameter * (centre.length + 1);
  return {
    ...(await sampleOf(problem, target, sample, { count, matched: true })),
    diagnostics: { ...sample.diagnostics, evaluations: emulated.evaluations },
    converged: true,
  };
}

/** The worst R-hat and effective size over the coordinates of several chains. Weights keep `efficiency` of that size. */
export function judgeChains(
  chains: readonly Float64Array[][],
  efficiency = 1,
): Pick<ThetaSample, "diagnostics" | "converged"> {
  const each = Array.from(chains[0][0], (_, k) =>
    diagnoseChains(chains.map((points) => points.map((point) => point[k]))),
  );
  const rHat = Math.max(...each.map((one) => one.rHat));
  const effectiveSize = efficiency * Math.min(...each.map((one) => one.bulkSize));
  return {
    diagnostics: { draws: chains.length * chains[0].length, effectiveSize, chains: chains.length, rHat },
    converged: rHat <= WORST_R_HAT && effectiveSize >= LEAST_EFFECTIVE_SIZE,
  };
}

/** Adaptive chains on θ from dispersed starts. `draws` are kept in all, after a shared warm-up a third as long. */
export async function sampleByChains(problem: Problem, mode: Mode, draws: number): Promise<ThetaSample> {
  const { space, run } = problem;
  const seed = run.seed ?? DEFAULT_SEED;
  const { target, centre, covariance } = samplerStart(problem, mode, true);
  const root = denseCholesky(covariance, space.dimension) as Float64Array;
  const warmUp = Math.ceil(draws / CHAINS / 3);
  const length = warmUp + Math.ceil(draws / CHAINS);
  let chains = Array.from({ length: CHAINS }, (_, index) => {
    const offset = multiplyVector(root, new Random(seed, "chain start", index).normals(space.dimension));
    const start = centre.map((value, j) => value + 1.5 * offset[j]);
    return startChain({ start, centre, covariance, warmUp, isPooled: true });
  });
  const kept = chains.map(() => ({ points: [] as Float64Array[], logWeights: [] as number[] }));
  const pauses = adaptationSteps(warmUp);
  for (let done = 0; done < length; done = chains[0].steps) {
    run.onProgress?.({ stage: "Running the chains", done, total: length });
    const end = Math.min(done + STEPS_PER_SLICE, pauses.find((step) => step > done) ?? length);
    const slices = chains.map((chain, index) => ({ chain, index, seed, steps: end - done }));
    const results = await executorFor(run.threads).map(chainTask, target, slices, { signal: run.signal, stage: "" });
    chains = results.map(({ chain }) => chain);
    for (const [index, { points, logWeights }] of results.entries()) {
      kept[index].points.push(...points);
      kept[index].logWeights.push(...logWeights);
    }
    if (pauses.includes(end)) adaptTogether(chains, new Random(seed, "chain adaptation", end));
  }
  const paths = kept.map(({ points }) => points);
  const weights = normaliseLogWeights(Float64Array.from(kept.flatMap(({ logWeights }) => logWeights)));
  return {
    ...(await sampleOf(problem, target, { points: paths.flat(), weights })),
    ...judgeChains(paths, effectiveSizeOf(weights) / weights.length),
  };
}
