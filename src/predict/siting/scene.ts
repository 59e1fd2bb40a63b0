// A fitted period as a Gaussian problem of design. The unknowns are the field's and then the coefficients, the
// parameters stay at their mode, and a value in the data's unit is taken as linear in η about its mean.

import type { RunOptions } from "../../base/control.js";
import { splitVectors } from "../../fem/products.js";
import type { CovariateRows } from "../../inference/regression.js";
import type { Term } from "../../model/likelihood/predictive.js";
import { toWorking } from "../../model/likelihood/value-scale.js";
import type { Theta, WeightedState } from "../../model/model-data.js";
import { predictiveOf } from "../../model/registry.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { interpolate, type SparseRows } from "../../model/system/sparse-rows.js";
import { normalCdf, normalPdf } from "../../numeric/special.js";
import { dot, median, sum } from "../../numeric/statistics.js";
import { missedAtVertices } from "../below-mesh.js";
import { momentsOf, placesIn, type Targets, termAt } from "../mesh-moments.js";
import type { Predictor } from "../predictor.js";
import { eachCovariance, type Scene } from "./search.js";

/** Of the region's mean, added to a value before an error is divided by it. Otherwise the driest place would win. */
const RELATIVE_CUSHION = 0.1;

export interface SitingProblem {
  /** The points that stand for the region, or for the areas one after another. */
  cells: CovariateRows;
  /** The cells' areas, in a list for each area. */
  weights: Float64Array[];
  /** Whether the areas' averages are wanted, and not the map. */
  averaged: boolean;
  relative: boolean;
  candidates: CovariateRows;
}

/** Sums of places' rows of [A X], each place with a factor. */
function combinedRows(
  { basis, design }: Targets,
  fieldSize: number,
  groups: [place: number, factor: number][][],
): SparseRows {
  const columns = design.length / basis.count;
  const [start, column, weight]: number[][] = [[0], [], []];
  for (const group of groups) {
    const row = new Map<number, number>();
    const add = (j: number, amount: number): unknown => row.set(j, (row.get(j) ?? 0) + amount);
    for (const [i, factor] of group) {
      for (let a = basis.start[i]; a < basis.start[i + 1]; a++) add(basis.column[a], factor * basis.weight[a]);
      for (let c = 0; c < columns; c++) add(fieldSize + c, factor * design[i * columns + c]);
    }
    for (const [j, amount] of row) {
      column.push(j);
      weight.push(amount);
    }
    start.push(column.length);
  }
  return {
    count: groups.length,
    start: Int32Array.from(start),
    column: Int32Array.from(column),
    weight: Float64Array.from(weight),
    outside: Uint8Array.from(groups, (group) => Number(group.length === 0)),
  };
}

/** The value at a place and its slope in η, as means over two points of η's law. */
function linearised(
  { likelihood }: SpatialModel,
  theta: Theta,
  term: Term,
  i: number,
): { value: number; slope: number } {
  const sd = Math.sqrt(term.variance[i]) || 1e-6;
  const [low, high] = [-sd, sd].map((step) => likelihood.valueAt(term.mean[i] + step, term.sigma[i], theta, null));
  return { value: (low + high) / 2, slope: (high - low) / (2 * sd) };
}

/** The share of a reading's information that is left when it may be dry, and is expected t sds above the dry limit. */
function wetInformation(t: number): number {
  if (t > 6) return 1;
  return Math.max(normalCdf(t) - t * normalPdf(t) + normalPdf(t) ** 2 / normalCdf(-t), 0);
}

/** The inverse of the information on η in one new reading at each place. */
function readingNoise(model: SpatialModel, state: WeightedState, term: Term): Float64Array {
  const { scale, noise } = model.likelihood;
  const { mean, variance, sigma } = term;
  if (noise) {
    const limit = scale.dryBelow === null ? -Infinity : toWorking(scale, scale.dryBelow);
    return sigma.map((sd, i) => (sd * sd) / wetInformation((mean[i] - limit) / Math.sqrt(sd * sd + variance[i])));
  }
  // Under a family it is the reading's variance over its mean's squared slope, for the usual trials or exposure.
  const size = median(model.data.extra?.size ?? [1]);
  const known = { ...term, weight: 1, variance: variance.map((own) => 1e-8 * own) };
  const { reading } = predictiveOf(model.data.spec, [state], [known], { size: mean.map(() => size) });
  return mean.map((eta, i) =>
    Number.isNaN(eta)
      ? eta
      : (reading.sd(i, reading.mean(i)) / (size * linearised(model, state.theta, term, i).slope)) ** 2,
  );
}

/** The targets' places and factors, so that the sum of their variances is the mean variance of the map or of the areas. */
function targetGroups(
  { weights, averaged, relative }: SitingProblem,
  at: ({ value: number; slope: number } | null)[],
): [number, number][][] {
  let next = 0;
  const cells = weights.map((own) => Array.from(own, (area) => ({ area, place: next, ...at[next++] })));
  const known = cells.map((own) => own.filter(({ slope }) => slope !== undefined));
  const groups = (averaged ? known : known.flat().map((cell) => [cell])).filter((group) => group.length > 0);
  const areas = groups.map((group) => sum(group.map(({ area }) => area)));
  const means = groups.map((group, k) => sum(group.map(({ area, value = 0 }) => area * value)) / areas[k]);
  const whole = sum(areas);
  const cushion = (RELATIVE_CUSHION * dot(areas, means.map(Math.abs))) / whole;
  return groups.map((group, k) => {
    const share = averaged ? 1 / groups.length : areas[k] / whole;
    const factor = Math.sqrt(share) / areas[k] / (relative ? Math.abs(means[k]) + cushion : 1);
    return group.map(({ area, place, slope = 0 }) => [place, factor * area * slope]);
  });
}

/** `lacking` is the share of the cells that have no value. */
export async function sceneOf(
  predictor: Predictor,
  { state, replicate }: { state: WeightedState; replicate: number },
  problem: SitingProblem,
  run: RunOptions,
): Promise<Scene & { lacking: number }> {
  const { model } = predictor;
  const posterior = model.condition(state, { variances: false });
  const moments = momentsOf(model, posterior, state, replicate);
  const { fieldMean, fieldLoadings, coefficientRoot } = posterior.law(replicate);
  const [fieldSize, columns] = [fieldMean.length, fieldLoadings.length];
  const size = fieldSize + columns;
  const loadings = fieldLoadings.map((loading, k) => {
    const whole = new Float64Array(size).map((_, j) =>
      j < fieldSize ? 0 : coefficientRoot[(j - fieldSize) * columns + k],
    );
    whole.set(loading);
    return whole;
  });
  // S = P⁻¹ + Σ ℓℓᵀ, where P⁻¹ is the field's covariance given the coefficients.
  const covarianceTimes = (loads: Float64Array): Float64Array => {
    const vectors = splitVectors(loads, loads.length / size);
    const onField = new Float64Array(fieldSize * vectors.length);
    for (const [k, load] of vectors.entries()) onField.set(load.subarray(0, fieldSize), k * fieldSize);
    const solved = model.system.sparse.solve(posterior.conditions, replicate, onField);
    const products = new Float64Array(loads.length);
    vectors.forEach((load, k) => {
      const product = products.subarray(k * size, (k + 1) * size);
      product.set(solved.subarray(k * fieldSize, (k + 1) * fieldSize));
      for (const loading of loadings) {
        const share = dot(loading, load);
        for (let j = 0; j < size; j++) product[j] += share * loading[j];
      }
    });
    return products;
  };

  const [cells, sites] = [problem.cells, problem.candidates].map((rows) =>
    placesIn(model, predictor.places(rows), state),
  );
  const [atCells, atSites] = [termAt(moments, cells), termAt(moments, sites)];
  const linear = Array.from(atCells.mean, (eta, i) =>
    Number.isNaN(eta) ? null : linearised(model, state.theta, atCells, i),
  );
  const groups = targetGroups(problem, linear);
  const targets = combinedRows(cells, fieldSize, groups);
  let variance = 0;
  if (problem.averaged) {
    await eachCovariance({ size, covarianceTimes }, targets, run, (k, product) => {
      variance += interpolate(targets, k, product);
    });
  } else for (const [[place, factor]] of groups) variance += factor * factor * atCells.variance[place];

  const missed = missedAtVertices(model, state, replicate);
  const noise = readingNoise(model, state, atSites).map(
    (own, c) => own + (missed ? missedAt(sites.basis, c, missed) : 0) || Infinity,
  );
  const candidates = combinedRows(
    sites,
    fieldSize,
    Array.from(atSites.mean, (eta, c) => (Number.isNaN(eta) ? [] : [[c, 1]])),
  );
  const lacking = linear.filter((cell) => cell === null).length / linear.length;
  return { size, covarianceTimes, targets, candidates, noise, variance, lacking };
}

/** A reading also holds what the mesh misses. The main mesh's three weights add up to the local factor on σ. */
function missedAt({ start, column, weight }: SparseRows, i: number, atVertices: Float64Array): number {
  const corners = [0, 1, 2].map((corner) => start[i] + corner);
  return sum(corners.map((a) => weight[a])) * sum(corners.map((a) => weight[a] * atVertices[column[a]]));
}
