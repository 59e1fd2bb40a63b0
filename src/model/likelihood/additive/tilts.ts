import type { Readings, Theta } from "../../model-data.js";
import type { Cavities, Tilt } from "../tilt.js";
import { gaussianNoise, type NoiseLaw } from "./noise-law.js";
import { SkewedNoise } from "./skewed-noise.js";
import { StableNoise } from "./stable-noise.js";

export type NoiseKind = "gaussian" | "stable" | "skewed-stable";

/** Most calls in a row ask for the same law. */
let latest: { skew: number | null; law: NoiseLaw } | undefined;

export function noiseLawOf(kind: NoiseKind, theta: Theta): NoiseLaw {
  if (kind === "gaussian" || theta.noiseAlpha >= 2) return gaussianNoise;
  const [alpha, skew] = [theta.noiseAlpha, kind === "stable" ? null : theta.noiseSkew];
  if (latest?.law.tailIndex !== alpha || latest.skew !== skew) {
    latest = { skew, law: skew === null ? new StableNoise(alpha) : new SkewedNoise(alpha, skew) };
  }
  return latest.law;
}

/** The variance that the noise law is convolved with at a row: η's, and the gauge's known error. */
function cavityVariance(data: Readings, cavities: Cavities, i: number): number {
  return cavities.variance[i] + (data.errorVariance?.[i] ?? 0);
}

/** The probability of each row's own reading, given the others. */
export function tiltAll(data: Readings, law: NoiseLaw, cavities: Cavities): Tilt[] {
  const tilts: Tilt[] = [];
  for (let i = 0; i < data.values.length; i++) {
    const gap = data.values[i] - cavities.mean[i];
    const variance = cavityVariance(data, cavities, i);
    tilts.push(
      data.dry?.[i] ? law.below(gap, variance, cavities.sigma[i]) : law.density(gap, variance, cavities.sigma[i]),
    );
  }
  return tilts;
}

/** ∂log Z_i/∂log σ for any law: Z is homogeneous in (gap, √variance, σ), of degree −1 for a density and 0 for a dry gauge. */
export function scaleScores(data: Readings, cavities: Cavities, tilts: readonly Tilt[]): Float64Array {
  const scores = new Float64Array(tilts.length);
  for (let i = 0; i < tilts.length; i++) {
    const { slope, curvature } = tilts[i];
    const gap = data.values[i] - cavities.mean[i];
    scores[i] = gap * slope - cavityVariance(data, cavities, i) * (slope * slope - curvature) - (data.dry?.[i] ? 0 : 1);
  }
  return scores;
}
