// The operator of a range and an anisotropy that vary. The mass at a vertex is κ² there times its area, and H on a
// triangle is the mean of its corners' tensors.

import type { Mesh } from "../../../mesh/mesh.js";
import { anisotropyTensor, tensorDerivatives } from "../../../priors/anisotropy.js";
import { symmetricProduct } from "../../fem/precision.js";
import { addStiffness, stiffnessSlopes, type TriangleTerms, triangleTerms } from "../../fem/varying.js";
import { sum } from "../../numeric/statistics.js";
import type { Theta } from "../model-data.js";
import { elementsOf, oncePerMesh } from "./mesh-structure.js";
import type { Operator } from "./operator.js";

export const SHAPE_SURFACES = ["range", "v1", "v2"] as const;
export type ShapeSurface = (typeof SHAPE_SURFACES)[number];

/** A number at each vertex for each of log range, v1 and v2. */
export type ShapeValues = Record<ShapeSurface, Float64Array>;

const termsOf = oncePerMesh((mesh) => triangleTerms(mesh, elementsOf(mesh).pattern));

export class VaryingOperator implements Operator {
  readonly mesh: Mesh;
  readonly parameterNames: readonly string[];
  readonly values: Float64Array;
  readonly logMassSlopes = [2, 0, 0];
  massShape: Float64Array;
  logMass = Number.NaN;
  /** What the next update adds to the constants. It must be a new object whenever it changes. */
  offsets: ShapeValues;
  private readonly terms: TriangleTerms;
  /** κ² times the area, which differs from the driving noise's on a barrier. */
  private mass: Float64Array;
  private held: { offsets: ShapeValues; constants: number[] } | undefined;
  /** ∂H/∂v1 and ∂H/∂v2, as xx, xy and yy for each vertex. */
  private readonly tensorSlopes: Record<"v1" | "v2", Float64Array>;

  /** `parameterNames` are those of the constant log κ, v1 and v2. */
  constructor(mesh: Mesh, parameterNames: readonly string[]) {
    const { area, pattern } = elementsOf(mesh);
    const none = new Float64Array(area.length);
    this.mesh = mesh;
    this.parameterNames = parameterNames;
    this.mass = area;
    this.massShape = area;
    this.offsets = { range: none, v1: none, v2: none };
    this.terms = termsOf(mesh);
    this.values = new Float64Array(pattern.rowIndex.length);
    this.tensorSlopes = { v1: new Float64Array(3 * area.length), v2: new Float64Array(3 * area.length) };
  }

  update(theta: Theta): boolean {
    const { offsets, held, values, tensorSlopes } = this;
    const constants = this.parameterNames.map((name) => theta[name]);
    if (held?.offsets === offsets && constants.every((value, k) => value === held.constants[k])) return false;
    this.held = { offsets, constants };
    const { area, drivenArea, pattern } = elementsOf(this.mesh);
    this.logMass = 2 * constants[0];
    this.mass = area.map((own, j) => own * Math.exp(this.logMass - 2 * offsets.range[j]));
    this.massShape = drivenArea.map((own, j) => own * Math.exp(-2 * offsets.range[j]));
    const targets = [new Float64Array(3 * area.length), tensorSlopes.v1, tensorSlopes.v2];
    values.fill(0);
    for (let j = 0; j < area.length; j++) {
      const v = [constants[1] + offsets.v1[j], constants[2] + offsets.v2[j]] as const;
      [anisotropyTensor(v), ...tensorDerivatives(v)].forEach(({ xx, xy, yy }, k) => {
        targets[k][3 * j] = xx;
        targets[k][3 * j + 1] = xy;
        targets[k][3 * j + 2] = yy;
      });
      values[pattern.columnStart[j]] = this.mass[j];
    }
    addStiffness(this.terms, targets[0], values);
    return true;
  }

  /** The slopes of Σ_p M_p K_p in each surface at each vertex. A value off the diagonal counts `offDiagonal` times. */
  localPullBack(matrix: Float64Array, offDiagonal: number): ShapeValues {
    const { columnStart } = elementsOf(this.mesh).pattern;
    const byTensor = stiffnessSlopes(this.terms, matrix, offDiagonal, this.massShape.length);
    const along = (slope: Float64Array): Float64Array =>
      this.massShape.map((_, j) => {
        const p = 3 * j;
        return byTensor[p] * slope[p] + byTensor[p + 1] * slope[p + 1] + byTensor[p + 2] * slope[p + 2];
      });
    return {
      range: this.mass.map((mass, j) => -2 * mass * matrix[columnStart[j]]),
      v1: along(this.tensorSlopes.v1),
      v2: along(this.tensorSlopes.v2),
    };
  }

  pullBack(matrix: Float64Array, offDiagonal: number): number[] {
    const { range, v1, v2 } = this.localPullBack(matrix, offDiagonal);
    return [-sum(range), sum(v1), sum(v2)];
  }

  /** ∂K times some vectors laid end to end, where one surface moves by `change` at the vertices. */
  localProducts(surface: ShapeSurface, change: Float64Array, vectors: Float64Array): Float64Array {
    const { pattern } = elementsOf(this.mesh);
    const slope = new Float64Array(this.values.length);
    if (surface === "range") {
      for (let j = 0; j < change.length; j++) slope[pattern.columnStart[j]] = -2 * this.mass[j] * change[j];
    } else {
      const tensors = this.tensorSlopes[surface].slice();
      for (let j = 0; j < change.length; j++) for (let p = 3 * j; p < 3 * j + 3; p++) tensors[p] *= change[j];
      addStiffness(this.terms, tensors, slope);
    }
    return symmetricProduct(pattern, slope, vectors);
  }

  slopeProducts(vectors: Float64Array): Float64Array[] {
    const even = (surface: ShapeSurface): Float64Array => this.massShape.map(() => (surface === "range" ? -1 : 1));
    return SHAPE_SURFACES.map((surface) => this.localProducts(surface, even(surface), vectors));
  }
}
