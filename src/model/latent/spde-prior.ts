import type { Mesh } from "../../../mesh/mesh.js";
import { precisionAdjoint, precisionValues, type SquaredPattern, symmetricProduct } from "../../fem/precision.js";
import { innerProducts, joinVectors, splitVectors } from "../../fem/products.js";
import { dot } from "../../numeric/statistics.js";
import { Cholesky } from "../../sparse/cholesky.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";
import type { Theta } from "../model-data.js";
import type { LatentPrior } from "./latent-prior.js";
import { elementsOf, operatorAnalysisOf, squaredOf } from "./mesh-structure.js";
import type { Operator } from "./operator.js";

/** The variances of the driving noise, up to a factor, in the forms that are needed. */
interface Driving {
  variances: Float64Array;
  weights: Float64Array;
  logSum: number;
}

const drivings = new WeakMap<Float64Array, Driving>();

/** An array of variances must not be changed once it has been used. */
function drivingOf(variances: Float64Array): Driving {
  const known = drivings.get(variances);
  if (known) return known;
  const driving = { variances, weights: new Float64Array(variances.length), logSum: 0 };
  for (let j = 0; j < variances.length; j++) {
    driving.weights[j] = 1 / variances[j];
    driving.logSum += Math.log(variances[j]);
  }
  drivings.set(variances, driving);
  return driving;
}

/** The SPDE field K u = w, with w_j ~ N(0, s_j) independent, so Q = K diag(1/s) K. */
export class SpdePrior implements LatentPrior {
  readonly mesh: Mesh;
  readonly operator: Operator;
  readonly pattern: SymmetricPattern;
  /** The operator's, and then that of log σ. */
  readonly parameterNames: readonly string[];
  readonly solveCost: number;
  shape = 0;
  /** s is this times `driving.variances`. */
  variance = 1;
  private driving: Driving;
  private readonly squared: SquaredPattern;
  private readonly factor: Cholesky;
  private isFactorised = false;
  private operatorLogDeterminant = 0;
  private operatorInverse: Float64Array | null = null;
  private precision: { shape: number; values: Float64Array } | undefined;

  constructor(operator: Operator, logSigmaName: string, threads: number) {
    this.mesh = operator.mesh;
    this.operator = operator;
    this.squared = squaredOf(this.mesh);
    this.pattern = this.squared.pattern;
    this.parameterNames = [...operator.parameterNames, logSigmaName];
    const analysis = operatorAnalysisOf(this.mesh);
    this.factor = new Cholesky(analysis, { threads });
    this.solveCost = 4 * analysis.factorEntries;
    this.driving = drivingOf(operator.massShape);
  }

  /** Moves to new parameters. `driving` replaces the Gaussian driving variances s_j = 4π σ² c_j. */
  update(theta: Theta, driving?: Float64Array): void {
    const { operator } = this;
    if (operator.update(theta) || !this.isFactorised) {
      this.isFactorised = false;
      this.shape++;
      this.operatorInverse = null;
      this.factor.factorise(operator.values);
      this.operatorLogDeterminant = this.factor.logDeterminant();
      this.isFactorised = true;
    }
    const next = drivingOf(driving ?? operator.massShape);
    if (next !== this.driving) this.shape++;
    this.driving = next;
    const logSigma = theta[this.parameterNames[operator.parameterNames.length]];
    this.variance = driving ? 1 : 4 * Math.PI * Math.exp(2 * logSigma + operator.logMass);
  }

  shapePrecision(): Float64Array {
    if (this.precision?.shape !== this.shape) {
      const values = precisionValues(this.squared, this.operator.values, this.driving.weights, this.precision?.values);
      this.precision = { shape: this.shape, values };
    }
    return this.precision.values;
  }

  shapeLogDeterminant(): number {
    return 2 * this.operatorLogDeterminant - this.driving.logSum;
  }

  shapeEnergies(fields: Float64Array): Float64Array {
    return innerProducts(this.drivingNoise(fields), fields.length / this.pattern.size, this.driving.weights);
  }

  shapeCovariances(loads: Float64Array): Float64Array {
    return innerProducts(this.factor.solve(loads), loads.length / this.pattern.size, this.driving.variances);
  }

  shapeSolve(loads: Float64Array): Float64Array {
    const { variances } = this.driving;
    return this.solve(this.solve(loads).map((value, p) => value * variances[p % variances.length]));
  }

  /** K⁻¹b for vectors b laid end to end. */
  protected solve(loads: Float64Array): Float64Array {
    return this.factor.solve(loads);
  }

  /** K⁻¹ on K's pattern. */
  protected selectedInverse(): Float64Array {
    this.operatorInverse ??= this.factor.selectedInverse();
    return this.operatorInverse;
  }

  /** The driving noise w = Ku. */
  drivingNoise(field: Float64Array): Float64Array {
    return symmetricProduct(elementsOf(this.mesh).pattern, this.operator.values, field);
  }

  /** √s ⊙ K⁻¹b for vectors b laid end to end; the results' inner products are bᵀQ⁻¹b′. */
  whitenLoads(loads: Float64Array): Float64Array {
    const { variances } = this.driving;
    const solved = this.factor.solve(loads);
    for (let j = 0; j < variances.length; j++) {
      const root = Math.sqrt(this.variance * variances[j]);
      for (let p = j; p < solved.length; p += variances.length) solved[p] *= root;
    }
    return solved;
  }

  /** count · (tr(K⁻¹∂K) − ½ Σ ∂log s_j) − ½ tr(M ∂Q), where ∂log s_j is the same at every vertex. */
  gradient(secondMoment: Float64Array, count: number): number[] {
    const { operator, variance } = this;
    const adjoint = precisionAdjoint(this.squared, operator.values, this.driving.weights, secondMoment);
    const [byQuadratic, byDeterminant] = [operator.pullBack(adjoint, 1), operator.pullBack(this.selectedInverse(), 2)];
    // Q is quadratic in K, so the adjoint's product with K is tr(MQ).
    const byScale = dot(adjoint, operator.values) / variance - count * this.pattern.size;
    const byOperator = byDeterminant.map(
      (slope, k) => count * slope - byQuadratic[k] / variance + (operator.logMassSlopes[k] * byScale) / 2,
    );
    return [...byOperator, byScale];
  }

  /** −K⁻¹(s K⁻¹ ∂K (Ku/s) + ∂K u) + u ∂log s. */
  sensitivities(field: Float64Array): Float64Array[] {
    const { size } = this.pattern;
    const { variances, weights } = this.driving;
    const weighted = this.drivingNoise(field);
    const byScale = new Float64Array(size);
    for (let j = 0; j < size; j++) {
      weighted[j] *= weights[j];
      byScale[j] = 2 * field[j];
    }
    const products = this.operator.slopeProducts(joinVectors([weighted, field]));
    const loads = this.factor.solve(joinVectors(products.map((product) => product.subarray(0, size))));
    splitVectors(loads, products.length).forEach((load, k) => {
      const product = products[k];
      for (let j = 0; j < size; j++) load[j] = -product[size + j] - variances[j] * load[j];
    });
    const byOperator = splitVectors(this.factor.solve(loads), products.length);
    byOperator.forEach((sensitivity, k) => {
      const slope = this.operator.logMassSlopes[k];
      if (slope !== 0) for (let j = 0; j < size; j++) sensitivity[j] += slope * field[j];
    });
    return [...byOperator, byScale];
  }

  release(): void {
    this.isFactorised = false;
    this.factor.release();
  }
}
