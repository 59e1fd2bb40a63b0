// Parameters that vary. Each of log σ, log σ_ε, log range, v1 and v2 is its constant in θ plus a surface Σ w_k φ_k(x).
// The φ_k are the modes of a smooth field, or a covariate. The weights of a term are N(0, τ²), and lie in the state.

import type { SmoothBasis } from "../latent/smooth-basis.js";

export const ASPECTS = ["sigma", "noise", "range", "anisotropy"] as const;
export type Aspect = (typeof ASPECTS)[number];

export type SurfaceName = "sigma" | "noise" | "range" | "v1" | "v2";

/** A column of the scaled design. It counts only within its limits, so that no parameter is extrapolated. */
export interface CovariateSource {
  column: number;
  lowest: number;
  highest: number;
}

export type Source = SmoothBasis | CovariateSource;

export interface VariationTerm {
  aspect: Aspect;
  /** Its place among the sources. */
  source: number;
}

export interface VariationSpec {
  sources: Source[];
  terms: VariationTerm[];
}

/** What one weight multiplies: on which surface, and which function of which source. */
export interface Weight {
  term: number;
  surface: SurfaceName;
  source: number;
  mode: number;
}

export const isCovariate = (source: Source): source is CovariateSource => "column" in source;

/** Whether a surface acts on the rows, and not on the operator. */
export const isOnRows = (name: SurfaceName | Aspect): name is "sigma" | "noise" => name === "sigma" || name === "noise";

/** In the order of a state's weights. */
export function weightsOf({ sources, terms }: VariationSpec): Weight[] {
  return terms.flatMap(({ aspect, source }, term) => {
    const own = sources[source];
    const length = isCovariate(own) ? 1 : own.centres.length;
    const surfaces: SurfaceName[] = aspect === "anisotropy" ? ["v1", "v2"] : [aspect];
    return surfaces.flatMap((surface) => Array.from({ length }, (_, mode) => ({ term, surface, source, mode })));
  });
}
