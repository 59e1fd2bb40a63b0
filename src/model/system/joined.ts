// Where the replicates depend on each other, as periods do, sums over them give way to products over all rows.

import { solveLower } from "../../numeric/dense.js";
import { dot } from "../../numeric/statistics.js";
import type { Joined, Posterior } from "./posterior.js";

/** Xᵀ(weights ⊙ vector). */
function onDesign(
  { system: { layout }, coefficients }: Posterior,
  weights: Float64Array,
  vector: Float64Array,
): Float64Array {
  const { design, columns, replicates } = layout;
  const total = new Float64Array(coefficients.mean.length);
  for (const { rows, coefficients: index } of replicates) {
    for (const row of rows)
      for (let c = 0; c < columns; c++) total[index[c]] += design[row * columns + c] * weights[row] * vector[row];
  }
  return total;
}

/** Cov(η)·t, given the coefficients. */
export function joinedCovarianceTimes({ conditions }: Posterior, joined: Joined, slopes: Float64Array): Float64Array {
  const column = slopes.map((slope, i) => slope / conditions.precision[i]);
  const [left] = joined.left([column]);
  return column.map((value, i) => value - left[i]);
}

/** Rᵀt, where R is what the fields leave of X. */
export function joinedOnCoefficients(posterior: Posterior, joined: Joined, slopes: Float64Array): Float64Array {
  const { precision } = posterior.conditions;
  return onDesign(posterior, precision, joined.left([slopes.map((slope, i) => slope / precision[i])])[0]);
}

/** Adds R·shift. */
export function addJoinedMove({ system }: Posterior, joined: Joined, shift: Float64Array, eta: Float64Array): void {
  const { design, columns, replicates } = system.layout;
  const moved = new Float64Array(eta.length);
  for (const { rows, coefficients } of replicates) {
    for (const row of rows)
      for (let c = 0; c < columns; c++) moved[row] += design[row * columns + c] * shift[coefficients[c]];
  }
  const [left] = joined.left([moved]);
  for (let i = 0; i < eta.length; i++) eta[i] += left[i];
}

/** ½ w_jᵀ Σ⁻¹ w_k for the directions w. Row-major. */
export function joinedInformation(posterior: Posterior, joined: Joined, directions: Float64Array[]): Float64Array {
  const { precision } = posterior.conditions;
  const lefts = joined.left(directions);
  const explained = lefts.map((left) =>
    solveLower(posterior.coefficients.precisionFactor, onDesign(posterior, precision, left)),
  );
  const size = directions.length;
  const information = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    const weighted = directions[j].map((value, i) => value * precision[i]);
    for (let k = 0; k <= j; k++) {
      information[j * size + k] = (dot(weighted, lefts[k]) - dot(explained[j], explained[k])) / 2;
      information[k * size + j] = information[j * size + k];
    }
  }
  return information;
}
