// Where the value is nearly linear in η all over an area, one sparse row stands for all its points: a draw of the
// average is h(Σ w_i η_i), with weights that follow the slope of h.

import type { Term } from "../model/likelihood/predictive.js";
import { interpolate, type SparseRows } from "../model/system/sparse-rows.js";
import { detailFactor } from "./below-mesh.js";
import { etaAt, type Targets } from "./mesh-moments.js";
import type { JointDraw, Predictor } from "./predictor.js";

/** Over one sd of η in the area, the slope of h may change by this share, and its mean may stray by that. */
const MOST_SLOPE_CHANGE = 0.25;
const MOST_SLOPE_ERROR = 0.01;

/** A row for each area. It is `outside` for an area that must be drawn point by point. */
export interface MergedAreas extends Pick<Targets, "basis" | "design"> {
  /** The same for what the mesh misses. */
  detail: SparseRows;
  /** Added to η, so that weighting by the slope leaves its mean where it was. */
  offsets: Float64Array;
}

/** Builds rows one after another, each as a sum of many entries. */
class RowSums {
  private readonly start = [0];
  private readonly column: number[] = [];
  private readonly weight: number[] = [];
  /** Where each column last stood. */
  private readonly place: Int32Array;

  constructor(columns: number) {
    this.place = new Int32Array(columns).fill(-1);
  }

  add(column: number, amount: number): void {
    if (this.place[column] >= this.start[this.start.length - 1]) this.weight[this.place[column]] += amount;
    else {
      this.place[column] = this.column.push(column) - 1;
      this.weight.push(amount);
    }
  }

  endRow(): void {
    this.start.push(this.column.length);
  }

  rows(): SparseRows {
    const start = Int32Array.from(this.start);
    const outside = Uint8Array.from(start.subarray(1), (end, i) => Number(end === start[i]));
    return {
      count: outside.length,
      start,
      column: Int32Array.from(this.column),
      weight: Float64Array.from(this.weight),
      outside,
    };
  }
}

/** The area that has an answer, and the mean and sd of η at a random point of it. */
function etaOver(
  { mean, variance }: Term,
  first: number,
  weights: Float64Array,
): { area: number; centre: number; sd: number } {
  let area = 0;
  let total = 0;
  let squares = 0;
  for (let k = 0, i = first; k < weights.length; k++, i++) {
    if (Number.isNaN(mean[i])) continue;
    area += weights[k];
    total += weights[k] * mean[i];
    squares += weights[k] * (mean[i] * mean[i] + variance[i]);
  }
  return { area, centre: total / area, sd: Math.sqrt(squares / area - (total / area) ** 2) };
}

/** h″/h′ at the centre, or NaN where h is too far from linear. */
function bendOf(h: (eta: number) => number, centre: number, sd: number): number {
  const [low, middle, high] = [-sd, 0, sd].map((step) => h(centre + step));
  const change = (2 * (high + low - 2 * middle)) / (high - low);
  const error = (high - low) / (10 * (h(centre + sd / 10) - h(centre - sd / 10))) - 1;
  return Math.abs(change) < MOST_SLOPE_CHANGE && Math.abs(error) < MOST_SLOPE_ERROR ? change / sd : Number.NaN;
}

/** `eta` is the law at the places. Only the areas that `mayMerge` allows get a row. */
export function mergedAreas(
  { model, source }: Predictor,
  { places, weights }: { places: Targets; weights: Float64Array[] },
  eta: Term,
  mayMerge: (area: number) => boolean,
): MergedAreas {
  const { start, column, weight } = places.basis;
  const { size } = model.system.sparse.joint.pattern;
  const { columns } = model.data;
  const [field, detail] = [new RowSums(size), new RowSums(size)];
  const [design, offsets] = [new Float64Array(weights.length * columns), new Float64Array(weights.length)];
  const h = (at: number): number => model.likelihood.valueAt(at, eta.sigma[0], source.states[0].theta, null);
  for (let a = 0, first = 0; a < weights.length; first += weights[a++].length) {
    const { area, centre, sd } = etaOver(eta, first, weights[a]);
    const bend = mayMerge(a) ? bendOf(h, centre, sd) : Number.NaN;
    for (let k = 0, i = first; k < weights[a].length && !Number.isNaN(bend); k++, i++) {
      if (Number.isNaN(eta.mean[i])) continue;
      const share = (weights[a][k] / area) * (1 + bend * (eta.mean[i] - centre));
      const ofDetail = share * detailFactor(places.basis, i);
      offsets[a] -= share * (eta.mean[i] - centre);
      for (let p = start[i]; p < start[i + 1]; p++) field.add(column[p], share * weight[p]);
      for (let p = start[i]; p < start[i] + 3; p++) detail.add(column[p], ofDetail * weight[p]);
      for (let c = 0; c < columns; c++) design[a * columns + c] += share * places.design[i * columns + c];
    }
    field.endRow();
    detail.endRow();
  }
  return { basis: field.rows(), detail: detail.rows(), design, offsets };
}

/** Writes a draw's value of each merged area. */
export function drawMerged({ model }: Predictor, merged: MergedAreas, draw: JointDraw, values: Float64Array): void {
  for (let a = 0; a < values.length; a++) {
    if (merged.basis.outside[a]) continue;
    const missed = draw.detail ? interpolate(merged.detail, a, draw.detail) : 0;
    const eta = etaAt(merged, a, draw.field, draw.coefficients) + missed + merged.offsets[a];
    values[a] = model.likelihood.valueAt(eta, draw.sigma, draw.state.theta, null);
  }
}
