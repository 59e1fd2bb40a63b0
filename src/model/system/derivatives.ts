import { solveLower } from "../../numeric/dense.js";
import { dot } from "../../numeric/statistics.js";
import type { Theta } from "../model-data.js";
import { joinedInformation } from "./joined.js";
import { gatherBlock } from "./joint-pattern.js";
import type { RowSlopes } from "./observations.js";
import type { Joined, Posterior } from "./posterior.js";
import { interpolate } from "./sparse-rows.js";

/** A symmetric matrix over named parameters. A name may stand twice, and its rows then add up. */
export interface NamedMatrix {
  names: string[];
  values: Float64Array;
}

/** ∂ℓ for the parameters of every latent prior. Priors that share a parameter add up. */
export function fieldGradient(posterior: Posterior): Theta {
  if (posterior.joined) return posterior.joined.gradient();
  const { priors, sparse, layout } = posterior.system;
  const moment = posterior.secondMoment();
  const gradient: Theta = {};
  priors.forEach((prior, k) => {
    const slopes = prior.gradient(gatherBlock(sparse.joint, k, moment), layout.replicates.length);
    prior.parameterNames.forEach((name, j) => {
      gradient[name] = (gradient[name] ?? 0) + slopes[j];
    });
  });
  return gradient;
}

/** ∂ℓ/∂log σ_u for one replicate's fields alone: Σ w_i ((Aμ)_i r_i − Cov(η_i, (Au)_i)). */
export function replicateScaleGradient(posterior: Posterior, replicate: number): number {
  if (posterior.joined) return posterior.joined.scaleGradient(replicate);
  const { basis, replicates } = posterior.system.layout;
  const { fieldMean, fieldLoadings } = posterior.law(replicate);
  const residuals = posterior.residuals(replicate);
  const rowLoadings = posterior.rowLoadings(replicate);
  const variance = posterior.varianceGivenCoefficients();
  let total = 0;
  replicates[replicate].rows.forEach((row, k) => {
    let term = interpolate(basis, row, fieldMean) * residuals[k] - variance[row];
    for (let c = 0; c < rowLoadings.length; c++) term += rowLoadings[c][k] * interpolate(basis, row, fieldLoadings[c]);
    total += posterior.conditions.precision[row] * term;
  });
  return total;
}

/** The order of `directions`: the priors' parameters, and then those that act on the rows alone. */
export function directionNames({ joined, system }: Posterior, rowSlopes: RowSlopes = {}): string[] {
  const names = joined?.parameterNames ?? system.priors.flatMap((prior) => prior.parameterNames);
  return [...names, ...Object.keys(rowSlopes).filter((name) => !names.includes(name))];
}

/** Adds ∂_jD Σ⁻¹y to the priors' directions. `residuals` are y − E[η] at `rows`, and are overwritten. */
function withRowSlopes(
  posterior: Posterior,
  byField: Float64Array[],
  rowSlopes: RowSlopes,
  rows: Int32Array,
  residuals: Float64Array,
): Float64Array[] {
  const names = directionNames(posterior, rowSlopes);
  const all = names.map((_, j) => byField[j] ?? new Float64Array(rows.length));
  for (let k = 0; k < rows.length; k++) residuals[k] *= posterior.conditions.precision[rows[k]];
  for (const name in rowSlopes) {
    const [direction, slope] = [all[names.indexOf(name)], rowSlopes[name]];
    for (let k = 0; k < rows.length; k++) direction[k] += slope[rows[k]] * residuals[k];
  }
  return all;
}

/** w_j = ∂_jΣ Σ⁻¹y at a replicate's rows. */
export function directions(posterior: Posterior, replicate: number, rowSlopes?: RowSlopes): Float64Array[] {
  const { priors, sparse, layout } = posterior.system;
  const { rows } = layout.replicates[replicate];
  if (posterior.joined) return posterior.joined.directions().map((all) => Float64Array.from(rows, (row) => all[row]));
  const { fieldMean } = posterior.law(replicate);
  const byField = priors.flatMap((prior, k) => {
    const embedded = new Float64Array(fieldMean.length);
    return prior.sensitivities(sparse.block(k, fieldMean)).map((sensitivity) => {
      embedded.set(sensitivity, sparse.joint.firstUnknown[k]);
      const direction = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++) direction[i] = interpolate(layout.basis, rows[i], embedded);
      return direction;
    });
  });
  return rowSlopes ? withRowSlopes(posterior, byField, rowSlopes, rows, posterior.residuals(replicate)) : byField;
}

/** The same over all rows, where the replicates depend on each other. */
function joinedDirections(posterior: Posterior, joined: Joined, rowSlopes?: RowSlopes): Float64Array[] {
  if (!rowSlopes) return joined.directions();
  const { values } = posterior.conditions;
  const residuals = posterior.marginals().mean.map((mean, i) => values[i] - mean);
  const byField = joined.directions().map((direction) => direction.slice());
  return withRowSlopes(posterior, byField, rowSlopes, Int32Array.from(values.keys()), residuals);
}

/** So many directions are smoothed together, which bounds the memory on a large mesh. */
const SMOOTHED_AT_ONCE = 32;

/** ½ w_jᵀ Σ⁻¹ w_k over some replicates, for the directions w that `directionsIn` gives. It overwrites them. */
export function informationAlong(
  posterior: Posterior,
  replicates: readonly number[],
  directionsIn: (replicate: number) => Float64Array[],
): Float64Array {
  const { sparse, layout } = posterior.system;
  const { conditions, coefficients } = posterior;
  let values: Float64Array = new Float64Array(0);
  let withCoefficients: Float64Array[] = [];
  for (const r of replicates) {
    const { rows, coefficients: index } = layout.replicates[r];
    const columns = directionsIn(r);
    const size = columns.length;
    if (values.length === 0) {
      values = new Float64Array(size * size);
      withCoefficients = columns.map(() => new Float64Array(coefficients.mean.length));
    }
    const residuals: Float64Array[] = [];
    for (let j = 0; j < size; j += SMOOTHED_AT_ONCE)
      residuals.push(...sparse.smooth(conditions, r, columns.slice(j, j + SMOOTHED_AT_ONCE)).residuals);
    columns.forEach((column, j) => {
      for (let i = 0; i < rows.length; i++) column[i] *= conditions.precision[rows[i]];
      for (let k = 0; k <= j; k++) values[j * size + k] += dot(column, residuals[k]) / 2;
      index.forEach((coefficient, c) => {
        withCoefficients[j][coefficient] += dot(column, posterior.reductions[r].residuals[c]);
      });
    });
  }
  const explained = withCoefficients.map((load) => solveLower(coefficients.precisionFactor, load));
  for (let j = 0, size = explained.length; j < size; j++) {
    for (let k = 0; k <= j; k++) {
      values[j * size + k] -= dot(explained[j], explained[k]) / 2;
      values[k * size + j] = values[j * size + k];
    }
  }
  return values;
}

/** The average information ½ w_jᵀ Σ⁻¹ w_k, which is close to the negative Hessian and costs a few solves. */
export function averageInformation(posterior: Posterior, rowSlopes?: RowSlopes): NamedMatrix {
  const { joined, system } = posterior;
  return {
    names: directionNames(posterior, rowSlopes),
    values: joined
      ? joinedInformation(posterior, joined, joinedDirections(posterior, joined, rowSlopes))
      : informationAlong(posterior, [...system.layout.replicates.keys()], (r) => directions(posterior, r, rowSlopes)),
  };
}
