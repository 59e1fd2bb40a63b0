import { AnisofieldError } from "../../base/errors.js";
import { joinVectors, type ScaledMatrix, splitVectors, withRankOnes } from "../../fem/products.js";
import { denseCholesky, invertFactored, solveLowerTransposed } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import { type CoefficientPosterior, integrateCoefficients } from "./coefficients.js";
import {
  type Conditions,
  type ObservationLayout,
  type Route,
  type RowReduction,
  replicateColumns,
} from "./observations.js";
import type { SparseRoute } from "./sparse-route.js";
import { interpolate } from "./sparse-rows.js";

/** Independent normal laws, one for each row. */
export interface Marginals {
  mean: Float64Array;
  variance: Float64Array;
}

/** One replicate's posterior, as u = mean + N(0, covariance) + Σ_k fieldLoadings[k]·z_k and β = mean + L z. */
export interface ReplicateLaw extends CoefficientLaw {
  fieldMean: Float64Array;
  fieldLoadings: Float64Array[];
}

interface CoefficientLaw {
  coefficientMean: Float64Array;
  /** L, lower triangular and row-major. */
  coefficientRoot: Float64Array;
}

export interface LatentDraw {
  field: Float64Array;
  /** One for each column of the design. */
  coefficients: Float64Array;
}

/** What a posterior needs of its system. */
export interface SystemParts {
  readonly priors: readonly LatentPrior[];
  readonly layout: ObservationLayout;
  readonly sparse: SparseRoute;
}

/** What a posterior offers whose replicates depend on each other. Its vectors run over all rows. */
export interface Joined {
  /** The order of `directions`. */
  readonly parameterNames: string[];
  gradient(): Record<string, number>;
  scaleGradient(replicate: number): number;
  directions(): Float64Array[];
  /** What the fields leave of each vector, given the coefficients. */
  left(vectors: readonly Float64Array[]): Float64Array[];
}

/** Rounding can take w·V to 1 when the noise is negligible. */
const LEAST_UNEXPLAINED = 1e-12;

/** The Gaussian posterior of fields and coefficients under one set of conditions. */
export class Posterior {
  readonly system: SystemParts;
  readonly conditions: Conditions;
  readonly reductions: RowReduction[] = [];
  readonly coefficients: CoefficientPosterior;
  readonly logLikelihood: number;
  readonly joined?: Joined;
  /** A_i P⁻¹ A_iᵀ, the variance at each row given β. */
  private readonly givenCoefficients: Float64Array | null;
  /** Σ_r P_r⁻¹ / fieldVariance_r, gathered on the way when there are several replicates, so that none is factorised twice. */
  private covarianceSum: Float64Array | null = null;
  private coefficientInverse: Float64Array | null = null;
  private readonly coefficientLaws: CoefficientLaw[] = [];
  private readonly laws: ReplicateLaw[] = [];

  /** `varianceRoute` is the way to the rows' variances, or null if they are not wanted. A joined posterior comes `solved`. */
  constructor(system: SystemParts, conditions: Conditions, varianceRoute: Route | null, solved?: CoefficientPosterior) {
    this.system = system;
    this.conditions = conditions;
    const { sparse, layout } = system;
    const route = varianceRoute ?? sparse;
    const variances = varianceRoute && new Float64Array(layout.basis.count);
    for (let r = 0; !solved && r < layout.replicates.length; r++) {
      this.reductions.push(route.reduce(conditions, r));
      if (variances) route.rowVariances(conditions, r, variances);
      if (varianceRoute === sparse && layout.replicates.length > 1) this.addCovariance(r);
    }
    this.givenCoefficients = variances;
    this.coefficients = solved ?? integrateCoefficients(layout, conditions, this.reductions);
    this.logLikelihood = this.coefficients.logLikelihood;
  }

  /** P⁻¹ / fieldVariance. */
  private scaledCovariance(replicate: number): ScaledMatrix {
    const { values, factor } = this.system.sparse.covariance(this.conditions, replicate);
    return { values, factor: factor / (this.conditions.fieldVariance?.[replicate] ?? 1) };
  }

  private addCovariance(replicate: number): void {
    const { values, factor } = this.scaledCovariance(replicate);
    this.covarianceSum ??= new Float64Array(values.length);
    const sum = this.covarianceSum;
    for (let p = 0; p < sum.length; p++) sum[p] += factor * values[p];
  }

  /** The dense route leaves the fields on the vertices until they are asked for. */
  private fieldsOf(replicate: number): Float64Array[] {
    const { sparse, layout } = this.system;
    const { conditions, reductions } = this;
    const { rows } = layout.replicates[replicate];
    reductions[replicate].fields ??= sparse.smooth(
      conditions,
      replicate,
      replicateColumns(layout, rows, conditions.values),
    ).fields;
    return reductions[replicate].fields;
  }

  /** The posterior covariance of all coefficients, row-major. */
  coefficientCovariance(): Float64Array {
    const { precisionFactor, mean } = this.coefficients;
    this.coefficientInverse ??= invertFactored(precisionFactor, mean.length);
    return this.coefficientInverse;
  }

  private coefficientLaw(replicate: number): CoefficientLaw {
    if (this.coefficientLaws[replicate]) return this.coefficientLaws[replicate];
    const { columns, replicates } = this.system.layout;
    const index = replicates[replicate].coefficients;
    const all = this.coefficientCovariance();
    const count = this.coefficients.mean.length;
    const own = new Float64Array(columns * columns);
    const coefficientMean = new Float64Array(columns);
    for (let a = 0; a < columns; a++) {
      coefficientMean[a] = this.coefficients.mean[index[a]];
      for (let b = 0; b < columns; b++) own[a * columns + b] = all[index[a] * count + index[b]];
    }
    const coefficientRoot = this.conditions.holdsCoefficients ? own.fill(0) : denseCholesky(own, columns);
    if (!coefficientRoot)
      throw new AnisofieldError("not-positive-definite", "The coefficients' covariance is singular.");
    this.coefficientLaws[replicate] = { coefficientMean, coefficientRoot };
    return this.coefficientLaws[replicate];
  }

  law(replicate: number): ReplicateLaw {
    if (this.laws[replicate]) return this.laws[replicate];
    const { coefficientMean, coefficientRoot } = this.coefficientLaw(replicate);
    const fields = this.fieldsOf(replicate);
    this.laws[replicate] = {
      coefficientMean,
      coefficientRoot,
      fieldMean: lessColumns(fields, coefficientMean, 1),
      fieldLoadings: rootColumns(coefficientRoot, coefficientMean.length).map((column) =>
        lessColumns(fields, column, 0),
      ),
    };
    return this.laws[replicate];
  }

  /** y − E[η] for the replicate's rows, where η = Xβ + Au. */
  residuals(replicate: number): Float64Array {
    return lessColumns(this.reductions[replicate].residuals, this.coefficientLaw(replicate).coefficientMean, 1);
  }

  /** E[Au] at the replicate's rows. */
  latentAtRows(replicate: number): Float64Array {
    const { basis, replicates } = this.system.layout;
    const { fieldMean } = this.law(replicate);
    return Float64Array.from(replicates[replicate].rows, (row) => interpolate(basis, row, fieldMean));
  }

  /** How η at the replicate's rows moves with each z_k of its law, up to sign. */
  rowLoadings(replicate: number): Float64Array[] {
    const { residuals } = this.reductions[replicate];
    const columns = rootColumns(this.coefficientLaw(replicate).coefficientRoot, residuals.length - 1);
    return columns.map((column) => lessColumns(residuals, column, 0));
  }

  varianceGivenCoefficients(): Float64Array {
    if (!this.givenCoefficients) throw new Error("This posterior was computed without variances.");
    return this.givenCoefficients;
  }

  /** The law of η at every row, given all the data. */
  marginals(): Marginals {
    const variance = this.varianceGivenCoefficients().slice();
    const mean = new Float64Array(variance.length);
    const { values } = this.conditions;
    this.system.layout.replicates.forEach(({ rows }, r) => {
      const residuals = this.residuals(r);
      for (let k = 0; k < rows.length; k++) mean[rows[k]] = values[rows[k]] - residuals[k];
      for (const loading of this.rowLoadings(r)) {
        for (let k = 0; k < rows.length; k++) variance[rows[k]] += loading[k] * loading[k];
      }
    });
    return { mean, variance };
  }

  /** The law of η at every row, given the other rows: mean y − r/(1 − wV), variance V/(1 − wV). */
  leaveOneOut(): Marginals {
    const { mean, variance } = this.marginals();
    const { values, precision } = this.conditions;
    for (let i = 0; i < mean.length; i++) {
      const unexplained = Math.max(1 - precision[i] * variance[i], LEAST_UNEXPLAINED);
      mean[i] = values[i] - (values[i] - mean[i]) / unexplained;
      variance[i] /= unexplained;
    }
    return { mean, variance };
  }

  /** Σ_r E[u_r u_rᵀ] / fieldVariance_r, on the joint pattern. */
  secondMoment(): Float64Array {
    const { sparse, layout } = this.system;
    const { replicates } = layout;
    if (replicates.length > 1 && !this.covarianceSum) {
      for (let r = 0; r < replicates.length; r++) {
        this.addCovariance(r);
        this.fieldsOf(r);
      }
    }
    let moment = this.covarianceSum ? { values: this.covarianceSum, factor: 1 } : this.scaledCovariance(0);
    for (let r = 0; r < replicates.length; r++) {
      const { fieldMean, fieldLoadings } = this.law(r);
      const amount = 1 / (this.conditions.fieldVariance?.[r] ?? 1);
      const vectors = joinVectors([fieldMean, ...fieldLoadings]);
      moment = { values: withRankOnes(sparse.joint.pattern, moment, vectors, amount), factor: 1 };
    }
    return moment.values;
  }

  /** A draw of all coefficients, for `drawReplicate`. */
  drawCoefficients(random: Random): Float64Array {
    const { mean, precisionFactor } = this.coefficients;
    return solveLowerTransposed(precisionFactor, random.normals(mean.length)).map((value, k) => value + mean[k]);
  }

  /** A draw of one replicate's field, given a draw of all coefficients. */
  drawReplicate(replicate: number, allCoefficients: Float64Array, random: Random): LatentDraw {
    const { sparse, layout } = this.system;
    const coefficients = Float64Array.from(layout.replicates[replicate].coefficients, (k) => allCoefficients[k]);
    const field = lessColumns(this.fieldsOf(replicate), coefficients, 1);
    const deviation = sparse.sample(this.conditions, replicate, random.normals(field.length));
    for (let j = 0; j < field.length; j++) field[j] += deviation[j];
    return { field, coefficients };
  }
}

/** lastWeight · the last vector − Σ_c weights[c] · vector c. */
function lessColumns(vectors: readonly Float64Array[], weights: Float64Array, lastWeight: 0 | 1): Float64Array {
  const last = vectors[weights.length];
  const result = lastWeight === 1 ? last.slice() : new Float64Array(last.length);
  for (let c = 0; c < weights.length; c++) {
    const vector = vectors[c];
    const weight = weights[c];
    if (weight !== 0) for (let i = 0; i < result.length; i++) result[i] -= weight * vector[i];
  }
  return result;
}

function rootColumns(root: Float64Array, size: number): Float64Array[] {
  const columns = splitVectors(new Float64Array(size * size), size);
  for (let c = 0; c < size; c++) for (let k = 0; k < size; k++) columns[k][c] = root[c * size + k];
  return columns;
}
