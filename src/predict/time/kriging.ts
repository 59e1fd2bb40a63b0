// From the anchors to all the unknowns of their priors: x = Zξ + a remainder that the readings never see, where
// ξ = L⁻¹ · anchors and Z = Q⁻¹AᵀL⁻ᵀ.

import type { Anchors } from "../../model/time/anchors.js";
import { addTo, type Matrix, matrix, scale, scaledBy, timesTransposed, transposeOf } from "../../model/time/matrix.js";
import { timesSparse, timesSparseTransposed } from "../../model/time/row-products.js";
import type { Random } from "../../numeric/random.js";
import { sum } from "../../numeric/statistics.js";

export function unknownsOf({ members }: Anchors): number {
  return sum(members.map(({ prior }) => prior.pattern.size));
}

/** Z, with a row for each unknown. */
export function krigingWeights(anchors: Anchors): Matrix {
  const responses = matrix(unknownsOf(anchors), anchors.count);
  for (const member of anchors.members) {
    const { values } = scaledBy(member.shapes().responses, member.prior.variance);
    responses.values.set(values, (member.first - anchors.members[0].first) * anchors.count);
  }
  return timesTransposed(responses, anchors.law().inverseRoot(), "triangular");
}

export function normalRows(randoms: readonly Random[], columns: number): Matrix {
  const normals = matrix(randoms.length, columns);
  for (const [d, random] of randoms.entries())
    for (let p = d * columns; p < (d + 1) * columns; p++) normals.values[p] = random.normal();
  return normals;
}

/**
 * Draws of each prior's unknowns, a row for each, that take the given values at the anchors. They start as draws from
 * the prior, made from `normals`, and are then corrected by kriging.
 */
export function drawsThrough(
  anchors: Anchors,
  values: Matrix,
  normals: Matrix[],
  randoms: readonly Random[],
): Matrix[] {
  const { inverseRoot, root } = anchors.law();
  const { jitter } = root();
  const misfit = normalRows(randoms, anchors.count);
  for (let p = 0; p < misfit.values.length; p++)
    misfit.values[p] = values.values[p] - misfit.values[p] * Math.sqrt(jitter[p % anchors.count]);
  const free = anchors.members.map((member, k) => {
    const drawn = { ...normals[k], values: member.factor().sample(normals[k].values) };
    const own = scale(drawn, Math.sqrt(member.prior.variance));
    addTo(misfit, timesSparseTransposed(own, member.loads), -1);
    return own;
  });
  const solved = timesTransposed(timesTransposed(misfit, inverseRoot(), "triangular"), transposeOf(inverseRoot()));
  return anchors.members.map((member, k) => {
    const loads = timesSparse(solved, member.loads, free[k].columns);
    return addTo(free[k], { ...loads, values: member.factor().solve(loads.values) }, member.prior.variance);
  });
}
