import { joinVectors, withRankOnes } from "../fem/products.js";
import type { Term } from "../model/likelihood/predictive.js";
import { type ModelState, meshesOf, type Support, type WeightedState } from "../model/model-data.js";
import { noiseScale } from "../model/registry.js";
import type { SpatialModel } from "../model/spatial-model.js";
import type { Posterior } from "../model/system/posterior.js";
import { interpolate, type PairEntries, quadraticForm, type SparseRows } from "../model/system/sparse-rows.js";
import { type Anchors, scaledRows } from "../model/variation/surfaces.js";
import type { SymmetricPattern } from "../sparse/pattern.js";
import { levelVariances, missedAtVertices } from "./below-mesh.js";

/** The mean and covariance of one replicate's (u, β), as far as any point's variance needs them. */
export interface MeshMoments {
  weight: number;
  fieldMean: Float64Array;
  /** On the joint pattern. */
  fieldCovariance: Float64Array;
  /** Cov(u, β_c) for each column c of the design. */
  cross: Float64Array[];
  coefficientMean: Float64Array;
  coefficientCovariance: Float64Array;
  noiseVariance: number;
}

/** Places to predict at, ready for any moments. */
export interface Targets {
  basis: SparseRows;
  entries: PairEntries;
  design: Float64Array;
  extra?: Support["extra"];
  /** Where parameters vary: the places on their surfaces, and once a state is chosen, the log of each factor on σ_ε. */
  anchors?: Anchors;
  noiseOffsets?: Float64Array;
  /** Values are η plus this centre, and not in the data's unit. */
  link?: { centre: number };
  /** The same places for a delta model's amount. */
  amount?: Targets;
}

/** Adds amount · ddᵀ for a direction d = (field, coefficients), but for the field's own block. */
function addDirection(moments: MeshMoments, [field, coefficients]: [Float64Array, Float64Array], amount: number): void {
  coefficients.forEach((value, c) => {
    const cross = moments.cross[c];
    for (let j = 0; j < field.length; j++) cross[j] += amount * value * field[j];
    for (let d = 0; d < coefficients.length; d++)
      moments.coefficientCovariance[c * coefficients.length + d] += amount * value * coefficients[d];
  });
}

export function momentsOf(
  model: SpatialModel,
  posterior: Posterior,
  state: WeightedState,
  replicate: number,
): MeshMoments {
  const { sparse, layout } = posterior.system;
  const { columns } = layout;
  const { fieldMean, fieldLoadings, coefficientMean, coefficientRoot } = posterior.law(replicate);
  let covariance = sparse.covariance(posterior.conditions, replicate);
  const missed = missedAtVertices(model, state, replicate);
  if (missed) {
    const { values, factor } = covariance;
    covariance = { values: values.slice(), factor };
    levelVariances(
      meshesOf(model.data.spec)[0],
      sparse.joint.pattern,
      covariance.values,
      missed.map((variance) => variance / factor),
      model.blocks[0].priors.length,
    );
  }
  const moments = {
    weight: state.weight,
    fieldMean: fieldMean.slice(),
    fieldCovariance: withRankOnes(sparse.joint.pattern, covariance, joinVectors(fieldLoadings), 1),
    cross: fieldLoadings.map(() => new Float64Array(fieldMean.length)),
    coefficientMean: coefficientMean.slice(),
    coefficientCovariance: new Float64Array(columns * columns),
    noiseVariance: noiseScale(model.parts, state, replicate) ** 2,
  };
  fieldLoadings.forEach((loading, k) => {
    addDirection(moments, [loading, coefficientMean.map((_, c) => coefficientRoot[c * columns + k])], 1);
  });
  return moments;
}

/** Makes `total` the moments of its mixture with `other`. */
export function mixInto(total: MeshMoments, other: MeshMoments, pattern: SymmetricPattern): void {
  const share = other.weight / (total.weight + other.weight);
  const gap: [Float64Array, Float64Array] = [
    other.fieldMean.map((value, j) => value - total.fieldMean[j]),
    other.coefficientMean.map((value, c) => value - total.coefficientMean[c]),
  ];
  const blend = (own: Float64Array, theirs: Float64Array): void => {
    for (let p = 0; p < own.length; p++) own[p] += share * (theirs[p] - own[p]);
  };
  for (const key of ["fieldMean", "fieldCovariance", "coefficientMean", "coefficientCovariance"] as const)
    blend(total[key], other[key]);
  for (const [c, cross] of total.cross.entries()) blend(cross, other.cross[c]);
  const spread = share * (1 - share);
  total.fieldCovariance = withRankOnes(pattern, { values: total.fieldCovariance, factor: 1 }, gap[0], spread);
  addDirection(total, gap, spread);
  total.noiseVariance += share * (other.noiseVariance - total.noiseVariance);
  total.weight += other.weight;
}

/** The places under one state's local σ and σ_ε. */
export function placesIn({ surfaces, mainSize }: SpatialModel, places: Targets, { variation }: ModelState): Targets {
  if (!surfaces || !places.anchors) return places;
  const { sigma, noise } = surfaces.at(places.anchors, variation);
  return { ...places, basis: scaledRows(places.basis, mainSize, sigma), noiseOffsets: noise };
}

/** One normal law with the mean and variance of a mixture. */
export function mergedTerms(terms: readonly Term[]): Term {
  const averaged = (of: (term: Term, i: number) => number): Float64Array =>
    terms[0].mean.map((_, i) => terms.reduce((total, term) => total + term.weight * of(term, i), 0));
  const mean = averaged((term, i) => term.mean[i]);
  return {
    weight: 1,
    mean,
    variance: averaged((term, i) => term.variance[i] + (term.mean[i] - mean[i]) ** 2),
    sigma: averaged((term, i) => term.sigma[i] ** 2).map(Math.sqrt),
  };
}

/** η = Au + Xβ at place i. */
export function etaAt(
  { basis, design }: Pick<Targets, "basis" | "design">,
  i: number,
  field: Float64Array,
  coefficients: Float64Array,
): number {
  let eta = interpolate(basis, i, field);
  for (let c = 0; c < coefficients.length; c++) eta += design[i * coefficients.length + c] * coefficients[c];
  return eta;
}

/** The law of η at each place. Its mean is NaN outside the mesh, and where a covariate is missing. */
export function termAt(moments: MeshMoments, places: Targets): Term {
  const { basis, entries, design } = places;
  const { count, outside } = basis;
  const columns = moments.coefficientMean.length;
  const mean = new Float64Array(count);
  const variance = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    mean[i] = outside[i] ? Number.NaN : etaAt(places, i, moments.fieldMean, moments.coefficientMean);
    if (Number.isNaN(mean[i])) continue;
    let total = quadraticForm(basis, entries, i, moments.fieldCovariance);
    for (let c = 0; c < columns; c++) {
      let row = 2 * interpolate(basis, i, moments.cross[c]);
      for (let d = 0; d < columns; d++) row += moments.coefficientCovariance[c * columns + d] * design[i * columns + d];
      total += design[i * columns + c] * row;
    }
    variance[i] = Math.max(total, 1e-12 * moments.noiseVariance);
  }
  const noise = Math.sqrt(moments.noiseVariance);
  const sigma = places.noiseOffsets?.map((offset) => noise * Math.exp(offset)) ?? new Float64Array(count).fill(noise);
  return { weight: moments.weight, mean, variance, sigma };
}
