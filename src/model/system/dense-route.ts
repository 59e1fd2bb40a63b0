import { type Analysis, analyse } from "../../sparse/analyse.js";
import { Cholesky } from "../../sparse/cholesky.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import {
  type Conditions,
  type ObservationLayout,
  type Route,
  type RowReduction,
  replicateColumns,
} from "./observations.js";
import { isSameRow, type SparseRows } from "./sparse-rows.js";

/** Past this many places, or rows in a replicate, the dense matrices cost more time and memory than a sparse factor. */
const MOST_PLACES = 1000;
/** Filling one entry of B takes as long as this many flops of a factorisation. */
const ENTRY_COST = 40;
/** Stands in for √0, so that a row which is not used needs no formulas of its own. */
const LEAST_ROOT = 1e-100;
/** Places times vertices: the solved loads are held at once. */
const MOST_LOADS = 1e7;
const MOST_ANALYSES = 16;

/** The distinct rows of A. */
interface DistinctRows {
  /** A row for each place. */
  rows: number[];
  placeOf: Int32Array;
}

/** Null if there are more than `most`. */
export function distinctPlaces(basis: SparseRows, most = MOST_PLACES): DistinctRows | null {
  const { count, start, column, weight } = basis;
  const rows: number[] = [];
  const placeOf = new Int32Array(count);
  const byFirstEntry = new Map<number, number[]>();
  for (let i = 0; i < count; i++) {
    const key = column[start[i]] + weight[start[i]] / 2;
    const alike = byFirstEntry.get(key) ?? [];
    byFirstEntry.set(key, alike);
    placeOf[i] = alike.find((place) => isSameRow(basis, rows[place], i)) ?? rows.length;
    if (placeOf[i] === rows.length) alike.push(rows.push(i) - 1);
    if (rows.length > most) return null;
  }
  return { rows, placeOf };
}

const analyses = new Map<number, Analysis>();

/** For a full matrix, whose values are its lower triangle by columns. */
export function fullAnalysis(size: number): Analysis {
  const known = analyses.get(size);
  if (known) return known;
  const columnStart = new Int32Array(size + 1);
  const rowIndex = new Int32Array((size * (size + 1)) / 2);
  for (let j = 0, p = 0; j < size; j++) {
    for (let i = j; i < size; i++) rowIndex[p++] = i;
    columnStart[j + 1] = p;
  }
  const analysis = analyse({ size, columnStart, rowIndex }, { denseCount: size });
  if (analyses.size === MOST_ANALYSES) analyses.clear();
  analyses.set(size, analysis);
  return analysis;
}

/**
 * Integrates a replicate's field out through the small matrix B = I + W½ A Q⁻¹Aᵀ W½, for few observed places.
 * B has the size of the longest replicate; a shorter one fills it up with the identity.
 */
export class DenseRoute implements Route {
  private readonly priors: readonly LatentPrior[];
  private readonly layout: ObservationLayout;
  private readonly places: DistinctRows;
  private readonly size: number;
  /** For each prior, A S⁻¹Aᵀ at the places. */
  private readonly covariances: { shape: number; matrix: Float64Array }[] = [];
  private readonly loads: Float64Array[] = [];
  /** B − I and W½ of the replicate last reduced. */
  private held: { factor: Cholesky; values: Float64Array; signal: Float64Array; roots: Float64Array } | undefined;

  /** Null when the places or rows are too many. */
  static over(priors: readonly LatentPrior[], layout: ObservationLayout): DenseRoute | null {
    const size = layout.replicates.reduce((most, { rows }) => Math.max(most, rows.length), 1);
    const places = size <= MOST_PLACES ? distinctPlaces(layout.basis) : null;
    const fits = places && priors.every(({ pattern }) => places.rows.length * pattern.size <= MOST_LOADS);
    return fits ? new DenseRoute(priors, layout, places, size) : null;
  }

  private constructor(priors: readonly LatentPrior[], layout: ObservationLayout, places: DistinctRows, size: number) {
    this.priors = priors;
    this.layout = layout;
    this.places = places;
    this.size = size;
  }

  /** The work for a new range or direction, in the units of a factorisation's flops. */
  get shapeCost(): number {
    const places = this.places.rows.length;
    return this.priors.reduce((sum, prior) => sum + places * (prior.solveCost + places * prior.pattern.size), 0);
  }

  /** The work of reducing every replicate after that. */
  get reductionCost(): number {
    return this.layout.replicates.length * (this.size / 3 + ENTRY_COST / 2) * this.size ** 2;
  }

  /** Aᵀ at the places, for one prior. */
  private loadsOn(block: number): Float64Array {
    const { start, column, weight } = this.layout.basis;
    const { size } = this.priors[block].pattern;
    const firstUnknown = this.priors.slice(0, block).reduce((total, { pattern }) => total + pattern.size, 0);
    const loads = new Float64Array(size * this.places.rows.length);
    this.places.rows.forEach((row, k) => {
      for (let a = start[row]; a < start[row + 1]; a++) {
        const j = column[a] - firstUnknown;
        if (j >= 0 && j < size) loads[k * size + j] += weight[a];
      }
    });
    return loads;
  }

  private shapeCovariance(block: number): Float64Array {
    const prior = this.priors[block];
    if (this.covariances[block]?.shape === prior.shape) return this.covariances[block].matrix;
    this.loads[block] ??= this.loadsOn(block);
    this.covariances[block] = { shape: prior.shape, matrix: prior.shapeCovariances(this.loads[block]) };
    return this.covariances[block].matrix;
  }

  private factorise(conditions: Conditions, replicate: number): NonNullable<DenseRoute["held"]> {
    const { size } = this;
    const { rows } = this.layout.replicates[replicate];
    const { placeOf } = this.places;
    const entries = (size * (size + 1)) / 2;
    this.held ??= {
      factor: new Cholesky(fullAnalysis(size)),
      values: new Float64Array(entries),
      signal: new Float64Array(entries),
      roots: new Float64Array(size),
    };
    const { factor, values, signal, roots } = this.held;
    for (let k = 0; k < rows.length; k++) roots[k] = Math.max(Math.sqrt(conditions.precision[rows[k]]), LEAST_ROOT);
    signal.fill(0);
    this.priors.forEach((prior, block) => {
      const covariance = this.shapeCovariance(block);
      const variance = prior.variance * (conditions.fieldVariance?.[replicate] ?? 1);
      for (let j = 0, column = 0; j < rows.length; column += size - ++j) {
        const first = placeOf[rows[j]] * this.places.rows.length;
        const scaled = variance * roots[j];
        for (let i = j; i < rows.length; i++)
          signal[column + i] += scaled * roots[i] * covariance[first + placeOf[rows[i]]];
      }
    });
    values.set(signal);
    for (let j = 0, diagonal = 0; j < size; diagonal += size - j++) values[diagonal] += 1;
    factor.factorise(values);
    return this.held;
  }

  /** The residuals are W⁻½B⁻¹W½·column. */
  reduce(conditions: Conditions, replicate: number): RowReduction {
    const { size } = this;
    const { factor, roots } = this.factorise(conditions, replicate);
    const { rows } = this.layout.replicates[replicate];
    const columns = replicateColumns(this.layout, rows, conditions.values);
    const count = columns.length;
    const loads = new Float64Array(count * size);
    for (let c = 0; c < count; c++)
      for (let k = 0; k < rows.length; k++) loads[c * size + k] = roots[k] * columns[c][k];
    const solved = factor.solve(loads);
    const gram = new Float64Array(count * count);
    for (let a = 0; a < count; a++) {
      for (let b = 0; b <= a; b++) {
        for (let k = 0; k < rows.length; k++) gram[a * count + b] += loads[a * size + k] * solved[b * size + k];
        gram[b * count + a] = gram[a * count + b];
      }
      for (let k = 0; k < rows.length; k++) columns[a][k] = solved[a * size + k] / roots[k];
    }
    return { gram, residuals: columns, logDeterminantRatio: -factor.logDeterminant() };
  }

  /** w_i V_i is 1 − (B⁻¹)_ii, and also ((B − I)B⁻¹)_ii, which keeps its digits where it is small. */
  rowVariances(_: Conditions, replicate: number, out: Float64Array): void {
    const { size } = this;
    const { rows } = this.layout.replicates[replicate];
    const { factor, signal, roots } = this.held as NonNullable<DenseRoute["held"]>;
    const inverse = factor.selectedInverse();
    const explained = new Float64Array(rows.length);
    for (let j = 0, column = 0; j < rows.length; column += size - ++j) {
      let total = explained[j] + signal[column + j] * inverse[column + j];
      for (let i = j + 1; i < rows.length; i++) {
        const term = signal[column + i] * inverse[column + i];
        total += term;
        explained[i] += term;
      }
      out[rows[j]] = (inverse[column + j] < 0.5 ? 1 - inverse[column + j] : total) / (roots[j] * roots[j]);
    }
  }

  release(): void {
    this.held?.factor.release();
  }
}
