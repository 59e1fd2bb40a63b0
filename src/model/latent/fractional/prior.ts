// One term of a field of any smoothness. With the operator K = C + G and T = C⁻¹G, its precision is C Π(1 + b·T) over a
// variance. Each F = C + b·G is factorised on K's own pattern, for the determinant and for solves.

import type { Mesh } from "../../../../mesh/mesh.js";
import { symmetricProduct } from "../../../fem/precision.js";
import { innerProducts, joinVectors, splitVectors } from "../../../fem/products.js";
import { dot, sum } from "../../../numeric/statistics.js";
import { Cholesky } from "../../../sparse/index.js";
import type { SymmetricPattern } from "../../../sparse/pattern.js";
import type { Theta } from "../../model-data.js";
import type { LatentPrior } from "../latent-prior.js";
import { operatorAnalysisOf } from "../mesh-structure.js";
import type { Operator } from "../operator.js";
import { fromLower, type Ring, type RingMatrix, ringOf, ringProduct, ringTransposed } from "./rings.js";
import { spectralMass, spectralTerms } from "./terms.js";

/** Which of `spectralTerms`, and how many of its roots. */
export interface TermChoice {
  term: number;
  degree: number;
}

/** One direction in which a prior may move. What is left out stands still. */
export interface Change {
  /** ∂K times the vectors that were given, end to end. */
  products?: Float64Array;
  logMass?: Float64Array;
  roots?: number[];
  logVariance?: number;
}

/** The slopes of the expected log density. */
export interface Adjoint {
  /** In each value of K's lower triangle, with the mass held. */
  operator: Float64Array;
  /** In the log of each vertex's mass, with K held. */
  logMass: Float64Array;
  roots: number[];
  logVariance: number;
}

const SMOOTHNESS_STEP = 1e-6;

/** The coefficients of Π(1 + b·x), from the constant up. */
function coefficientsOf(roots: readonly number[]): number[] {
  const coefficients = [1, ...roots.map(() => 0)];
  for (const root of roots) for (let k = roots.length; k > 0; k--) coefficients[k] += root * coefficients[k - 1];
  return coefficients;
}

/** The vectors, end to end, each times a number at every vertex. */
function timesEach(vectors: Float64Array, factors: Float64Array): Float64Array {
  const scaled = new Float64Array(vectors.length);
  for (let first = 0; first < vectors.length; first += factors.length)
    for (let j = 0; j < factors.length; j++) scaled[first + j] = factors[j] * vectors[first + j];
  return scaled;
}

export class FractionalPrior implements LatentPrior {
  readonly mesh: Mesh;
  readonly operator: Operator;
  readonly pattern: SymmetricPattern;
  /** The operator's, and then those of log σ and log ν. */
  readonly parameterNames: readonly string[];
  readonly solveCost: number;
  shape = 0;
  variance = 1;
  private readonly choice: TermChoice;
  private readonly edges: Ring;
  private readonly factors: Cholesky[];
  /** Not a number until every factor stands. */
  private logSmoothness = Number.NaN;
  private roots: number[] = [];
  private mass!: Float64Array;
  private inverseMass!: Float64Array;
  /** The lower triangles of G and of each F. */
  private stiffness!: Float64Array;
  private shifted: Float64Array[] = [];
  private logDeterminant = 0;
  private inverses: Float64Array[] | null = null;
  private precision: Float64Array | null = null;

  /** The operator must be this prior's alone. */
  constructor(
    operator: Operator,
    names: [logSigma: string, logSmoothness: string],
    choice: TermChoice,
    threads: number,
  ) {
    this.mesh = operator.mesh;
    this.operator = operator;
    this.choice = choice;
    this.edges = ringOf(this.mesh, 1);
    this.pattern = ringOf(this.mesh, choice.degree).pattern;
    this.parameterNames = [...operator.parameterNames, ...names];
    const analysis = operatorAnalysisOf(this.mesh);
    this.factors = Array.from({ length: choice.degree }, () => new Cholesky(analysis, { threads }));
    this.solveCost = 4 * choice.degree * analysis.factorEntries;
  }

  /** The roots, and the log of the variance for σ = 1. */
  private termAt(logSmoothness: number): { roots: number[]; logVariance: number } {
    const { roots, share } = spectralTerms(Math.exp(logSmoothness))[this.choice.term];
    const own = roots.slice(0, this.choice.degree);
    return { roots: own, logVariance: Math.log((4 * Math.PI * share) / spectralMass(own)) };
  }

  update(theta: Theta): void {
    const [logSigma, logSmoothness] = this.parameterNames.slice(-2).map((name) => theta[name]);
    const { roots, logVariance } = this.termAt(logSmoothness);
    this.variance = Math.exp(2 * logSigma + logVariance);
    if (!this.operator.update(theta) && logSmoothness === this.logSmoothness) return;
    const { values, massShape, logMass } = this.operator;
    const { columnStart } = this.edges.pattern;
    this.shape++;
    [this.logSmoothness, this.roots, this.inverses, this.precision] = [Number.NaN, roots, null, null];
    this.mass = massShape.map((own) => own * Math.exp(logMass));
    this.inverseMass = this.mass.map((own) => 1 / own);
    const withMass = (factor: number, massFactor: number): Float64Array => {
      const matrix = values.map((value) => factor * value);
      for (let j = 0; j < massShape.length; j++) matrix[columnStart[j]] += massFactor * this.mass[j];
      return matrix;
    };
    this.stiffness = withMass(1, -1);
    this.shifted = roots.map((root) => withMass(root, 1 - root));
    for (const [k, factor] of this.factors.entries()) factor.factorise(this.shifted[k]);
    this.logDeterminant =
      sum(this.factors.map((factor) => factor.logDeterminant())) - (roots.length - 1) * sum(this.mass.map(Math.log));
    this.logSmoothness = logSmoothness;
  }

  /** T. */
  private step(): RingMatrix {
    const { start } = this.edges;
    const step = fromLower(this.edges, this.stiffness);
    for (let i = 0; i < this.mass.length; i++)
      for (let p = start[i]; p < start[i + 1]; p++) step.values[p] /= this.mass[i];
    return step;
  }

  /** By Horner's rule, in which each product reaches one edge further. */
  shapePrecision(): Float64Array {
    if (this.precision) return this.precision;
    const [step, coefficients] = [this.step(), coefficientsOf(this.roots)];
    const { degree } = this.choice;
    let total: RingMatrix = { ring: step.ring, values: step.values.map((value) => coefficients[degree] * value) };
    for (let reach = 1; reach <= degree; reach++) {
      if (reach > 1) total = ringProduct(step, total, ringOf(this.mesh, reach));
      for (const p of total.ring.diagonal) total.values[p] += coefficients[degree - reach];
    }
    const { start, diagonal, lower } = total.ring;
    this.precision = new Float64Array(this.pattern.rowIndex.length);
    for (let i = 0; i < this.mass.length; i++)
      for (let p = diagonal[i]; p < start[i + 1]; p++) this.precision[lower[p]] = this.mass[i] * total.values[p];
    return this.precision;
  }

  shapeLogDeterminant(): number {
    return this.logDeterminant;
  }

  private times(matrix: Float64Array, vectors: Float64Array): Float64Array {
    return symmetricProduct(this.edges.pattern, matrix, vectors);
  }

  /** Σ q_k uᵀC T^k u′, in which every q_k is positive and no term cancels another. */
  shapeEnergies(fields: Float64Array): Float64Array {
    const count = fields.length / this.mass.length;
    const [, first, second, third = 0] = coefficientsOf(this.roots);
    const pushed = this.times(this.stiffness, fields);
    const stepped = timesEach(pushed, this.inverseMass);
    const [own, loads, steps, bends] = [fields, pushed, stepped, this.times(this.stiffness, stepped)].map((vectors) =>
      splitVectors(vectors, count),
    );
    return innerProducts(fields, count, this.mass).map((plain, p) => {
      const [a, b] = [Math.max(p % count, Math.floor(p / count)), Math.min(p % count, Math.floor(p / count))];
      return plain + first * dot(own[a], loads[b]) + second * dot(steps[a], loads[b]) + third * dot(steps[a], bends[b]);
    });
  }

  /** S⁻¹b for loads laid end to end. */
  shapeSolve(loads: Float64Array): Float64Array {
    return this.factors.reduce((right, factor, k) => factor.solve(k > 0 ? timesEach(right, this.mass) : right), loads);
  }

  /** Loads at points are nearly all zeros, which the products skip. */
  shapeCovariances(loads: Float64Array): Float64Array {
    const { size } = this.pattern;
    const count = loads.length / size;
    const solved = this.shapeSolve(loads);
    const covariances = new Float64Array(count * count);
    for (let p = 0; p < loads.length; p++) {
      if (loads[p] === 0) continue;
      const [a, j] = [Math.floor(p / size), p % size];
      for (let b = 0; b < count; b++) covariances[a * count + b] += loads[p] * solved[b * size + j];
    }
    return covariances;
  }

  /**
   * For the second moment M: tr(M C T^k) for each k, and the slopes of tr(MS) in G's lower triangle and in each log mass.
   * In G, tr(M C T^k) has the slope Σ T^a M Tᵀ^b over a + b = k − 1, which is needed on the mesh's edges only.
   */
  private quadraticSlopes(secondMoment: Float64Array): {
    traces: number[];
    byStiffness: Float64Array;
    byLogMass: Float64Array;
  } {
    const { edges, mass } = this;
    const { start, diagonal, lower } = edges;
    const [, first, second, third = 0] = coefficientsOf(this.roots);
    const step = this.step();
    const identity = { ring: edges, values: new Float64Array(lower.length) };
    for (const p of diagonal) identity.values[p] = 1;
    const moment = fromLower(ringOf(this.mesh, this.choice.degree), secondMoment);
    const wide = ringProduct(step, moment, ringOf(this.mesh, this.choice.degree - 1));
    const [plain, once] = [moment, wide].map((matrix) => ringProduct(identity, matrix, edges).values);
    // With two roots, only the diagonals of these two are whole, and only those count.
    const [twice, across] = [wide, ringTransposed(wide)].map((matrix) => ringProduct(step, matrix, edges).values);
    const traces = [0, 0, 0, 0];
    const [byStiffness, byLogMass] = [new Float64Array(this.stiffness.length), new Float64Array(mass.length)];
    for (let i = 0; i < mass.length; i++) {
      let thrice = 0;
      for (let p = start[i]; p < start[i + 1]; p++) {
        byStiffness[lower[p]] += first * plain[p] + 2 * second * once[p] + third * (2 * twice[p] + across[p]);
        thrice += twice[p] * step.values[p];
      }
      const at = diagonal[i];
      byLogMass[i] = mass[i] * (plain[at] - second * across[at] - 2 * third * thrice);
      traces[0] += mass[i] * plain[at];
      traces[1] += mass[i] * once[at];
      traces[2] += mass[i] * across[at];
      traces[3] += mass[i] * thrice;
    }
    return { traces, byStiffness, byLogMass };
  }

  /** Of count/2 · log|S/variance| − tr(MS)/(2 variance). */
  adjoint(secondMoment: Float64Array, count: number): Adjoint {
    const { roots, variance, mass } = this;
    const { columnStart } = this.edges.pattern;
    const { traces, byStiffness, byLogMass } = this.quadraticSlopes(secondMoment);
    this.inverses ??= this.factors.map((factor) => factor.selectedInverse());
    const operator = byStiffness.map((slope) => -slope / (2 * variance));
    const logMass = byLogMass.map((slope) => -slope / (2 * variance) - (count * (roots.length - 1)) / 2);
    const byRoots = this.inverses.map((inverse, k) => {
      let trace = 0;
      for (let j = 0; j < mass.length; j++) {
        logMass[j] += (count * mass[j] * inverse[columnStart[j]]) / 2;
        for (let p = columnStart[j]; p < columnStart[j + 1]; p++) {
          const entry = p === columnStart[j] ? inverse[p] : 2 * inverse[p];
          operator[p] += (count * roots[k] * entry) / 2;
          trace += entry * this.stiffness[p];
        }
      }
      return (count * trace - dot(coefficientsOf(roots.toSpliced(k, 1)), traces.slice(1)) / variance) / 2;
    });
    // G = K − C.
    for (let j = 0; j < mass.length; j++) logMass[j] -= mass[j] * operator[columnStart[j]];
    const logVariance = (dot(coefficientsOf(roots), traces) / variance - count * mass.length) / 2;
    return { operator, logMass, roots: byRoots, logVariance };
  }

  /** How the roots and the variance move with log ν. */
  private smoothnessChange(): Required<Pick<Change, "roots" | "logVariance">> {
    const [below, above] = [-1, 1].map((side) => this.termAt(this.logSmoothness + side * SMOOTHNESS_STEP));
    return {
      roots: above.roots.map((root, k) => (root - below.roots[k]) / (2 * SMOOTHNESS_STEP)),
      logVariance: (above.logVariance - below.logVariance) / (2 * SMOOTHNESS_STEP),
    };
  }

  gradient(secondMoment: Float64Array, count: number): number[] {
    const { operator, logMass, roots, logVariance } = this.adjoint(secondMoment, count);
    const [byMass, change] = [sum(logMass), this.smoothnessChange()];
    return [
      ...this.operator.pullBack(operator, 1).map((slope, k) => slope + this.operator.logMassSlopes[k] * byMass),
      2 * logVariance,
      dot(roots, change.roots) + logVariance * change.logVariance,
    ];
  }

  /** −Q⁻¹ ∂Q u for each change, by the product rule on S = F C⁻¹ F ⋯ F. */
  sensitivitiesTo(field: Float64Array, changesFor: (vectors: Float64Array) => Change[]): Float64Array[] {
    const { mass, inverseMass, roots, shifted } = this;
    const size = mass.length;
    const stages = [field];
    for (let k = 1; k < roots.length; k++)
      stages.push(timesEach(this.times(shifted[k - 1], stages[k - 1]), inverseMass));
    const joined = joinVectors(stages);
    const pushed = this.times(this.stiffness, joined);
    const changes = changesFor(joined);
    const loads = changes.map(({ products, logMass, roots: rootSlopes }) => {
      let load: Float64Array = new Float64Array(size);
      stages.forEach((stage, k) => {
        const carried = load.map((value, j) => value * inverseMass[j] - (logMass?.[j] ?? 0) * stage[j]);
        if (k > 0) load = this.times(shifted[k], carried);
        for (let j = 0, p = k * size; j < size; j++, p++) {
          const byMass = (1 - roots[k]) * (logMass?.[j] ?? 0) * mass[j] * stage[j];
          load[j] += roots[k] * (products?.[p] ?? 0) + byMass + (rootSlopes?.[k] ?? 0) * pushed[p];
        }
      });
      return load;
    });
    return splitVectors(this.shapeSolve(joinVectors(loads)), loads.length).map((solved, c) =>
      solved.map((value, j) => (changes[c].logVariance ?? 0) * field[j] - value),
    );
  }

  sensitivities(field: Float64Array): Float64Array[] {
    const { operator } = this;
    return this.sensitivitiesTo(field, (vectors) => [
      ...operator
        .slopeProducts(vectors)
        .map((products, k) => ({ products, logMass: new Float64Array(field.length).fill(operator.logMassSlopes[k]) })),
      { logVariance: 2 },
      this.smoothnessChange(),
    ]);
  }

  release(): void {
    this.logSmoothness = Number.NaN;
    for (const factor of this.factors) factor.release();
  }
}
