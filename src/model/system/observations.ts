import { splitVectors } from "../../fem/products.js";
import type { SparseRows } from "./sparse-rows.js";

/** One independent copy of the latent fields. */
export interface Replicate {
  rows: Int32Array;
  /** For each column of the design, the coefficient that it takes in this replicate. */
  coefficients: Int32Array;
}

export interface CoefficientPrior {
  mean: Float64Array;
  /** Row-major. */
  precision: Float64Array;
  logDeterminant: number;
}

/** The fixed part of y = Xβ + Au + ε. */
export interface ObservationLayout {
  /** A: the basis functions of every prior at each row. */
  basis: SparseRows;
  /** X, row-major. */
  design: Float64Array;
  columns: number;
  replicates: Replicate[];
  coefficientPrior: CoefficientPrior;
}

/** What a model supplies to make the system Gaussian, besides its latent priors. */
export interface Conditions {
  /** 1/d_i. A row with precision 0 is predicted but not used. */
  precision: Float64Array;
  /** Each observation less its offset. */
  values: Float64Array;
  /** A factor on all driving variances, for each replicate. */
  fieldVariance?: Float64Array;
  /** For a system that has parameters besides its priors', as one in time has. */
  theta?: Record<string, number>;
  /** A slope added to the coefficients' log density. */
  pull?: Float64Array;
  /** The coefficients are held at their best values: the likelihood and every variance are given those. */
  holdsCoefficients?: boolean;
}

/** A replicate with its field integrated out. Σ is the covariance of its observations given β. */
export interface Reduction {
  /** log |Q| − log |P|. */
  logDeterminantRatio: number;
  /** [X y]ᵀ Σ⁻¹ [X y], row-major. */
  gram: Float64Array;
}

/** The replicate's rows of [X y], one array a column. */
export function replicateColumns(layout: ObservationLayout, rows: Int32Array, values: Float64Array): Float64Array[] {
  const { design, columns } = layout;
  const joined = new Float64Array((columns + 1) * rows.length);
  for (let k = 0; k < rows.length; k++) {
    for (let c = 0; c < columns; c++) joined[c * rows.length + k] = design[rows[k] * columns + c];
    joined[columns * rows.length + k] = values[rows[k]];
  }
  return splitVectors(joined, columns + 1);
}

/** A reduction with what is left of each column of [X y] once the field has taken its share. */
export interface RowReduction extends Reduction {
  /** column − AU. */
  residuals: Float64Array[];
  /** U = P⁻¹AᵀW·column on the vertices, from a route that works there. */
  fields?: Float64Array[];
}

/** A way to integrate out a replicate's field. */
export interface Route {
  reduce(conditions: Conditions, replicate: number): RowReduction;
  /** Writes A_i P⁻¹ A_iᵀ at the replicate's rows. It follows `reduce` of the same replicate. */
  rowVariances(conditions: Conditions, replicate: number, out: Float64Array): void;
}

/** ∂d_i for some named parameters, where d_i is the variance of row i given the fields. */
export type RowSlopes = Record<string, Float64Array>;
