import { wetReadings } from "../model/model-data.js";
import { clamp } from "../numeric/statistics.js";
import { sampleByGibbs } from "./gibbs/run.js";
import type { Mode, Problem } from "./mode/mode.js";
import {
  type Proposal,
  sampleByChains,
  sampleByEmulator,
  sampleByImportance,
  type ThetaSample,
} from "./sampling/sample-theta.js";

export type Method = "mode" | "importance" | "mcmc" | "ml" | "reml";

export interface ExploreSettings {
  method: Method | "auto";
  draws?: number;
  proposal: Proposal;
  maxIterations?: number;
  /** With the mode: average over the parameters cheaply, if the readings are few. */
  averagesFew?: boolean;
}

/** `sample` is null for the mode. */
export interface Exploration {
  method: Method;
  sample: ThetaSample | null;
}

/** The arithmetic, in flops, that an automatic sample may take: a few seconds' worth. */
const SAMPLING_BUDGET = 6e10;
const FEWEST_DRAWS = 1000;
const MOST_DRAWS = 4000;
/** Settling the sites takes about five sweeps, each with a selected inverse. */
const SWEEPS = 5;
const SWEEP_COST = 3 * SWEEPS;
const CHAIN_DRAWS_PER_DRAW = 2;

/** Up to so many readings, the mode alone gives intervals that are too narrow. */
export const FEW_READINGS = 60;
/** Enough for a map's intervals, though rough for the parameters' own. */
const QUICK = { draws: 200, mostDraws: 200, states: 24, leastEffective: 10, mustConverge: false };
/** For a family or a free smoothness, a quick sample is worth a few times the budget. */
const FEWEST_FOR_QUICK = 80;

/** An emulator takes about this many evaluations, and learns too slowly in more dimensions. */
const EMULATOR = { evaluations: 150, mostParameters: 9 };
const SHORT = { draws: 600, mostDraws: 1200, states: 32, leastEffective: 150, mustConverge: true };

/** A small importance sample, or null where it is not good enough. */
async function smallSample(problem: Problem, mode: Mode, size: typeof SHORT): Promise<ThetaSample | null> {
  const { draws, mostDraws, states, leastEffective, mustConverge } = size;
  const until = { effectiveSize: leastEffective, mostDraws };
  const sample = await sampleByImportance(problem, mode, draws, "adaptive", { states, until });
  const isEnough = sample.diagnostics.effectiveSize >= leastEffective && (sample.converged || !mustConverge);
  return isEnough ? { ...sample, converged: true } : null;
}

/** The cheapest sample that passes its own checks, if any does. Few readings leave a posterior too bent to emulate. */
async function economicalSample(problem: Problem, mode: Mode, affordable: number): Promise<ThetaSample | null> {
  const { model, space } = problem;
  const isSmall = mode.converged && space.dimension <= EMULATOR.mostParameters && affordable >= EMULATOR.evaluations;
  const canEmulate = isSmall && !model.parts.traits.mimicsNoise && wetReadings(model.data) > FEW_READINGS;
  const emulated = canEmulate ? await sampleByEmulator(problem, mode) : null;
  if (emulated) return emulated;
  if (affordable >= SHORT.draws) return smallSample(problem, mode, SHORT);
  // A posterior that cannot be emulated is far from the Gaussian at the mode, so a rough sample is the better guide.
  return isSmall ? smallSample(problem, mode, { ...QUICK, leastEffective: 30 }) : null;
}

/** Goes from the mode to the posterior of θ. The choice depends on the problem's size alone, never on a clock. */
export async function explorePosterior(problem: Problem, mode: Mode, settings: ExploreSettings): Promise<Exploration> {
  const { model, space } = problem;
  const { criterion } = model.data.spec;
  if (criterion) return { method: criterion, sample: null };
  // The weights of varying parameters are too many to sample.
  if (model.surfaces) return { method: "mode", sample: null };
  const { traits, components } = model.parts;
  const isHeavy = traits.isHeavyTailed;
  const isAsked = settings.method === "auto" && settings.draws !== undefined;
  const canMoveAll = components.every(({ scales, moves }) => !scales || moves);
  if (traits.hasPeaks || (isHeavy && (settings.method === "mcmc" || (isAsked && canMoveAll)))) {
    return { method: "mcmc", sample: await sampleByGibbs(problem, mode, settings.draws) };
  }
  const tilting = SWEEPS * (model.likelihood.tiltCost ?? 0) * model.data.values.length;
  const affordable = SAMPLING_BUDGET / (model.system.likelihoodCost * (model.isIterated ? SWEEP_COST : 1) + tilting);
  const maySample = !isHeavy && (mode.converged || settings.maxIterations === undefined);
  if (settings.method === "auto" && !isAsked && settings.proposal === "adaptive" && maySample && space.dimension > 0) {
    const sample = await economicalSample(problem, mode, affordable);
    if (sample) return { method: "importance", sample };
  }
  const isCheap = affordable >= FEWEST_DRAWS && maySample;
  const method = settings.method === "auto" ? (isCheap || isAsked ? "importance" : "mode") : settings.method;
  if (method === "mode" || space.dimension === 0) {
    const isFew = settings.averagesFew && space.dimension > 0 && model.data.values.length <= FEW_READINGS;
    // A count or a presence tells so little that hundreds of them still leave the parameters open.
    const isOpen = traits.linkName || traits.mimicsNoise;
    const isWeak = settings.method === "auto" && isOpen && mode.converged && affordable >= FEWEST_FOR_QUICK;
    const sample = isFew || (isWeak && space.dimension > 0) ? await smallSample(problem, mode, QUICK) : null;
    return { method: sample ? "importance" : "mode", sample };
  }
  const draws = clamp(FEWEST_DRAWS * Math.floor(affordable / FEWEST_DRAWS), FEWEST_DRAWS, MOST_DRAWS);
  if (method === "importance") {
    const sample = await sampleByImportance(problem, mode, settings.draws ?? draws, settings.proposal);
    if (sample.converged || settings.method !== "auto" || isHeavy) return { method, sample };
  }
  return {
    method: "mcmc",
    sample: await sampleByChains(problem, mode, settings.draws ?? CHAIN_DRAWS_PER_DRAW * draws),
  };
}
