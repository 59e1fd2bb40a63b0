// With the sites fixed, their covariance at one (κ, v) serves every data set, prior and σ. So it is computed by finite
// elements on a lattice of (log κ, v1, v2) once, and read from a spline after that.

import type { Mesh } from "../../mesh/index.js";
import { meshRows } from "../../src/model/latent/mesh-rows.js";
import { StationaryOperator } from "../../src/model/latent/operator.js";
import { SpdePrior } from "../../src/model/latent/spde-prior.js";
import { spread } from "../../src/model/system/sparse-rows.js";
import { LOG_TWO_PI } from "../../src/numeric/special.js";
import { dot } from "../../src/numeric/statistics.js";
import { SITES } from "../support/small-design.js";
import { type Axis, tabulate } from "./spline.js";

/** The paper's model has no intercept; `fit` always has one, which this precision holds next to zero. */
export const INTERCEPT_PRECISION = 1e4;
/** The PC and exponential-Gaussian priors have about 0.0001 of their mass outside these limits. */
export const LATTICE = { logKappa: [-10, 4.5], v: 3.3 } as const;

const ENTRIES = (SITES * (SITES + 1)) / 2;
const rowStart = (i: number): number => (i * (i + 1)) / 2;

/** The sites' covariance at σ = 1 as L D Lᵀ: the rows of the unit triangle L, with log D on the diagonal. */
export type SiteFactor = (field: ArrayLike<number>) => Float64Array | null;

/** Gram–Schmidt on the whitened loads keeps the digits that forming their inner products would lose at long ranges. */
export function exactFactor(mesh: Mesh, sites: Float64Array): (field: ArrayLike<number>) => Float64Array {
  const field = new SpdePrior(new StationaryOperator(mesh, ["logKappa", "v1", "v2"]), "logSigmaField", 1);
  const size = mesh.vertices.length / 2;
  const rows = meshRows(mesh, sites);
  const loads = new Float64Array(SITES * size);
  for (let i = 0; i < SITES; i++) spread(rows, i, 1, loads, i * size);
  return (theta) => {
    field.update({ logKappa: theta[0], v1: theta[1], v2: theta[2], logSigmaField: 0 });
    const whitened = field.whitenLoads(loads);
    const factor = new Float64Array(ENTRIES);
    for (let j = 0; j < SITES; j++) {
      const pivot = whitened.subarray(j * size, (j + 1) * size);
      const square = dot(pivot, pivot);
      factor[rowStart(j) + j] = Math.log(square);
      for (let i = j + 1; i < SITES; i++) {
        const other = whitened.subarray(i * size, (i + 1) * size);
        const share = dot(other, pivot) / square;
        for (let k = 0; k < size; k++) other[k] -= share * pivot[k];
        factor[rowStart(i) + j] = share;
      }
    }
    return factor;
  };
}

export function tabulatedFactor(
  exact: ReturnType<typeof exactFactor>,
  steps: { logKappa: number; v: number },
): SiteFactor {
  const v: Axis = { from: -LATTICE.v, to: LATTICE.v, steps: steps.v };
  return tabulate(
    [{ from: LATTICE.logKappa[0], to: LATTICE.logKappa[1], steps: steps.logKappa }, v, v],
    ENTRIES,
    exact,
  );
}

/** The log likelihood of θ = (log κ, v1, v2, log σ_u, log σ_ε). It runs millions of times, so it allocates nothing. */
export function likelihoodOf(factorAt: SiteFactor, values: Float64Array): (theta: ArrayLike<number>) => number {
  const [root, lower] = [new Float64Array(ENTRIES), new Float64Array(ENTRIES)];
  const [scales, whitened] = [new Float64Array(SITES), new Float64Array(SITES)];
  return (theta) => {
    const factor = factorAt(theta);
    if (!factor) return -Infinity;
    const noise = Math.exp(2 * theta[4]);
    let total = (-SITES * LOG_TWO_PI) / 2;
    for (let i = 0; i < SITES; i++) {
      const row = rowStart(i);
      scales[i] = Math.exp(theta[3] + factor[row + i] / 2);
      for (let j = 0; j <= i; j++) root[row + j] = scales[j] * (j < i ? factor[row + j] : 1);
      let residual = values[i];
      for (let j = 0; j <= i; j++) {
        const other = rowStart(j);
        let entry = 1 / INTERCEPT_PRECISION + root[row + j] * root[other + j];
        for (let k = 0; k < j; k++) entry += root[row + k] * root[other + k] - lower[row + k] * lower[other + k];
        lower[row + j] = j < i ? entry / lower[other + j] : Math.sqrt(entry + noise);
        if (j < i) residual -= lower[row + j] * whitened[j];
      }
      whitened[i] = residual / lower[row + i];
      total -= Math.log(lower[row + i]) + whitened[i] ** 2 / 2;
    }
    return total < Infinity ? total : -Infinity;
  };
}
