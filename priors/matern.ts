import { besselK, besselK1 } from "../src/numeric/bessel.js";
import { logGamma } from "../src/numeric/special.js";
import { anisotropyTensor, type Tensor, type Vector } from "./anisotropy.js";

/** The parameters of a field's correlation. */
export interface FieldParameters {
  /** √8 / range. */
  kappa: number;
  v: Vector;
}

/** s K₁(s). */
export function maternCorrelation(s: number): number {
  if (s < 1e-12) return 1;
  return s > 750 ? 0 : s * besselK1(s);
}

/** The correlation of smoothness ν at s = √8 · distance/range, for which the range is √(8ν) over the usual κ. */
export function correlationOfSmoothness(smoothness: number): (s: number) => number {
  if (smoothness === 1) return maternCorrelation;
  const factor = 2 * Math.exp(-logGamma(smoothness));
  return (s) => {
    const x = Math.sqrt(smoothness) * s;
    return x < 1e-30 ? 1 : x > 750 ? 0 : factor * (x / 2) ** smoothness * besselK(smoothness, x);
  };
}

/** hᵀH⁻¹h for det H = 1, as a sum of squares, which cannot cancel. */
export function squaredLag({ xy, yy }: Tensor, dx: number, dy: number): number {
  return ((yy * dx - xy * dy) ** 2 + dy * dy) / yy;
}

export function correlationFunction({ kappa, v }: FieldParameters, smoothness = 1): (dx: number, dy: number) => number {
  const tensor = anisotropyTensor(v);
  const correlation = correlationOfSmoothness(smoothness);
  return (dx, dy) => correlation(kappa * Math.sqrt(squaredLag(tensor, dx, dy)));
}

/** 4πκ²/(κ² + 4π² ξᵀHξ)², with ξ in cycles per length. It integrates to 1. */
export function spectralFunction({ kappa, v }: FieldParameters): (fx: number, fy: number) => number {
  const tensor = anisotropyTensor(v);
  // ξᵀHξ is the squared lag of ξ turned by a right angle.
  return (fx, fy) => (4 * Math.PI * kappa ** 2) / (kappa ** 2 + 4 * Math.PI ** 2 * squaredLag(tensor, -fy, fx)) ** 2;
}
