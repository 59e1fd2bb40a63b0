import { checkpoint, type RunOptions } from "../../base/control.js";
import { spreadsLogPrior } from "../../model/components/spreads.js";
import {
  type FieldMixing,
  fieldMixingOf,
  integrateMixing,
  lessAbsorbed,
} from "../../model/components/sub-gaussian/mixing.js";
import type { Tilt } from "../../model/likelihood/additive/noise-law.js";
import type { ModelState } from "../../model/model-data.js";
import { ALPHA_LIMITS, SKEW_LIMITS } from "../../model/parameters/blocks.js";
import { noiseLawOf, type SpatialModel } from "../../model/spatial-model.js";
import { averageInformation, fieldGradient, type NamedMatrix } from "../../model/system/derivatives.js";
import type { Posterior } from "../../model/system/posterior.js";
import type { Theta } from "../../model/theta.js";
import { dot, sum } from "../../numeric/statistics.js";
import { Sweeper } from "./sweeper.js";
import { type Cavities, evidenceCorrection, scaleScores, tiltAll } from "./tilts.js";

/** The marginal likelihood at one θ, exact or by expectation propagation. Use it before the model moves on. */
export interface Evidence {
  state: ModelState;
  posterior: Posterior;
  cavities: Cavities;
  tilts: Tilt[];
  /** For a sub-Gaussian field. */
  mixing: FieldMixing | null;
  logLikelihood: number;
  /** The log prior of the replicates' spreads; 0 without them. */
  logNuisancePrior: number;
  /** False when the sweeps ran out before the sites stood still. */
  settled: boolean;
}

const MOST_SWEEPS = 60;

function assess(model: SpatialModel, state: ModelState): Evidence {
  const posterior = model.condition(state, { variances: true });
  const { mean, variance } = posterior.leaveOneOut();
  const cavities = { mean, variance, sigma: model.noiseScales(state) };
  const tilts = tiltAll(model.data, noiseLawOf(model.data.noise, state.theta), cavities);
  const correction = state.sites ? evidenceCorrection(model.isSite, state.sites, cavities, tilts) : 0;
  const logNuisancePrior = state.spreads ? spreadsLogPrior(state.spreads) : 0;
  const mixing = state.fieldMixing ? fieldMixingOf(posterior, state.theta.fieldAlpha) : null;
  const logGain = sum(mixing?.integrated.map((own) => own.logGain) ?? []);
  return {
    state,
    posterior,
    cavities,
    tilts,
    mixing,
    logLikelihood: posterior.logLikelihood + correction + logGain,
    logNuisancePrior,
    settled: true,
  };
}

/**
 * Sweeps the sites and the replicates' scales from where `start` has them, until they are within `tolerance` standard
 * deviations of their fixed point. A Gaussian model needs one pass.
 */
function* sweeps(model: SpatialModel, start: ModelState, tolerance: number): Generator<void, Evidence> {
  const { field, replicateCount } = model.data;
  const ones = field === "sub-gaussian" && { fieldMixing: new Float64Array(replicateCount).fill(1) };
  let evidence = assess(model, { ...ones, ...start });
  if (!model.isIterated) return evidence;
  const sweeper = new Sweeper(model, start.theta);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const step = sweeper.step(evidence);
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

const SHAPE_STEP = 1e-3;
const SHAPE_LIMITS: Record<string, readonly [number, number]> = {
  noiseAlpha: ALPHA_LIMITS,
  noiseSkew: SKEW_LIMITS,
  fieldAlpha: ALPHA_LIMITS,
};

/** The slopes in one parameter of a law's shape, of some terms of the evidence. */
function shapeScores(theta: Theta, name: string, termsAt: (theta: Theta) => number[]): Float64Array {
  const [lowest, highest] = SHAPE_LIMITS[name];
  const value = theta[name];
  // Near α = 2, log Z varies as log(2 − α), so the step shrinks with the room that is left.
  const step = Math.min(SHAPE_STEP, (highest - value) / 20, (value - lowest) / 20);
  const [below, above] = [value - step, value + step].map((moved) => termsAt({ ...theta, [name]: moved }));
  return Float64Array.from(above, (term, i) => (step > 0 ? (term - below[i]) / (2 * step) : 0));
}

/** The scores of the noise's shape with the cavities held, and those of the field's with the replicates' profiles held. */
function shapeBlocks(
  { data }: SpatialModel,
  { state, cavities, mixing }: Evidence,
): { names: string[]; scores: Float64Array[] }[] {
  const block = (
    wanted: string[],
    termsAt: (theta: Theta) => number[],
  ): { names: string[]; scores: Float64Array[] } => {
    const names = wanted.filter((name) => name in state.theta);
    return { names, scores: names.map((name) => shapeScores(state.theta, name, termsAt)) };
  };
  const ofNoise = block(["noiseAlpha", "noiseSkew"], (theta) =>
    tiltAll(data, noiseLawOf(data.noise, theta), cavities).map(({ logMass }) => logMass),
  );
  if (!mixing) return [ofNoise];
  const ofField = block(["fieldAlpha"], ({ fieldAlpha }) =>
    integrateMixing(mixing.profiles, fieldAlpha).map(({ logGain }) => logGain),
  );
  return [ofNoise, ofField];
}

export interface EvidenceSlopes {
  gradient: Theta;
  /** Block diagonal: the average information, then the outer product of the scores of each law's shape. */
  information(): NamedMatrix[];
}

/** At settled sites the gradient holds them fixed; the noise's parameters act through each row's log Z alone. */
export function evidenceSlopes(model: SpatialModel, evidence: Evidence): EvidenceSlopes {
  const { posterior, cavities, tilts, mixing } = evidence;
  const gradient = fieldGradient(posterior);
  gradient.logSigmaNoise = sum(scaleScores(model.data, cavities, tilts));
  for (const { noiseSlope } of mixing?.integrated ?? []) gradient.logSigmaNoise += noiseSlope;
  const blocks = shapeBlocks(model, evidence);
  for (const { names, scores } of blocks) for (const [k, name] of names.entries()) gradient[name] = sum(scores[k]);
  return {
    gradient,
    information() {
      const noiseSlope = cavities.sigma.map((sigma) => 2 * sigma * sigma);
      const average = averageInformation(posterior, noiseSlope);
      const products = blocks.map(({ names, scores }) => ({
        names,
        values: Float64Array.from(scores.flatMap((left) => scores.map((right) => dot(left, right)))),
      }));
      return [mixing ? lessAbsorbed(average, mixing) : average, ...products];
    },
  };
}
