// The field's variance dips about each station, more sharply than a variance that is linear on each triangle can follow.
// Alone, a station takes the share e·ρ²(t) off the variance at distance t. With φ = Π (1 − e·ρ²) over the stations,
// a place's variance is multiplied by φ there over φ interpolated from its triangle's corners.

import { stretched } from "../../priors/stretch.js";
import { type ModelState, meshesOf } from "../model/model-data.js";
import { fieldShape } from "../model/parameters/field-shape.js";
import type { SpatialModel } from "../model/spatial-model.js";
import type { Posterior } from "../model/system/posterior.js";
import type { SparseRows } from "../model/system/sparse-rows.js";
import { type BoxIndex, boxIndex } from "../numeric/box-index.js";
import { clamp } from "../numeric/statistics.js";

/** ρ² = (1 − q/4)⁴/(1 + q) up to q = 4, where q = STEEPNESS · (κσt)²/V and V is the station's left-out variance. Fitted to exact kriging. */
const STEEPNESS = 0.7;
const REACH = 4;
/** A shallower dip is nearly linear over a triangle. */
const LEAST_DEPTH = 0.05;
const FACTORS = { least: 0.01, most: 1.5 };

/** Each station's x, y, e and q/t², in the coordinates where the field is isotropic. */
function dipsOf(model: SpatialModel, posterior: Posterior, state: ModelState, replicate: number): number[] {
  const { conditions, system } = posterior;
  const { kappa, sigma, v } = fieldShape(state.theta);
  const points = stretched(model.data.points, v, -0.5);
  const missed = model.missedVariance(state) as Float64Array;
  const variance = new Float64Array(missed.length);
  system.sparse.rowVariances(conditions, replicate, variance);
  const slope = STEEPNESS * (kappa * sigma) ** 2 * (conditions.fieldVariance?.[replicate] ?? 1);
  const local = model.surfaces?.atReadings(state.variation);
  const dips: number[] = [];
  for (const i of system.layout.replicates[replicate].rows) {
    // The map moves this share of the way to the reading, which leaves the error (1 − gain)² V + gain² σ_ε².
    const gain = conditions.precision[i] * variance[i];
    const leftOut = variance[i] / Math.max(1 - gain, 1e-12) + missed[i];
    const noise = Math.max(1 / conditions.precision[i] - missed[i], 0);
    const depth = 1 - (1 - gain) ** 2 - (gain * gain * noise) / leftOut;
    const steepness = local ? slope * Math.exp(2 * (local.sigma[i] - local.range[i])) : slope;
    if (depth > LEAST_DEPTH)
      dips.push(points[2 * i], points[2 * i + 1], Math.min(depth, 1 - FACTORS.least), steepness / leftOut);
  }
  return dips;
}

/** The stations that reach a triangle, and φ at its corners. */
interface Patch {
  stations: number[];
  corners: number[];
}

export class StationDips {
  private readonly dips: number[];
  private readonly vertices: Float64Array;
  private readonly index: BoxIndex | null = null;
  private readonly patches = new Map<number, Patch>();

  /** The model must have the variance below the mesh, and stand at `state`, whose posterior is given. */
  constructor(model: SpatialModel, posterior: Posterior, state: ModelState, replicate: number) {
    const dips = dipsOf(model, posterior, state, replicate);
    this.dips = dips;
    this.vertices = stretched(meshesOf(model.data.spec)[0].vertices, fieldShape(state.theta).v, -0.5);
    if (dips.length === 0) return;
    this.index = boxIndex(dips.length / 4, (k) => {
      const [x, y, reach] = [dips[4 * k], dips[4 * k + 1], Math.sqrt(REACH / dips[4 * k + 3])];
      return [x - reach, y - reach, x + reach, y + reach];
    });
  }

  private product(stations: number[], x: number, y: number): number {
    const { dips } = this;
    let product = 1;
    for (let k = 0; k < stations.length; k++) {
      const p = 4 * stations[k];
      const q = dips[p + 3] * ((x - dips[p]) * (x - dips[p]) + (y - dips[p + 1]) * (y - dips[p + 1]));
      const taper = (1 - q / REACH) * (1 - q / REACH);
      if (q < REACH) product *= 1 - (dips[p + 2] * taper * taper) / (1 + q);
    }
    return product;
  }

  /** A side and its direction belong to one triangle. */
  private patchOf(a: number, b: number, c: number): Patch {
    const { vertices } = this;
    const key = a * vertices.length + b;
    let patch = this.patches.get(key);
    if (patch) return patch;
    const [xs, ys] = [0, 1].map((axis) => [vertices[2 * a + axis], vertices[2 * b + axis], vertices[2 * c + axis]]);
    const stations = this.index?.search(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)) ?? [];
    patch = { stations, corners: xs.map((x, k) => this.product(stations, x, ys[k])) };
    this.patches.set(key, patch);
    return patch;
  }

  /** The factor on the variance at each row. The main mesh has a row's first three entries. */
  factors({ count, start, column, weight, outside }: SparseRows): Float64Array {
    const { vertices } = this;
    const factors = new Float64Array(count).fill(1);
    let patch: Patch | undefined;
    for (let i = 0, last = -1; i < count; i++) {
      if (outside[i]) continue;
      const first = start[i];
      if (!patch || column[first] !== column[last] || column[first + 1] !== column[last + 1]) {
        patch = this.patchOf(column[first], column[first + 1], column[first + 2]);
      }
      last = first;
      let x = 0;
      let y = 0;
      let linear = 0;
      for (let k = 0; k < 3; k++) {
        x += weight[first + k] * vertices[2 * column[first + k]];
        y += weight[first + k] * vertices[2 * column[first + k] + 1];
        linear += weight[first + k] * patch.corners[k];
      }
      if (linear > 0) factors[i] = clamp(this.product(patch.stations, x, y) / linear, FACTORS.least, FACTORS.most);
    }
    return factors;
  }
}
