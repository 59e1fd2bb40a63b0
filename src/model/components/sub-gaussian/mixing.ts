// A sub-Gaussian field multiplies each replicate's variance by its own A. Near the current A, the replicate's log
// likelihood is taken to be that of `count` modes with equal signal, and A is integrated out of that.

import { clamp, dot, mean, sum } from "../../../numeric/statistics.js";
import { logMixingAtLogit } from "../../../stable/mixing.js";
import { latentScaleNames, type Model, type Pass, type ScalesEvidence } from "../../parts.js";
import { type NamedMatrix, replicateScaleGradient } from "../../system/derivatives.js";
import type { Posterior } from "../../system/posterior.js";
import { interpolate } from "../../system/sparse-rows.js";

/** With t = 1/(1 − share + share · A/mixing), the log likelihood rises by (count · log t − energy · (t − 1))/2. */
interface Profile {
  mixing: number;
  count: number;
  /** The field's share of each mode's variance. */
  share: number;
  energy: number;
}

/** One replicate with its A integrated out. */
interface Integrated {
  /** The log marginal likelihood, less the log likelihood at the current A. */
  logGain: number;
  /** The A at which the likelihood has the same slope in σ_u as the marginal one. */
  matched: number;
  /** What the marginal likelihood's slope in log σ_ε has over the likelihood's, once A is matched. */
  noiseSlope: number;
  /** Of log A. */
  variance: number;
}

interface FieldMixing {
  profiles: Profile[];
  integrated: Integrated[];
}

/** A is integrated over the logit of its quantile, which resolves its law however narrow that is. */
const LOGITS = { first: -20, step: 0.025, count: 2400 };
const LOG_MASSES = Float64Array.from({ length: LOGITS.count }, (_, k) =>
  Math.log(LOGITS.step / (2 + 2 * Math.cosh(LOGITS.first + k * LOGITS.step))),
);
const SHARE_LIMITS = [1e-9, 0.999] as const;
const LONGEST_FACTOR = 20;

/** Matches the likelihood's slope, its average information, and the degrees of freedom that the field takes. */
function profileOf(posterior: Posterior, replicate: number): Profile {
  const { system, conditions } = posterior;
  const { rows } = system.layout.replicates[replicate];
  const { fieldMean } = posterior.law(replicate);
  const field = Float64Array.from(rows, (row) => interpolate(system.layout.basis, row, fieldMean));
  const [left] = system.sparse.smooth(conditions, replicate, [field]).residuals;
  const weighted = field.map((value, k) => value * conditions.precision[rows[k]]);
  const byCoefficients = posterior.rowLoadings(replicate).map((loading) => dot(weighted, loading));
  const bend = dot(weighted, left) - dot(byCoefficients, byCoefficients);
  const slope = replicateScaleGradient(posterior, replicate);
  const signal = Math.max(dot(weighted, posterior.residuals(replicate)), slope, 1e-100);
  const freedom = signal - slope;
  const share = clamp(bend / signal, ...SHARE_LIMITS);
  return { mixing: conditions.fieldVariance?.[replicate] ?? 1, count: freedom / share, share, energy: signal / share };
}

function integrate({ mixing, count, share, energy }: Profile, nodes: Float64Array): Integrated {
  const ratios = nodes.map((node) => 1 / (1 - share + (share * node) / mixing));
  const logs = ratios.map((t, k) => LOG_MASSES[k] + (count * Math.log(t) - energy * (t - 1)) / 2);
  const largest = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((value) => Math.exp(value - largest));
  const total = sum(weights);
  const momentsOf = (values: Float64Array): [number, number] => {
    const centre = dot(weights, values) / total;
    return [centre, sum(values.map((value, k) => weights[k] * (value - centre) ** 2)) / total];
  };
  // The slope is a parabola in t, so its mean is its value a little further from the vertex than t's mean.
  const [centre, variance] = momentsOf(ratios);
  const toVertex = (1 / (1 - share) + count / energy) / 2 - centre;
  const root = Math.sqrt(toVertex * toVertex + variance) + 1e-300;
  const t = Math.max(centre - (toVertex * variance) / ((root + Math.abs(toVertex)) * root), centre / 2);
  const factor = clamp((1 / t - 1 + share) / share, 1 / LONGEST_FACTOR, LONGEST_FACTOR);
  return {
    logGain: largest + Math.log(total),
    matched: Math.max(mixing * factor, nodes[0]),
    // Scaling both σ's changes the likelihood through energy · t alone.
    noiseSlope: energy * (centre - t),
    variance: momentsOf(nodes.map(Math.log))[1],
  };
}

function integrateMixing(profiles: readonly Profile[], alpha: number): Integrated[] {
  const nodes = LOG_MASSES.map((_, k) => Math.exp(logMixingAtLogit(alpha, LOGITS.first + k * LOGITS.step)));
  return profiles.map((profile) => integrate(profile, nodes));
}

/** The information on each replicate's log A. */
function mixingInformation({ profiles }: FieldMixing): number[] {
  return profiles.map(({ share, energy }) => (share * share * energy) / 2);
}

/** The next A of each replicate, and how far those are in standard deviations. */
function stepMixing(mixing: FieldMixing): { next: Float64Array; distance: number } {
  const next = Float64Array.from(mixing.integrated, ({ matched }) => matched);
  const squares = mixingInformation(mixing).map(
    (information, r) => information * Math.log(next[r] / mixing.profiles[r].mixing) ** 2,
  );
  return { next, distance: Math.sqrt(mean(squares)) };
}

/** The information that is left when the A's may take up changes in the fields' scale: a Schur complement. */
function lessAbsorbed({ names, values }: NamedMatrix, mixing: FieldMixing, scaleNames: string[]): NamedMatrix {
  const isScale = names.map((name) => (scaleNames.includes(name) ? 1 : 0));
  const byScale = names.map((_, j) => dot(values.subarray(j * names.length, (j + 1) * names.length), isScale));
  const information = mixingInformation(mixing);
  const absorbed = information.map(
    (own, r) => own * Math.min(own * mixing.integrated[r].variance, 1 - 0.5 / (1 + own)),
  );
  const factor = sum(absorbed) / sum(information) / dot(byScale, isScale) || 0;
  return {
    names,
    values: values.map(
      (value, p) => value - factor * byScale[Math.floor(p / names.length)] * byScale[p % names.length],
    ),
  };
}

export function mixingEvidence({ posterior, state }: Pass, model: Model): ScalesEvidence {
  const profiles = posterior.system.layout.replicates.map((_, r) => profileOf(posterior, r));
  const { fieldAlpha } = state.theta;
  const mixing = { profiles, integrated: integrateMixing(profiles, fieldAlpha) };
  const at = (alpha: number): Integrated[] =>
    alpha === fieldAlpha ? mixing.integrated : integrateMixing(profiles, alpha);
  return {
    logGains: (theta) => at(theta.fieldAlpha).map(({ logGain }) => logGain),
    noiseSlope: sum(mixing.integrated.map(({ noiseSlope }) => noiseSlope)),
    lessAbsorbed: (information) => lessAbsorbed(information, mixing, latentScaleNames(model)),
    step: () => stepMixing(mixing),
  };
}
