import { AnisofieldError } from "../../../base/errors.js";
import { innerProducts, joinVectors, splitVectors } from "../../../fem/products.js";
import type { Bounds } from "../../../geo/polygon.js";
import {
  denseCholesky,
  factoredLogDeterminant,
  invertFactored,
  multiplyVector,
  solveLower,
} from "../../../numeric/dense.js";
import { dot } from "../../../numeric/statistics.js";
import type { SymmetricPattern } from "../../../sparse/pattern.js";
import type { LatentPrior } from "../../latent/latent-prior.js";
import type { Theta } from "../../model-data.js";
import { type Lattice, nodesAbout } from "./lattice.js";

/** The nodes' covariance Σ, and ∂Σ for each parameter, all row-major. */
export interface NodeCovariance {
  covariance: Float64Array;
  slopes: Float64Array[];
}

/** Full blocks along the diagonal. */
function blockPattern(nodes: number, copies: number): SymmetricPattern {
  const size = nodes * copies;
  const columnStart = new Int32Array(size + 1);
  const rowIndex = new Int32Array((size * (nodes + 1)) / 2);
  for (let j = 0, p = 0; j < size; columnStart[++j] = p)
    for (let i = j; i < j - (j % nodes) + nodes; i++) rowIndex[p++] = i;
  return { size, columnStart, rowIndex };
}

/** Independent copies of one Gaussian field at the few nodes of a lattice, by dense algebra. */
export class LatticePrior implements LatentPrior {
  readonly pattern: SymmetricPattern;
  readonly parameterNames: readonly string[];
  readonly solveCost: number;
  readonly variance = 1;
  shape = 0;
  private readonly lattice: Lattice;
  private readonly nodes: number;
  private readonly copies: number;
  private readonly covarianceAt: (theta: Theta) => NodeCovariance;
  private held!: { values: number[]; root: Float64Array; precision: Float64Array; slopes: Float64Array[] };

  constructor(
    lattice: Lattice,
    copies: number,
    parameterNames: string[],
    covarianceAt: (theta: Theta) => NodeCovariance,
  ) {
    this.lattice = lattice;
    this.nodes = lattice.columns * lattice.rows;
    this.copies = copies;
    this.parameterNames = parameterNames;
    this.covarianceAt = covarianceAt;
    this.pattern = blockPattern(this.nodes, copies);
    this.solveCost = copies * this.nodes ** 2;
  }

  unknownsAbout(box: Bounds): number[] {
    const nodes = nodesAbout(this.lattice, box);
    return Array.from({ length: this.copies }, (_, copy) => nodes.map((node) => copy * this.nodes + node)).flat();
  }

  update(theta: Theta): void {
    const values = this.parameterNames.map((name) => theta[name]);
    if (this.held?.values.every((value, k) => value === values[k])) return;
    const { covariance, slopes } = this.covarianceAt(theta);
    const root = denseCholesky(covariance, this.nodes);
    if (!root) throw new AnisofieldError("not-positive-definite", "The covariance of the varying slopes is singular.");
    this.held = { values, root, precision: invertFactored(root, this.nodes), slopes };
    this.shape++;
  }

  /** Calls `visit` with each entry of the pattern, and its row and column within its block. */
  private eachEntry(visit: (entry: number, i: number, j: number) => void): void {
    const { nodes } = this;
    for (let j = 0, p = 0; j < this.pattern.size; j++) for (let i = j % nodes; i < nodes; i++) visit(p++, i, j % nodes);
  }

  private eachBlock(vectors: Float64Array, map: (block: Float64Array) => Float64Array): Float64Array {
    return joinVectors(splitVectors(vectors, vectors.length / this.nodes).map(map));
  }

  private products(vectors: Float64Array): Float64Array {
    const { size } = this.pattern;
    return innerProducts(vectors, vectors.length / size, new Float64Array(size).fill(1));
  }

  shapePrecision(): Float64Array {
    const values = new Float64Array(this.pattern.rowIndex.length);
    this.eachEntry((p, i, j) => {
      values[p] = this.held.precision[i * this.nodes + j];
    });
    return values;
  }

  shapeLogDeterminant(): number {
    return -this.copies * factoredLogDeterminant(this.held.root, this.nodes);
  }

  shapeEnergies(fields: Float64Array): Float64Array {
    return this.products(this.eachBlock(fields, (block) => solveLower(this.held.root, block)));
  }

  /** A load touches four nodes of each copy, so Lᵀb skips its zeros. */
  shapeCovariances(loads: Float64Array): Float64Array {
    const { nodes } = this;
    const { root } = this.held;
    const whitened = new Float64Array(loads.length);
    for (let p = 0; p < loads.length; p++) {
      const i = p % nodes;
      if (loads[p] !== 0) for (let j = 0; j <= i; j++) whitened[p - i + j] += loads[p] * root[i * nodes + j];
    }
    return this.products(whitened);
  }

  /** ½ tr((QMQ − nQ) ∂Σ), where M adds up the copies' second moments and n counts them. */
  gradient(secondMoment: Float64Array, count: number): number[] {
    const { nodes } = this;
    const { precision, slopes } = this.held;
    const moment = new Float64Array(nodes * nodes);
    this.eachEntry((p, i, j) => {
      moment[i * nodes + j] += secondMoment[p];
      moment[j * nodes + i] = moment[i * nodes + j];
    });
    const half = this.eachBlock(precision, (row) => multiplyVector(moment, row));
    const adjoint = this.eachBlock(half, (row) => multiplyVector(precision, row));
    return slopes.map((slope) => (dot(adjoint, slope) - count * this.copies * dot(precision, slope)) / 2);
  }

  /** ∂Σ Q u. */
  sensitivities(field: Float64Array): Float64Array[] {
    const weighted = this.eachBlock(field, (block) => multiplyVector(this.held.precision, block));
    return this.held.slopes.map((slope) => this.eachBlock(weighted, (block) => multiplyVector(slope, block)));
  }

  release(): void {
    // It holds none of the solver's memory.
  }
}
