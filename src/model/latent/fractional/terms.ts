// A rational stand-in for the Matérn spectrum (1 + w/ν)^−(1+ν), where w is the squared frequency over 8/range². It is a
// sum of terms 1/Π(1 + b·w), each of which is the spectrum of a Markov field, and a trace of white noise.

import { dot } from "../../../numeric/statistics.js";

export const SMOOTHNESS_LIMITS = { from: 0.25, to: 2 };

/** The terms end near a hundredth of the range. What lies past w = 1/this belongs to the variance below the mesh. */
export const FINEST_SCALE = 3e-4;

export interface SpectralTerm {
  /** The b's. */
  roots: number[];
  /** Its share of the field's variance. */
  share: number;
}

/**
 * Polynomials in log ν under 1, and in ν − 1 above it, in forms that are exact at ν = 1 and ν = 2. They are fitted by
 * least squares to the correlation at lags from 0.01 to 2.5 ranges. Above 1 they are fitted to the log spectrum up to
 * w = 400 as well, since stations see a smooth field's ν there and hardly at all in its correlation.
 */
const ROUGH = {
  middle: [0.0277, 0.0513, -0.0083],
  gap: [1.4463, 0.0839, 0.0707],
  fineRoot: [-3.9609, 2.7879, 0.5962],
  fineShare: [-1.3848, -0.0502, -0.0784],
};
const SMOOTH = { double: [-1.4502, -0.6342], third: [-0.4535, -0.7603] };
/** While ν is estimated, the fine term stays in the model above 1, where it has no part. */
const LEAST_SHARE = 1e-9;

function polynomial(coefficients: readonly number[], x: number): number {
  return dot(
    coefficients,
    coefficients.map((_, k) => x ** k),
  );
}

/** The share of a Matérn field's variance that lies past w = 1/x. */
export function shareBeyond(x: number, smoothness: number): number {
  return (1 + 1 / (smoothness * x)) ** -smoothness;
}

/** The main term, whose third root is 0 up to ν = 1, and the fine term. */
export function spectralTerms(smoothness: number): [SpectralTerm, SpectralTerm] {
  const [t, s] = [Math.min(Math.log(smoothness), 0), Math.max(smoothness - 1, 0)];
  const middle = Math.exp(t * polynomial(ROUGH.middle, t)) / (1 + s * (1 + (1 - s) * polynomial(SMOOTH.double, s)));
  const gap = Math.exp(Math.sqrt(-t) * polynomial(ROUGH.gap, t));
  const third = s * (0.5 + (1 - s) * polynomial(SMOOTH.third, s));
  const fine = Math.max(-t * Math.exp(polynomial(ROUGH.fineShare, t)), LEAST_SHARE);
  const held = 1 - shareBeyond(FINEST_SCALE, smoothness);
  return [
    { roots: [middle * gap, middle / gap, third], share: held * (1 - fine) },
    { roots: [middle / gap, Math.exp(polynomial(ROUGH.fineRoot, t))], share: held * fine },
  ];
}

const STEP = 0.25;
const LOG_REACH = 36;

/** ∫₀^∞ dw/Π(1 + b·w), by the trapezoid rule in log w, which needs no care where roots meet. */
export function spectralMass(roots: readonly number[]): number {
  let total = 0;
  for (let log = -LOG_REACH; log < 1.5 * LOG_REACH; log += STEP) {
    const w = Math.exp(log);
    total += roots.reduce((value, root) => value / (1 + root * w), w);
  }
  return STEP * total;
}
