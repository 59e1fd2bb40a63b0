import { precisionAdjoint } from "../../fem/precision.js";
import { joinVectors, splitVectors } from "../../fem/products.js";
import { squaredOf } from "./mesh-structure.js";
import { SpdePrior } from "./spde-prior.js";
import { SHAPE_SURFACES, type ShapeSurface, type ShapeValues, type VaryingOperator } from "./varying-operator.js";

/** One surface, and how far it moves at each vertex. */
export interface ShapeChange {
  surface: ShapeSurface;
  change: Float64Array;
}

/** A prior whose range and anisotropy may move at each vertex. */
export type BendablePrior = Pick<VaryingPrior, "localGradient" | "localSensitivities">;

/** A Gaussian SPDE field with its slopes in the local range and anisotropy. The driving variances go as 1/range². */
export class VaryingPrior extends SpdePrior {
  declare readonly operator: VaryingOperator;

  /** E[(Ku)_j²] at each vertex, given E[uuᵀ] on Q's pattern. */
  private drivingSquares(secondMoment: Float64Array): Float64Array {
    const { rowStart, operatorEntry, pairEntry } = squaredOf(this.mesh);
    const { values } = this.operator;
    const squares = new Float64Array(this.pattern.size);
    for (let j = 0, pair = 0; j < squares.length; j++) {
      for (let a = rowStart[j], end = rowStart[j + 1]; a < end; a++) {
        let row = values[operatorEntry[a]] * secondMoment[pairEntry[pair++]];
        for (let b = a + 1; b < end; b++) row += 2 * values[operatorEntry[b]] * secondMoment[pairEntry[pair++]];
        squares[j] += values[operatorEntry[a]] * row;
      }
    }
    return squares;
  }

  /** `gradient`, for each surface at each vertex. */
  localGradient(secondMoment: Float64Array, count: number): ShapeValues {
    const { operator, variance } = this;
    const weights = operator.massShape.map((mass) => 1 / (variance * mass));
    const adjoint = precisionAdjoint(squaredOf(this.mesh), operator.values, weights, secondMoment);
    const byQuadratic = operator.localPullBack(adjoint, 1);
    const slopes = operator.localPullBack(this.selectedInverse(), 2);
    for (const surface of SHAPE_SURFACES)
      slopes[surface] = slopes[surface].map((slope, j) => count * slope - byQuadratic[surface][j]);
    this.drivingSquares(secondMoment).forEach((square, j) => {
      slopes.range[j] += count - square * weights[j];
    });
    return slopes;
  }

  /** `sensitivities` for local changes: −K⁻¹(s K⁻¹ ∂K (Ku/s) + ∂K u − Ku ∂log s). */
  localSensitivities(field: Float64Array, changes: readonly ShapeChange[]): Float64Array[] {
    const { operator } = this;
    const { massShape } = operator;
    const { size } = this.pattern;
    const noise = this.drivingNoise(field);
    const both = joinVectors([noise.map((value, j) => value / massShape[j]), field]);
    const products = changes.map(({ surface, change }) => operator.localProducts(surface, change, both));
    const loads = this.solve(joinVectors(products.map((product) => product.subarray(0, size))));
    splitVectors(loads, changes.length).forEach((load, k) => {
      const [{ surface, change }, product] = [changes[k], products[k]];
      const massSlope = surface === "range" ? -2 : 0;
      for (let j = 0; j < size; j++)
        load[j] = massSlope * change[j] * noise[j] - product[size + j] - massShape[j] * load[j];
    });
    return splitVectors(this.solve(loads), changes.length);
  }
}
