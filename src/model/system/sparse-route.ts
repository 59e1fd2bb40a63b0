import { innerProducts, joinVectors, type ScaledMatrix, splitVectors } from "../../fem/products.js";
import { Cholesky } from "../../sparse/cholesky.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import { type JointPattern, jointAnalysis, jointPattern, scatterPriors } from "./joint-pattern.js";
import {
  type Conditions,
  type ObservationLayout,
  type Route,
  type RowReduction,
  replicateColumns,
} from "./observations.js";
import {
  addOuterProduct,
  interpolate,
  isSameRow,
  type PairEntries,
  pairEntries,
  quadraticForm,
  type SparseRows,
  spread,
} from "./sparse-rows.js";

/** Columns of values at a replicate's rows, smoothed by its field. */
export type Smoothed = Required<Pick<RowReduction, "fields" | "residuals">>;

/** All that determines a factor. */
interface Factorised {
  /** Each prior's shape, and its variance over the first's. */
  priors: number[];
  rows: Int32Array;
  /** The rows' precisions times the unit. */
  weights: Float64Array;
}

/** Drops the last 8 bits, so that ratios which differ by rounding alone come out equal. */
function coarsened(value: number): number {
  const spread = 257 * value;
  return spread - (spread - value);
}

/**
 * Integrates a replicate's field out through P = Q + AᵀWA. What is factorised is P times a unit, the first prior's
 * variance, so that scaling the field and the noise together leaves the factor as it is.
 */
export class SparseRoute implements Route {
  readonly joint: JointPattern;
  /** The floating-point work of one factorisation. */
  readonly cost: number;
  private readonly priors: readonly LatentPrior[];
  private readonly layout: ObservationLayout;
  private readonly entries: PairEntries;
  private readonly factor: Cholesky;
  /** P until it is factorised, and then P⁻¹. A new array in every sweep would keep the garbage collector busy. */
  private values: Float64Array | undefined;
  private inverse: Float64Array | null = null;
  private factorised: Factorised | null = null;
  private current: { conditions: Conditions; replicate: number; weights: Float64Array; unit: number } | null = null;

  /** `targets` are further rows whose variances will be asked for. */
  constructor(priors: readonly LatentPrior[], layout: ObservationLayout, targets: SparseRows[], threads: number) {
    this.priors = priors;
    this.layout = layout;
    this.joint = jointPattern(priors, [layout.basis, ...targets]);
    const analysis = jointAnalysis(this.joint, priors);
    this.cost = analysis.flops;
    this.factor = new Cholesky(analysis, { threads });
    this.entries = pairEntries(layout.basis, this.joint.pattern);
  }

  /** Makes the factor that of this replicate. */
  private select(conditions: Conditions, replicate: number): { weights: Float64Array; unit: number } {
    if (this.current?.conditions === conditions && this.current.replicate === replicate) return this.current;
    this.current = null;
    const { variance } = this.priors[0];
    const unit = variance * (conditions.fieldVariance?.[replicate] ?? 1);
    const { rows } = this.layout.replicates[replicate];
    const weights = new Float64Array(rows.length);
    for (let k = 0; k < rows.length; k++) weights[k] = coarsened(unit * conditions.precision[rows[k]]);
    const priors = this.priors.flatMap((prior) => [prior.shape, variance / prior.variance]);
    const wanted = { priors, rows, weights };
    if (!this.holds(wanted)) this.factorise(wanted);
    this.current = { conditions, replicate, weights, unit };
    return this.current;
  }

  private holds({ priors, rows, weights }: Factorised): boolean {
    const held = this.factorised;
    return (
      held?.rows.length === rows.length &&
      priors.every((value, k) => value === held.priors[k]) &&
      rows.every((row, k) => weights[k] === held.weights[k] && isSameRow(this.layout.basis, row, held.rows[k]))
    );
  }

  private factorise(wanted: Factorised): void {
    const { rows, weights } = wanted;
    this.factorised = null;
    this.inverse = null;
    this.values ??= new Float64Array(this.joint.pattern.rowIndex.length);
    scatterPriors(this.joint, this.priors, this.values);
    for (let k = 0; k < rows.length; k++)
      addOuterProduct(this.layout.basis, this.entries, rows[k], weights[k], this.values);
    this.factor.factorise(this.values);
    this.factorised = wanted;
  }

  smooth(conditions: Conditions, replicate: number, columns: readonly Float64Array[]): Smoothed {
    const { weights } = this.select(conditions, replicate);
    const { basis } = this.layout;
    const { rows } = this.layout.replicates[replicate];
    const { size } = this.joint.pattern;
    const loads = new Float64Array(size * columns.length);
    for (let c = 0; c < columns.length; c++) {
      const column = columns[c];
      for (let k = 0; k < rows.length; k++) spread(basis, rows[k], weights[k] * column[k], loads, c * size);
    }
    const fields = splitVectors(this.factor.solve(loads), columns.length);
    const residuals = splitVectors(joinVectors(columns), columns.length);
    for (let c = 0; c < columns.length; c++) {
      const [residual, field] = [residuals[c], fields[c]];
      for (let k = 0; k < rows.length; k++) residual[k] -= interpolate(basis, rows[k], field);
    }
    return { fields, residuals };
  }

  /** The Gram matrix is taken as RᵀWR + UᵀQU, a sum of squares, which keeps its digits when the noise is small. */
  reduce(conditions: Conditions, replicate: number): RowReduction {
    const { weights, unit } = this.select(conditions, replicate);
    const columns = replicateColumns(this.layout, this.layout.replicates[replicate].rows, conditions.values);
    const { fields, residuals } = this.smooth(conditions, replicate, columns);
    const gram = innerProducts(joinVectors(residuals), columns.length, weights);
    let logDeterminantRatio = -this.factor.logDeterminant();
    this.priors.forEach((prior, k) => {
      const share = this.priors[0].variance / prior.variance;
      const energies = prior.shapeEnergies(joinVectors(fields.map((field) => this.block(k, field))));
      for (let p = 0; p < gram.length; p++) gram[p] += share * energies[p];
      logDeterminantRatio += prior.shapeLogDeterminant() + prior.pattern.size * Math.log(share);
    });
    for (let p = 0; p < gram.length; p++) gram[p] /= unit;
    return { fields, residuals, gram, logDeterminantRatio };
  }

  /** Prior k's part of a vector over all vertices. */
  block(k: number, field: Float64Array): Float64Array {
    const first = this.joint.firstUnknown[k];
    return field.subarray(first, first + this.priors[k].pattern.size);
  }

  /** P⁻¹ on the joint pattern: the field's covariance given β. Not to be changed, and valid until the next factor. */
  covariance(conditions: Conditions, replicate: number): ScaledMatrix {
    const { unit } = this.select(conditions, replicate);
    this.inverse ??= this.factor.selectedInverse(this.values);
    return { values: this.inverse, factor: unit };
  }

  rowVariances(conditions: Conditions, replicate: number, out: Float64Array): void {
    const { values, factor } = this.covariance(conditions, replicate);
    const { basis, replicates } = this.layout;
    const { rows } = replicates[replicate];
    for (let k = 0; k < rows.length; k++) out[rows[k]] = factor * quadraticForm(basis, this.entries, rows[k], values);
  }

  /** P⁻¹b for vectors b laid end to end. */
  solve(conditions: Conditions, replicate: number, loads: Float64Array): Float64Array {
    const { unit } = this.select(conditions, replicate);
    const solved = this.factor.solve(loads);
    for (let j = 0; j < solved.length; j++) solved[j] *= unit;
    return solved;
  }

  /** Draws from N(0, P⁻¹), one for each vector of standard normals. */
  sample(conditions: Conditions, replicate: number, normals: Float64Array): Float64Array {
    const root = Math.sqrt(this.select(conditions, replicate).unit);
    const draws = this.factor.sample(normals);
    for (let j = 0; j < draws.length; j++) draws[j] *= root;
    return draws;
  }

  release(): void {
    this.current = null;
    this.factorised = null;
    this.inverse = null;
    this.factor.release();
  }
}
