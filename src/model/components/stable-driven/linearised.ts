// A step δ in the operator's parameters turns Ku = w into Ku = w − Σ δ_k ∂_kK u. With the posterior mean in place of u on
// the right, each δ_k is one more coefficient of a Gaussian model, and can be integrated out like the others.

import { splitVectors } from "../../../fem/products.js";
import { denseCholesky, solveLower } from "../../../numeric/dense.js";
import { dot } from "../../../numeric/statistics.js";
import type { Posterior } from "../../system/posterior.js";
import { interpolate, spread } from "../../system/sparse-rows.js";
import type { Sweeper } from "./sweep.js";

/** One coordinate of a step, which is standard normal a priori. */
export interface Slope {
  /** ∂K times the field's posterior mean. */
  load: Float64Array;
  /** Of the log posterior. */
  gradient: number;
}

/**
 * The joint posterior of w at some vertices and of the step: the covariance's lower triangle in a square matrix, and
 * then the mean. `variances` are the driving variances of `posterior`. Null if rounding has spoilt it.
 */
export function linearisedLaw(
  sweeper: Sweeper,
  posterior: Posterior,
  variances: Float64Array,
  vertices: Int32Array,
  slopes: readonly Slope[],
): Float64Array | null {
  const { sparse } = posterior.system;
  const rows = sweeper.currentRows();
  const [count, size, unknowns] = [vertices.length, vertices.length + slopes.length, sparse.joint.pattern.size];
  const weighted = slopes.map(({ load }) => load.map((value, j) => value / variances[j]));
  const loads = new Float64Array(size * unknowns);
  for (const [a, j] of vertices.entries()) spread(rows, j, 1, loads, a * unknowns);
  for (const [k, own] of weighted.entries()) loads.set(sweeper.noiseOf(own), (count + k) * unknowns);
  const columns = splitVectors(sparse.solve(posterior.conditions, 0, loads), size);
  const { fieldMean, fieldLoadings } = posterior.law(0);
  const [mean, ...loadings] = [fieldMean, ...fieldLoadings].map((field) => sweeper.noiseOf(field));

  // How the mean of w follows each coordinate: b − V S⁻¹b, for the load b and w's covariance V.
  const responses = slopes.map(({ load }, k) => {
    const response = sweeper.noiseOf(columns[count + k]);
    for (let j = 0; j < load.length; j++) response[j] = load[j] - response[j];
    for (const loading of loadings) {
      const amount = dot(loading, weighted[k]);
      for (let j = 0; j < load.length; j++) response[j] -= amount * loading[j];
    }
    return response;
  });
  const precision = weighted.flatMap((own, k) => responses.map((response, l) => dot(own, response) + Number(k === l)));
  const root = denseCholesky(precision, slopes.length);
  if (!root) return null;
  const whitened = (entry: (k: number) => number): Float64Array =>
    solveLower(
      root,
      slopes.map((_, k) => entry(k)),
    );
  const centre = whitened((k) => slopes[k].gradient);
  const byStep = Array.from({ length: size }, (_, a) =>
    whitened((k) => (a < count ? responses[k][vertices[a]] : Number(a - count === k))),
  );

  const law = new Float64Array(size * (size + 1));
  for (let a = 0; a < size; a++) {
    law[size * size + a] = (a < count ? mean[vertices[a]] : 0) + dot(byStep[a], centre);
    for (let b = 0; b <= a; b++) law[a * size + b] = dot(byStep[a], byStep[b]);
    for (let b = 0; a < count && b <= a; b++) {
      law[a * size + b] += interpolate(rows, vertices[b], columns[a]);
      for (const loading of loadings) law[a * size + b] += loading[vertices[a]] * loading[vertices[b]];
    }
  }
  return law;
}
