import type { VaryingOperator } from "../varying-operator.js";
import type { BendablePrior, ShapeChange } from "../varying-prior.js";
import { FractionalPrior } from "./prior.js";

/** A term of a field of any smoothness, with its slopes in the local range and anisotropy. The mass goes as 1/range². */
export class VaryingFractionalPrior extends FractionalPrior implements BendablePrior {
  declare readonly operator: VaryingOperator;

  localGradient(secondMoment: Float64Array, count: number): ReturnType<BendablePrior["localGradient"]> {
    const { operator, logMass } = this.adjoint(secondMoment, count);
    const slopes = this.operator.localPullBack(operator, 1);
    return { ...slopes, range: slopes.range.map((slope, j) => slope - 2 * logMass[j]) };
  }

  localSensitivities(field: Float64Array, changes: readonly ShapeChange[]): Float64Array[] {
    return this.sensitivitiesTo(field, (vectors) =>
      changes.map(({ surface, change }) => ({
        products: this.operator.localProducts(surface, change, vectors),
        ...(surface === "range" && { logMass: change.map((own) => -2 * own) }),
      })),
    );
  }
}
