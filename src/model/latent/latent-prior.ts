import type { Mesh } from "../../../mesh/mesh.js";
import type { Bounds } from "../../geo/polygon.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";

/**
 * A centred Gaussian prior N(0, Q⁻¹) on some unknowns, at its current parameters. Q = S / variance, where the
 * costly part S stays the same as long as `shape` does.
 */
export interface LatentPrior {
  /** Where the unknowns are a mesh's vertices. The pattern is then that of the mesh's operator, squared. */
  readonly mesh?: Mesh;
  /** Q's pattern, with the whole diagonal. */
  readonly pattern: SymmetricPattern;
  /** The unknowns that a row may hold wherever it lies, such as a spline's. */
  readonly everywhere?: readonly number[];
  /** The unknowns that a row within a box may hold, where they are few and not a mesh's vertices. */
  unknownsAbout?(box: Bounds): number[];
  /** The order of `gradient` and `sensitivities`. */
  readonly parameterNames: readonly string[];
  /** The floating-point work of solving for one vector in `shapeCovariances`. */
  readonly solveCost: number;
  readonly shape: number;
  readonly variance: number;
  shapePrecision(): Float64Array;
  /** log |S|. */
  shapeLogDeterminant(): number;
  /** uᵀSu′ for every two of some fields laid end to end, as sums of squares. */
  shapeEnergies(fields: Float64Array): Float64Array;
  /** bᵀS⁻¹b′ for every two of some loads laid end to end. */
  shapeCovariances(loads: Float64Array): Float64Array;
  /** S⁻¹b for some loads laid end to end. A field needs it for its σ to vary. */
  shapeSolve?(loads: Float64Array): Float64Array;
  /** The expected gradient of the log density of `count` fields whose E[uuᵀ] add up to `secondMoment`. */
  gradient(secondMoment: Float64Array, count: number): number[];
  /** −Q⁻¹ ∂Q u for each parameter. */
  sensitivities(field: Float64Array): Float64Array[];
  /** Gives the solver's memory back for reuse. */
  release(): void;
}
