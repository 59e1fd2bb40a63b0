import { checkpoint, type RunOptions } from "../../base/control.js";
import { varianceScores } from "../../model/likelihood/tilt.js";
import type { ModelState, Theta } from "../../model/model-data.js";
import { ANYWHERE, namesWithRole, type Parameter } from "../../model/parameters/parameter.js";
import type { Pass, ScalesEvidence } from "../../model/parts.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { averageInformation, fieldGradient, type NamedMatrix } from "../../model/system/derivatives.js";
import { dot, sum } from "../../numeric/statistics.js";
import { Sweeper } from "./sweeper.js";
import { evidenceCorrection } from "./tilts.js";

/** The marginal likelihood at one θ, exact or by expectation propagation. Use it before the model moves on. */
export interface Evidence extends Pass {
  /** Of the replicates' factors, where the model has them. */
  scales: ScalesEvidence | null;
  logLikelihood: number;
  /** The log prior of factors that are set to their best values; 0 without them. */
  logNuisancePrior: number;
  /** False when the sweeps ran out before the sites stood still. */
  settled: boolean;
  /** What each reading tells of its η, as a precision, where that is known without the tilts. */
  informations?: Float64Array;
}

const MOST_SWEEPS = 60;

function assess(model: SpatialModel, state: ModelState): Evidence {
  const posterior = model.condition(state, { variances: true, forEvidence: true });
  const { mean, variance } = posterior.leaveOneOut();
  const onMesh = { mean, variance, sigma: model.noiseScales(state) };
  const missed = model.missedVariance(state);
  for (let i = 0; missed && i < missed.length; i++) missed[i] += variance[i];
  const cavities = missed ? { mean, variance: missed, sigma: onMesh.sigma } : onMesh;
  const tilts = model.likelihood.tilts(model.data, cavities, state.theta);
  const correction = state.sites ? evidenceCorrection(model.isSite, state.sites, onMesh, tilts) : 0;
  const part = model.parts.scales;
  const own = part && state.latents?.[part.name];
  const scales = own ? part.assess(own, { state, posterior, cavities, onMesh, tilts }, model) : null;
  return {
    state,
    posterior,
    cavities,
    onMesh,
    tilts,
    scales,
    logLikelihood: posterior.logLikelihood + correction + sum(scales?.logGains?.(state.theta) ?? []),
    logNuisancePrior: scales?.logPrior ?? 0,
    settled: true,
  };
}

/**
 * Sweeps the sites and the replicates' scales from where `start` has them, until they are within `tolerance` standard
 * deviations of their fixed point. A Gaussian model needs one pass.
 */
function* sweeps(model: SpatialModel, start: ModelState, tolerance: number): Generator<void, Evidence> {
  const { scales } = model.parts;
  const ones = scales && { [scales.name]: new Float64Array(model.data.replicateCount).fill(1) };
  let evidence = assess(model, ones ? { ...start, latents: { ...ones, ...start.latents } } : start);
  if (!model.isIterated) return evidence;
  const sweeper = new Sweeper(model, start.theta);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const step = sweeper.step(evidence, evidence.scales);
    if (!(step.distance >= tolerance)) return evidence;
    yield;
    evidence = assess(model, sweeper.advance(evidence.state, step));
  }
  return { ...evidence, settled: false };
}

export function settleNow(model: SpatialModel, start: ModelState, tolerance: number): Evidence {
  const steps = sweeps(model, start, tolerance);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** `settleNow`, with a checkpoint between sweeps. */
export async function settle(
  model: SpatialModel,
  start: ModelState,
  tolerance: number,
  run: RunOptions,
): Promise<Evidence> {
  const steps = sweeps(model, start, tolerance);
  for (;;) {
    await checkpoint(run);
    const step = steps.next();
    if (step.done) return step.value;
  }
}

const TAIL_STEP = 1e-3;

/** The slopes of some terms of the evidence in a parameter that shapes a law. */
export function tailScores(
  theta: Theta,
  { names: [name], quantities }: Parameter,
  termsAt: (theta: Theta) => ArrayLike<number>,
): Float64Array {
  const [lowest, highest] = quantities[0].support ?? ANYWHERE;
  const value = theta[name];
  // Near α = 2, log Z varies as log(2 − α), so the step shrinks with the room that is left.
  const step = Math.min(TAIL_STEP, (highest - value) / 20, (value - lowest) / 20);
  const [below, above] = [value - step, value + step].map((moved) => termsAt({ ...theta, [name]: moved }));
  const scores = new Float64Array(above.length);
  for (let i = 0; step > 0 && i < scores.length; i++) scores[i] = (above[i] - below[i]) / (2 * step);
  return scores;
}

/** The scores of the likelihood's tails with the cavities held, and those of the components' with their factors' profiles held. */
function tailBlocks(
  { data, likelihood, parts }: SpatialModel,
  { state, cavities, scales }: Evidence,
): { names: string[]; scores: Float64Array[] }[] {
  const ofRows = (theta: Theta): number[] => likelihood.tilts(data, cavities, theta).map(({ logMass }) => logMass);
  const sources = [
    { parameters: likelihood.parameters, termsAt: ofRows },
    { parameters: parts.components.flatMap(({ parameters }) => parameters), termsAt: scales?.logGains },
  ];
  return sources.flatMap(({ parameters, termsAt }) => {
    const tails = parameters.filter(({ role, names }) => role === "tail" && names.length > 0);
    if (!termsAt) return [];
    return { names: namesWithRole(tails, "tail"), scores: tails.map((tail) => tailScores(state.theta, tail, termsAt)) };
  });
}

export interface EvidenceSlopes {
  gradient: Theta;
  /** Block diagonal: the average information, then the outer product of the scores of each law's tails. */
  information(): NamedMatrix[];
}

/** At settled sites the gradient holds them fixed; the likelihood's parameters act through each row's log Z alone. */
export function evidenceSlopes(model: SpatialModel, evidence: Evidence): EvidenceSlopes {
  const { posterior, cavities, tilts, scales } = evidence;
  const { noise } = model.likelihood;
  const gradient = fieldGradient(posterior);
  const add = (name: string, slope: number): void => {
    gradient[name] = (gradient[name] ?? 0) + slope;
  };
  if (noise) add(noise.name, sum(noise.scores(model.data, cavities, tilts)) + (scales?.noiseSlope ?? 0));
  const missed = model.missedSlopes(evidence.state);
  const byVariance = varianceScores(tilts);
  for (const name in missed) add(name, dot(byVariance, missed[name]));
  const blocks = tailBlocks(model, evidence);
  for (const { names, scores } of blocks) for (const [k, name] of names.entries()) add(name, sum(scores[k]));
  return {
    gradient,
    information() {
      const average = averageInformation(posterior, { ...missed, ...model.noiseSlopes(cavities.sigma) });
      const products = blocks.map(({ names, scores }) => ({
        names,
        values: Float64Array.from(scores.flatMap((left) => scores.map((right) => dot(left, right)))),
      }));
      return [scales?.lessAbsorbed?.(average) ?? average, ...products];
    },
  };
}
