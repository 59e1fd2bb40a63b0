import type { Mesh } from "../../mesh/mesh.js";
import type { CoefficientPrior } from "./system/observations.js";
import type { Theta } from "./theta.js";

export type NoiseKind = "gaussian" | "stable" | "skewed-stable";
export type FieldKind = "gaussian" | "sub-gaussian" | "stable-driven";

/** A whole statistical problem as plain data, on the working scale: transformed values less their mean. */
export interface ModelData {
  /** One for each scale. */
  meshes: Mesh[];
  points: Float64Array;
  /** A dry gauge holds the limit that it lies below. */
  values: Float64Array;
  dry: Uint8Array | null;
  /** Known variances, added to the noise. */
  errorVariance: Float64Array | null;
  /** Row-major, with the intercept first. */
  design: Float64Array;
  columns: number;
  /** With `freeLevel`, the first `replicateCount` coefficients are intercepts. */
  coefficientPrior: CoefficientPrior;
  replicate: Int32Array | null;
  replicateCount: number;
  freeLevel: boolean;
  freeSpread: boolean;
  noise: NoiseKind;
  field: FieldKind;
}

export function isHeavyTailed({ noise, field }: Pick<ModelData, "noise" | "field">): boolean {
  return noise !== "gaussian" || field !== "gaussian";
}

/** Gaussian stand-ins for the rows that are not Gaussian: dry gauges, and every row under stable noise. */
export interface Sites {
  precision: Float64Array;
  values: Float64Array;
}

/** All that makes the model Gaussian: the parameters, and whatever latent state its variant has. */
export interface ModelState {
  theta: Theta;
  sites?: Sites;
  /** Each replicate's factor on σ_u and σ_ε. */
  spreads?: Float64Array;
  /** Each replicate's A in a sub-Gaussian field. */
  fieldMixing?: Float64Array;
  /** Each vertex's driving variance s_j in a stable-driven field. */
  driving?: Float64Array;
}

/** One term of a posterior mixture. */
export interface Component extends ModelState {
  weight: number;
}
