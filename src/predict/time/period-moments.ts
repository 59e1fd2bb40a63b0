// The mean and covariance of all unknowns in one period. Given c they are Φc plus what is left of the passing field.

import type { JointPattern } from "../../model/system/joint-pattern.js";
import { quadraticForm } from "../../model/system/sparse-rows.js";
import type { Anchors } from "../../model/time/anchors.js";
import {
  counting,
  type Matrix,
  matrix,
  pairProducts,
  rowDot,
  rowOf,
  sandwichDiagonal,
  scaledBy,
  submatrix,
  timesTransposed,
  transposeOf,
} from "../../model/time/matrix.js";
import { pickRows, sparseTimes } from "../../model/time/row-products.js";
import type { TimePosterior } from "../../model/time/time-posterior.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";
import type { MeshMoments, Targets } from "../mesh-moments.js";
import { krigingWeights } from "./kriging.js";

export type PeriodLaw = Omit<MeshMoments, "weight" | "noiseVariance">;

/** Adds row a of A times row b of B at each entry of the pattern that joins the unknowns a and b of a list. */
function addProducts(
  { size, columnStart, rowIndex }: SymmetricPattern,
  unknowns: Int32Array,
  [a, b]: Matrix[],
  values: Float64Array,
): void {
  const rank = new Int32Array(size).fill(-1);
  for (let k = 0; k < unknowns.length; k++) rank[unknowns[k]] = k;
  const [entries, left, right] = [0, 1, 2].map(() => new Int32Array(rowIndex.length));
  let count = 0;
  for (const j of unknowns) {
    for (let p = columnStart[j]; p < columnStart[j + 1]; p++) {
      if (rank[rowIndex[p]] < 0) continue;
      entries[count] = p;
      left[count] = rank[j];
      right[count++] = rank[rowIndex[p]];
    }
  }
  const products = pairProducts(a, left.subarray(0, count), b, right.subarray(0, count));
  for (let k = 0; k < count; k++) values[entries[k]] += products[k];
}

/** Q⁻¹ − ZZᵀ for the anchors' priors, on the joint pattern. */
function remainderOf(anchors: Anchors, weights: Matrix, joint: JointPattern): Float64Array {
  const remainder = new Float64Array(joint.pattern.rowIndex.length);
  for (const member of anchors.members) {
    const places = joint.places?.[joint.firstUnknown.indexOf(member.first)];
    for (const [p, value] of member.factor().selectedInverse().entries())
      remainder[places ? places[p] : p] = member.prior.variance * value;
  }
  const unknowns = counting(weights.rows, anchors.members[0]?.first);
  addProducts(joint.pattern, unknowns, [scaledBy(weights, -1), weights], remainder);
  return remainder;
}

export class PeriodMoments {
  private readonly posterior: TimePosterior;
  private readonly weights: Matrix;
  /** Φ for the lasting unknowns, on the lasting anchors, and its product with Cov(c). */
  private readonly lasting: { loadings: Matrix; weighted: Matrix };
  private readonly remainders: Record<"passing" | "lasting", Float64Array>;
  /** The variance of the passing field in each period, in units of its prior's. */
  private readonly growth: Float64Array;

  constructor(posterior: TimePosterior) {
    const { passing, lasting, sparse, timeline } = posterior.parts;
    const { covariance } = posterior.shared;
    const ofLasting = krigingWeights(lasting);
    const loadings = scaledBy(timesTransposed(ofLasting, transposeOf(lasting.law().inverseRoot())), -1);
    const columns = submatrix(covariance, counting(covariance.rows), counting(lasting.count));
    this.posterior = posterior;
    this.weights = krigingWeights(passing);
    this.lasting = { loadings, weighted: timesTransposed(loadings, columns) };
    this.remainders = {
      passing: remainderOf(passing, this.weights, sparse.joint),
      lasting: remainderOf(lasting, ofLasting, sparse.joint),
    };
    const { carry, fresh } = timeline.steps(posterior.conditions.theta ?? {});
    this.growth = fresh.slice();
    for (let t = 1; t < fresh.length; t++) this.growth[t] += carry[t] ** 2 * this.growth[t - 1];
  }

  /** Φ and Φ·Cov(c) at some unknowns, on the columns of c that matter in this period. */
  private loadingsAt(t: number, passing: Matrix, response: Matrix, lastingRows: Int32Array) {
    const { periods, shared, parts } = this.posterior;
    const { active } = periods[t];
    const columns = Int32Array.from(new Set([...counting(parts.lasting.count), ...active]));
    const spread = matrix(columns.length, response.columns);
    for (const [k, column] of active.entries()) rowOf(spread, columns.indexOf(column)).set(rowOf(response, k));
    const own = timesTransposed(passing, spread);
    const [loadings, weighted] = [0, 1].map(() => matrix(own.rows + lastingRows.length, columns.length));
    loadings.values.set(own.values);
    for (const [k, row] of lastingRows.entries()) rowOf(loadings, own.rows + k).set(rowOf(this.lasting.loadings, row));
    weighted.values.set(timesTransposed(own, submatrix(shared.covariance, columns, columns)).values);
    weighted.values.set(submatrix(this.lasting.weighted, lastingRows, columns).values, own.values.length);
    return { columns, loadings, weighted };
  }

  /** The passing field at some places in period t, given c: its mean per unit of c's active columns, and its variance. */
  passingAt(t: number, { basis, entries }: Targets): { loadings: Matrix; variance: Float64Array } {
    const { weights, remainders, growth } = this;
    const { response, covariance } = this.posterior.route.state(t);
    const seen = sparseTimes(
      pickRows(basis, counting(basis.count), (j) => (j < weights.rows ? j : -1)),
      weights,
    );
    return {
      loadings: timesTransposed(seen, response),
      variance: sandwichDiagonal(seen, covariance).map(
        (own, i) => own + growth[t] * quadraticForm(basis, entries, i, remainders.passing),
      ),
    };
  }

  /** Only the `needed` unknowns, which are in rising order, get values. The period's spread multiplies them, unless another is given. */
  at(replicate: number, needed: Int32Array, given?: number): PeriodLaw {
    const { parts, route, shared } = this.posterior;
    const { pattern } = parts.sparse.joint;
    const { size, columnStart, rowIndex } = pattern;
    const t = parts.timeline.order.indexOf(replicate);
    const spread = given ?? this.posterior.spreadAt(t);
    const passingRows = needed.filter((j) => j < this.weights.rows);
    const passing = submatrix(this.weights, passingRows);
    const { response, covariance } = route.state(t);
    const lastingRows = needed.subarray(passing.rows).map((j) => j - this.weights.rows);
    const { columns, loadings, weighted } = this.loadingsAt(t, passing, response, lastingRows);
    const uncertain = timesTransposed(passing, covariance);
    const mean = matrix(
      1,
      columns.length,
      new Float64Array(columns).map((k) => shared.mean[k]),
    );
    const index = parts.layout.replicates[replicate].coefficients.map((k) => parts.lasting.count + k);
    const law = {
      fieldMean: new Float64Array(size),
      fieldCovariance: new Float64Array(rowIndex.length),
      cross: Array.from(index, () => new Float64Array(size)),
      coefficientMean: new Float64Array(index).map((k) => -shared.mean[k]),
      coefficientCovariance: submatrix(shared.covariance, index, index).values,
    };
    const ofCoefficients = index.map((k) => columns.indexOf(k));
    const { fieldCovariance } = law;
    addProducts(pattern, passingRows, [uncertain, passing], fieldCovariance);
    addProducts(pattern, needed, [weighted, loadings], fieldCovariance);
    for (const [a, j] of needed.entries()) {
      law.fieldMean[j] = spread * rowDot(loadings, a, mean, 0);
      for (const [c, k] of ofCoefficients.entries())
        law.cross[c][j] = -spread * weighted.values[a * columns.length + k];
      for (let p = columnStart[j]; p < columnStart[j + 1]; p++) {
        const left = this.growth[t] * this.remainders.passing[p] + this.remainders.lasting[p];
        fieldCovariance[p] = spread * spread * (fieldCovariance[p] + left);
      }
    }
    return law;
  }
}
