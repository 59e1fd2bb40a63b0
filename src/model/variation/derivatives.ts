// The evidence's slopes in the weights of varying parameters. Each comes from a slope at every row or vertex, so that
// the gradient costs the same for any number of weights.

import { joinVectors, splitVectors } from "../../fem/products.js";
import { dot } from "../../numeric/statistics.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import { SHAPE_SURFACES } from "../latent/varying-operator.js";
import type { BendablePrior } from "../latent/varying-prior.js";
import { varianceScores } from "../likelihood/tilt.js";
import type { ModelState } from "../model-data.js";
import type { Pass } from "../parts.js";
import type { SpatialModel } from "../spatial-model.js";
import { directionNames, directions, informationAlong, type NamedMatrix } from "../system/derivatives.js";
import { gatherBlock } from "../system/joint-pattern.js";
import type { Posterior } from "../system/posterior.js";
import { interpolate, pairEntries, quadraticForm, type SparseRows, spread } from "../system/sparse-rows.js";
import { localMissed } from "./missed.js";
import { isOnRows, type Weight } from "./spec.js";
import { type Offsets, offsetsFrom, type Surfaces, scaledRows } from "./surfaces.js";

export type VaryingModel = SpatialModel & { surfaces: Surfaces };

/** So many directions are solved for together, which bounds the memory on a large mesh. */
const AT_ONCE = 16;
/** The information is measured on no more replicates than this, and scaled up. */
const MOST_REPLICATES = 8;

/** The main field's priors, if its range or anisotropy varies. They come first among the model's. */
function bendablePriors({ blocks }: SpatialModel): BendablePrior[] {
  return blocks[0].priors.filter((prior): prior is LatentPrior & BendablePrior => "localGradient" in prior);
}

/** The main field's own entries of A. */
function fieldRows({ system, mainSize }: SpatialModel): SparseRows {
  return scaledRows(system.layout.basis, mainSize, null, 0);
}

/** Cov(η_i, f_i) given the coefficients, where f is the main field's share of η. */
function fieldCovariances(model: SpatialModel, own: SparseRows, posterior: Posterior): Float64Array {
  const whole = posterior.varianceGivenCoefficients();
  if (model.blocks.length === 1) return whole;
  const { sparse, layout } = model.system;
  const rest = { ...own, weight: own.weight.map((weight, a) => layout.basis.weight[a] - weight) };
  const pairs = pairEntries(own, sparse.joint.pattern);
  const covariances = new Float64Array(whole.length);
  layout.replicates.forEach(({ rows }, r) => {
    const { values, factor } = sparse.covariance(posterior.conditions, r);
    for (const i of rows)
      covariances[i] =
        (whole[i] + factor * (quadraticForm(own, pairs, i, values) - quadraticForm(rest, pairs, i, values))) / 2;
  });
  return covariances;
}

/** ∂ℓ/∂log σ at each row: w_i (f_i r_i − Cov(η_i, f_i)). */
function scaleSlopes(model: SpatialModel, posterior: Posterior): Float64Array {
  const own = fieldRows(model);
  const covariances = fieldCovariances(model, own, posterior);
  const slopes = new Float64Array(own.count);
  model.system.layout.replicates.forEach(({ rows }, r) => {
    const { fieldMean, fieldLoadings } = posterior.law(r);
    const [residuals, rowLoadings] = [posterior.residuals(r), posterior.rowLoadings(r)];
    rows.forEach((i, k) => {
      let term = interpolate(own, i, fieldMean) * residuals[k] - covariances[i];
      for (let c = 0; c < rowLoadings.length; c++) term += rowLoadings[c][k] * interpolate(own, i, fieldLoadings[c]);
      slopes[i] = posterior.conditions.precision[i] * term;
    });
  });
  return slopes;
}

/** The slopes of the variance below the mesh in the local σ and range. */
function missedBySurface(model: VaryingModel, state: ModelState): Pick<Offsets, "sigma" | "range"> | undefined {
  if (!model.below) return undefined;
  const { variance, byRange } = localMissed(model.below, state.theta, model.surfaces.atReadings(state.variation));
  const bySigma = variance.map((own) => 2 * own);
  return { sigma: model.scaledByReplicate(bySigma, state), range: model.scaledByReplicate(byRange, state) };
}

function rowSlopes(model: VaryingModel, { state, posterior, cavities, tilts }: Pass): Offsets {
  const slopes = offsetsFrom(() => new Float64Array(tilts.length));
  slopes.sigma = scaleSlopes(model, posterior);
  slopes.noise = model.likelihood.noise?.scores(model.data, cavities, tilts) ?? slopes.noise;
  const missed = missedBySurface(model, state);
  if (!missed) return slopes;
  varianceScores(tilts).forEach((score, i) => {
    slopes.sigma[i] += score * missed.sigma[i];
    slopes.range[i] = score * missed.range[i];
  });
  return slopes;
}

/** ∂ℓ for each weight, with the sites held. */
export function weightGradient(model: VaryingModel, pass: Pass): Float64Array {
  const { surfaces, system } = model;
  const byRow = rowSlopes(model, pass);
  const byVertex = offsetsFrom(() => new Float64Array(surfaces.mesh.vertices.length / 2));
  let moment: Float64Array | undefined;
  for (const [k, prior] of bendablePriors(model).entries()) {
    moment ??= pass.posterior.secondMoment();
    const slopes = prior.localGradient(gatherBlock(system.sparse.joint, k, moment), system.layout.replicates.length);
    for (const surface of SHAPE_SURFACES)
      byVertex[surface] = byVertex[surface].map((own, j) => own + slopes[surface][j]);
  }
  for (const surface of ["sigma", "noise", "range"] as const)
    for (const [i, slope] of byRow[surface].entries()) spread(surfaces.readings.rows, i, slope, byVertex[surface], 0);
  return Float64Array.from(surfaces.weights, (weight) => {
    const own = surfaces.ownAt(surfaces.readings, weight);
    return own ? dot(own, byRow[weight.surface]) : dot(surfaces.onVertices(weight), byVertex[weight.surface]);
  });
}

/** ∂Σ Σ⁻¹y at one replicate's rows, for some weights of one surface. */
class WeightDirections {
  private readonly model: VaryingModel;
  private readonly own: SparseRows;
  private readonly rows: Int32Array;
  private readonly field: Float64Array;
  /** Σ⁻¹(y − Xβ). */
  private readonly pulls: Float64Array;
  private readonly fieldVariance: number;
  private readonly varianceSlopes: Partial<Offsets>;

  constructor(model: VaryingModel, posterior: Posterior, replicate: number, varianceSlopes: Partial<Offsets>) {
    const { precision, fieldVariance } = posterior.conditions;
    this.model = model;
    this.own = fieldRows(model);
    this.rows = model.system.layout.replicates[replicate].rows;
    this.field = posterior.law(replicate).fieldMean;
    this.pulls = posterior.residuals(replicate).map((residual, k) => residual * precision[this.rows[k]]);
    this.fieldVariance = fieldVariance?.[replicate] ?? 1;
    this.varianceSlopes = varianceSlopes;
  }

  /** The main field's share of η, for some values of its unknowns from `first` on. */
  private addAtRows(direction: Float64Array, values: Float64Array, first = 0, factor = 1): Float64Array {
    const { rows, own } = this;
    const embedded = new Float64Array(this.field.length);
    embedded.set(values, first);
    for (let k = 0; k < rows.length; k++) direction[k] += factor * interpolate(own, rows[k], embedded);
    return direction;
  }

  /** φ f + A Q⁻¹ Aᵀ (φ Σ⁻¹y). */
  private ofSigma(functions: Float64Array[]): Float64Array[] {
    const { rows, own, field, pulls } = this;
    const { sparse } = this.model.system;
    const fitted = this.addAtRows(new Float64Array(rows.length), field);
    const found = functions.map((phi) => fitted.map((value, k) => value * phi[rows[k]]));
    const loads = functions.map((phi) => {
      const load = new Float64Array(field.length);
      for (let k = 0; k < rows.length; k++) spread(own, rows[k], phi[rows[k]] * pulls[k], load, 0);
      return load;
    });
    this.model.blocks[0].priors.forEach((prior, block) => {
      const solved = prior.shapeSolve?.(joinVectors(loads.map((load) => sparse.block(block, load))));
      if (!solved) throw new Error("A field whose σ varies must be able to apply its covariance.");
      for (const [j, values] of splitVectors(solved, loads.length).entries())
        this.addAtRows(found[j], values, sparse.joint.firstUnknown[block], this.fieldVariance * prior.variance);
    });
    return found;
  }

  of(weights: Weight[]): Float64Array[] {
    const { model, rows, pulls } = this;
    const found = this.throughField(weights);
    const slope = this.varianceSlopes[weights[0].surface];
    for (let j = 0; slope && j < weights.length; j++) {
      const phi = model.surfaces.onReadings(weights[j]);
      for (let k = 0; k < rows.length; k++) found[j][k] += pulls[k] * phi[rows[k]] * slope[rows[k]];
    }
    return found;
  }

  private throughField(weights: Weight[]): Float64Array[] {
    const { model, rows } = this;
    const { surface } = weights[0];
    if (surface === "sigma") return this.ofSigma(weights.map((weight) => model.surfaces.onReadings(weight)));
    if (isOnRows(surface)) return weights.map(() => new Float64Array(rows.length));
    const changes = weights.map((weight) => ({ surface, change: model.surfaces.onVertices(weight) }));
    const { sparse } = model.system;
    const found = changes.map(() => new Float64Array(rows.length));
    for (const [k, prior] of bendablePriors(model).entries()) {
      for (const [j, values] of prior.localSensitivities(sparse.block(k, this.field), changes).entries())
        this.addAtRows(found[j], values, sparse.joint.firstUnknown[k]);
    }
    return found;
  }
}

/** Runs of weights that lie on one surface. */
function runsOf(weights: Weight[]): Weight[][] {
  const runs: Weight[][] = [];
  for (const weight of weights) {
    const last = runs.at(-1);
    if (last && last.length < AT_ONCE && last[0].surface === weight.surface) last.push(weight);
    else runs.push([weight]);
  }
  return runs;
}

/** The average information of the parameters that `names` lists, and after them of the weights. */
export function jointInformation(model: VaryingModel, { state, posterior, cavities }: Pass): NamedMatrix {
  const byParameter = { ...model.missedSlopes(state), ...model.noiseSlopes(cavities.sigma) };
  const slopes = { noise: cavities.sigma.map((sigma) => 2 * sigma * sigma), ...missedBySurface(model, state) };
  const total = model.system.layout.replicates.length;
  const count = Math.min(total, MOST_REPLICATES);
  const sample = Array.from({ length: count }, (_, k) => Math.floor(((k + 0.5) * total) / count));
  const values = informationAlong(posterior, sample, (r) => {
    const own = new WeightDirections(model, posterior, r, slopes);
    return [...directions(posterior, r, byParameter), ...runsOf(model.surfaces.weights).flatMap((run) => own.of(run))];
  });
  return {
    names: directionNames(posterior, byParameter),
    values: values.map((value) => (value * total) / count),
  };
}
