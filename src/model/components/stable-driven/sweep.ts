// Given the driving variances, the noise w = Ku has a Gaussian posterior, with covariance K P⁻¹ K given the coefficients.
// A selected inverse gives its diagonal, which is all that a vertex's own conditional needs, and a solve gives a column.
// So a sweep makes no dense matrix, whatever the number of gauges.

import { joinVectors } from "../../../fem/products.js";
import type { Random } from "../../../numeric/random.js";
import { clamp } from "../../../numeric/statistics.js";
import { elementsOf } from "../../latent/mesh-structure.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import type { Model } from "../../parts.js";
import type { Posterior } from "../../system/posterior.js";
import {
  interpolate,
  type PairEntries,
  pairEntries,
  quadraticForm,
  type SparseRows,
  spread,
} from "../../system/sparse-rows.js";
import { kernelsFor } from "./kernels/run.js";

/** A vertex is redrawn when its A is over this share of a jump's, before or after. */
const SMALL_SHARE = 0.3;
/** A sweep of a larger mesh visits a run of this many vertices, so that its solves cost no more than the walk on θ. */
const MOST_VISITED = 1500;
/** Jumps are offered new places this many times each, up to a limit in all. */
const RELOCATIONS = { each: 2, most: 60 };
/** P is factorised afresh after so many changes. Each keeps two vectors, of `numbers` numbers in all. */
const CHANGES = { least: 8, most: 200, numbers: 8e6 };

/** The driving variances s_j = scales[j] · mixing[j]. */
export interface Driving {
  alpha: number;
  scales: Float64Array;
  mixing: Float64Array;
}

export function drivingVariances(scales: Float64Array, mixing: Float64Array): Float64Array {
  const variances = new Float64Array(scales.length);
  for (let j = 0; j < scales.length; j++) variances[j] = scales[j] * mixing[j];
  return variances;
}

/** Every A_j, given the driving noise. */
export function mixingGivenNoise(
  { alpha, scales, mixing }: Driving,
  noise: Float64Array,
  random: Random,
): Float64Array {
  const { call, put, get } = kernelsFor({ alpha, random });
  const drawn = put(mixing);
  call.drawGivenNoise(scales.length, put(scales), put(noise), drawn);
  return get(drawn, scales.length);
}

/** Moves the jumps and redraws the A_j, with the field and the coefficients integrated out. */
export class Sweeper {
  private readonly field: SpdePrior;
  /** K by whole rows, and where their weights stand in its lower triangle. */
  private readonly rows: SparseRows;
  private readonly entries: Int32Array;
  private readonly pairs: PairEntries;
  private readonly load: Float64Array;

  constructor(field: SpdePrior, { system }: Model) {
    const { size, columnStart, rowIndex } = elementsOf(field.mesh).pattern;
    const columnIndex = new Int32Array(rowIndex.length);
    const byRow = Array.from({ length: size }, (): number[] => []);
    for (let j = 0; j < size; j++) {
      for (let p = columnStart[j]; p < columnStart[j + 1]; p++) {
        columnIndex[p] = j;
        for (const row of new Set([j, rowIndex[p]])) byRow[row].push(p);
      }
    }
    const start = new Int32Array(size + 1);
    for (let j = 0; j < size; j++) start[j + 1] = start[j] + byRow[j].length;
    const column = Int32Array.from(byRow.flatMap((own, j) => own.map((p) => columnIndex[p] + rowIndex[p] - j)));
    this.field = field;
    this.entries = Int32Array.from(byRow.flat());
    this.rows = { count: size, start, column, weight: new Float64Array(column.length), outside: new Uint8Array(size) };
    this.pairs = pairEntries(this.rows, system.sparse.joint.pattern);
    this.load = new Float64Array(system.sparse.joint.pattern.size);
  }

  /** K by whole rows, as the operator now stands. */
  currentRows(): SparseRows {
    const { rows, entries } = this;
    const operator = this.field.operator.values;
    for (let a = 0; a < entries.length; a++) rows.weight[a] = operator[entries[a]];
    return rows;
  }

  /** The variance of each w_j given the coefficients. */
  noiseVariances({ system, conditions }: Posterior): Float64Array {
    const rows = this.currentRows();
    const { values, factor } = system.sparse.covariance(conditions, 0);
    const variances = new Float64Array(rows.count);
    for (let j = 0; j < rows.count; j++) variances[j] = factor * quadraticForm(rows, this.pairs, j, values);
    return variances;
  }

  noiseOf(unknowns: Float64Array): Float64Array {
    return this.field.drivingNoise(unknowns.subarray(0, this.rows.count));
  }

  /** Writes a column of K P⁻¹ K. */
  private column({ system, conditions }: Posterior, vertex: number, out: Float64Array): void {
    const { rows, load } = this;
    spread(rows, vertex, 1, load.fill(0), 0);
    const solved = system.sparse.solve(conditions, 0, load);
    for (let j = 0; j < rows.count; j++) out[j] = interpolate(rows, j, solved);
  }

  /**
   * New A's, or the old ones if rounding has spoilt the sweep, with their log likelihood. `jumps` has the A above which each vertex holds a jump;
   * `condition` moves the model to some variances.
   */
  sweep(
    driving: Driving,
    jumps: Float64Array,
    condition: (variances: Float64Array) => Posterior,
    random: Random,
  ): { mixing: Float64Array; logLikelihood: number } {
    const { alpha, scales } = driving;
    const size = scales.length;
    const changes = clamp(Math.floor(CHANGES.numbers / (2 * size)), CHANGES.least, CHANGES.most);
    const runs = Math.ceil(size / MOST_VISITED);
    const run = random.integer(runs);
    const [first, end] = [run, run + 1].map((k) => Math.floor((k * size) / runs));
    let { mixing } = driving;
    let count = 0;
    for (let j = 0; j < size; j++) if (mixing[j] > jumps[j]) count++;
    let posterior = condition(drivingVariances(scales, mixing));
    const unchanged = { mixing, logLikelihood: posterior.logLikelihood };
    for (let vertex = first, left = Math.min(RELOCATIONS.each * count, RELOCATIONS.most); vertex < end; ) {
      const { fieldMean, fieldLoadings } = posterior.law(0);
      const loadings = joinVectors(fieldLoadings.map((loading) => this.noiseOf(loading)));
      const moments = [loadings, this.noiseOf(fieldMean), this.noiseVariances(posterior)];
      const { call, put, get } = kernelsFor({ alpha, random, column: (j, out) => this.column(posterior, j, out) });
      call.holdPosterior(size, fieldLoadings.length, changes, ...moments.map(put));
      const arrays = [scales, jumps, mixing].map(put);
      left = call.relocate(left, count, size, alpha, ...arrays);
      if (left === 0) vertex = call.redraw(vertex, end, SMALL_SHARE, ...arrays);
      mixing = get(arrays[2], size);
      const before = posterior.logLikelihood;
      posterior = condition(drivingVariances(scales, mixing));
      if (!call.isOnTrack(posterior.logLikelihood - before)) return unchanged;
    }
    return { mixing, logLikelihood: posterior.logLikelihood };
  }
}
