import type { Mesh } from "../../../mesh/mesh.js";
import { anisotropyTensor, tensorDerivatives, type Vector } from "../../../priors/anisotropy.js";
import type { FiniteElements } from "../../fem/elements.js";
import { operatorSlopes, operatorValues } from "../../fem/operator.js";
import { precisionAdjoint, precisionValues, type SquaredPattern, symmetricProduct } from "../../fem/precision.js";
import { innerProducts, joinVectors, splitVectors } from "../../fem/products.js";
import { dot } from "../../numeric/statistics.js";
import { Cholesky } from "../../sparse/index.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";
import { fieldParameterNames, type Theta } from "../theta.js";
import type { LatentPrior } from "./latent-prior.js";
import { elementsOf, oncePerMesh, operatorAnalysisOf, squaredOf } from "./mesh-structure.js";

/** The variances of the driving noise, up to a factor, in the forms that are needed. */
interface Driving {
  variances: Float64Array;
  weights: Float64Array;
  logSum: number;
}

function drivingOf(variances: Float64Array): Driving {
  const weights = new Float64Array(variances.length);
  let logSum = 0;
  for (let j = 0; j < variances.length; j++) {
    weights[j] = 1 / variances[j];
    logSum += Math.log(variances[j]);
  }
  return { variances, weights, logSum };
}

const gaussianDrivingOf = oncePerMesh((mesh) => drivingOf(elementsOf(mesh).area));

/** The SPDE field K u = w, with w_j ~ N(0, s_j) independent, so Q = K diag(1/s) K. */
export class MaternField implements LatentPrior {
  readonly mesh: Mesh;
  readonly elements: FiniteElements;
  readonly pattern: SymmetricPattern;
  readonly parameterNames: readonly string[];
  readonly solveCost: number;
  shape = 0;
  /** s is this times `driving.variances`. */
  variance = 1;
  private driving: Driving;
  private readonly squared: SquaredPattern;
  private readonly factor: Cholesky;
  private readonly operator: Float64Array;
  private operatorLogDeterminant = 0;
  private operatorInverse: Float64Array | null = null;
  private precision: { shape: number; values: Float64Array } | undefined;
  private kappa = Number.NaN;
  private v: Vector = [0, 0];

  /** `scale` is 0 for the main field and 1 for the broad one. */
  constructor(mesh: Mesh, scale: number, threads: number) {
    this.mesh = mesh;
    this.elements = elementsOf(mesh);
    this.squared = squaredOf(mesh);
    this.pattern = this.squared.pattern;
    this.parameterNames = fieldParameterNames(scale);
    const analysis = operatorAnalysisOf(mesh);
    this.factor = new Cholesky(analysis, { threads });
    this.solveCost = 4 * analysis.factorEntries;
    this.operator = new Float64Array(this.elements.pattern.rowIndex.length);
    this.driving = gaussianDrivingOf(mesh);
  }

  /** Moves to new parameters. `driving` replaces the Gaussian driving variances s_j = 4π σ² κ² area_j. */
  update(theta: Theta, driving?: Float64Array): void {
    const [logKappa, v1, v2, logSigma] = this.parameterNames.map((name) => theta[name]);
    const kappa = Math.exp(logKappa);
    if (kappa !== this.kappa || v1 !== this.v[0] || v2 !== this.v[1]) {
      this.kappa = Number.NaN;
      this.shape++;
      this.operatorInverse = null;
      this.v = [v1, v2];
      operatorValues(this.elements, kappa, anisotropyTensor(this.v), this.operator);
      this.factor.factorise(this.operator);
      this.operatorLogDeterminant = this.factor.logDeterminant();
      this.kappa = kappa;
    }
    const next = driving ? drivingOf(driving) : gaussianDrivingOf(this.mesh);
    if (next !== this.driving) this.shape++;
    this.driving = next;
    this.variance = driving ? 1 : 4 * Math.PI * Math.exp(2 * (logSigma + logKappa));
  }

  shapePrecision(): Float64Array {
    if (this.precision?.shape !== this.shape) {
      const values = precisionValues(this.squared, this.operator, this.driving.weights, this.precision?.values);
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

  /** The driving noise w = Ku. */
  drivingNoise(field: Float64Array): Float64Array {
    return symmetricProduct(this.elements.pattern, this.operator, field);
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

  /** count · (tr(K⁻¹∂K) − ½ Σ ∂log s_j) − ½ tr(M ∂Q), where ∂log s_j = 2 for log κ and log σ. */
  gradient(secondMoment: Float64Array, count: number): number[] {
    this.operatorInverse ??= this.factor.selectedInverse();
    const adjoint = precisionAdjoint(this.squared, this.operator, this.driving.weights, secondMoment);
    const byQuadratic = operatorSlopes(this.elements, adjoint, 1);
    const byDeterminant = operatorSlopes(this.elements, this.operatorInverse, 2);
    const [mass, xx, xy, yy] = byDeterminant.map((slope, k) => count * slope - byQuadratic[k] / this.variance);
    // K is linear in its four coefficients, so their slopes add up to the slope for scaling it.
    const { xx: hxx, xy: hxy, yy: hyy } = anisotropyTensor(this.v);
    const energy = dot(byQuadratic, [this.kappa ** 2, hxx, hxy, hyy]) / this.variance;
    const byScale = energy - count * this.pattern.size;
    const [byV1, byV2] = tensorDerivatives(this.v).map((slope) => slope.xx * xx + slope.xy * xy + slope.yy * yy);
    return [2 * this.kappa ** 2 * mass + byScale, byV1, byV2, byScale];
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
    const both = joinVectors([weighted, field]);
    const products = [
      operatorValues(this.elements, Math.SQRT2 * this.kappa, { xx: 0, xy: 0, yy: 0 }),
      ...tensorDerivatives(this.v).map((slope) => operatorValues(this.elements, 0, slope)),
    ].map((slope) => symmetricProduct(this.elements.pattern, slope, both));
    const loads = this.factor.solve(joinVectors(products.map((product) => product.subarray(0, size))));
    splitVectors(loads, 3).forEach((load, k) => {
      const product = products[k];
      for (let j = 0; j < size; j++) load[j] = -product[size + j] - variances[j] * load[j];
    });
    const [byKappa, byV1, byV2] = splitVectors(this.factor.solve(loads), 3);
    for (let j = 0; j < size; j++) byKappa[j] += byScale[j];
    return [byKappa, byV1, byV2, byScale];
  }

  release(): void {
    this.kappa = Number.NaN;
    this.factor.release();
  }
}
