import type { Mesh } from "../../../mesh/mesh.js";
import { anisotropyTensor, tensorDerivatives, type Vector } from "../../../priors/anisotropy.js";
import type { FiniteElements } from "../../fem/elements.js";
import { operatorSlopes, operatorValues } from "../../fem/operator.js";
import { symmetricProduct } from "../../fem/precision.js";
import type { Theta } from "../model-data.js";
import { elementsOf } from "./mesh-structure.js";

/**
 * The SPDE's operator K = diag(c) + G on a mesh's vertex pattern, at its current parameters. The lumped mass
 * c_j = exp(logMass) · massShape[j] sets the variance of the Gaussian driving noise.
 */
export interface Operator {
  readonly mesh: Mesh;
  /** The order of every list of slopes. */
  readonly parameterNames: readonly string[];
  /** K's lower triangle. */
  readonly values: Float64Array;
  /** A new array whenever it changes. */
  readonly massShape: Float64Array;
  readonly logMass: number;
  readonly logMassSlopes: readonly number[];
  /** Moves to new parameters, and tells whether K changed. */
  update(theta: Theta): boolean;
  /** The slopes of Σ_p M_p K_p, where each value off the diagonal counts `offDiagonal` times: with 2, of tr(MK). */
  pullBack(matrix: Float64Array, offDiagonal: number): number[];
  /** ∂K times some vectors laid end to end, for each parameter. */
  slopeProducts(vectors: Float64Array): Float64Array[];
}

/** Constant κ and H, for which K is a sum of three fixed matrices and the mass. */
export class StationaryOperator implements Operator {
  readonly mesh: Mesh;
  readonly parameterNames: readonly string[];
  readonly values: Float64Array;
  readonly massShape: Float64Array;
  readonly logMassSlopes = [2, 0, 0];
  logMass = Number.NaN;
  private readonly elements: FiniteElements;
  private kappa = Number.NaN;
  private v: Vector = [0, 0];

  /** `parameterNames` are those of log κ, v1 and v2. */
  constructor(mesh: Mesh, parameterNames: readonly string[], elements: FiniteElements = elementsOf(mesh)) {
    this.mesh = mesh;
    this.parameterNames = parameterNames;
    this.elements = elements;
    this.massShape = elements.drivenArea;
    this.values = new Float64Array(elements.pattern.rowIndex.length);
  }

  update(theta: Theta): boolean {
    const [logKappa, v1, v2] = this.parameterNames.map((name) => theta[name]);
    const kappa = Math.exp(logKappa);
    this.logMass = 2 * logKappa;
    if (kappa === this.kappa && v1 === this.v[0] && v2 === this.v[1]) return false;
    [this.kappa, this.v] = [kappa, [v1, v2]];
    operatorValues(this.elements, kappa, anisotropyTensor(this.v), this.values);
    return true;
  }

  pullBack(matrix: Float64Array, offDiagonal: number): number[] {
    const [mass, xx, xy, yy] = operatorSlopes(this.elements, matrix, offDiagonal);
    const byV = tensorDerivatives(this.v).map((slope) => slope.xx * xx + slope.xy * xy + slope.yy * yy);
    return [2 * this.kappa ** 2 * mass, ...byV];
  }

  slopeProducts(vectors: Float64Array): Float64Array[] {
    return [
      operatorValues(this.elements, Math.SQRT2 * this.kappa, { xx: 0, xy: 0, yy: 0 }),
      ...tensorDerivatives(this.v).map((slope) => operatorValues(this.elements, 0, slope)),
    ].map((slope) => symmetricProduct(this.elements.pattern, slope, vectors));
  }
}
