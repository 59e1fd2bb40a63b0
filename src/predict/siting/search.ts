// Where new gauges lower Σ_k Var(t_kᵀx) most, for a Gaussian x with covariance S. A gauge that reads aᵀx with noise of
// variance n lowers it by |T S a|² / (aᵀS a + n), and leaves the covariance S − ggᵀ with g = S a / √(aᵀS a + n).

import { checkpoint, type RunOptions } from "../../base/control.js";
import { interpolate, type SparseRows, spread } from "../../model/system/sparse-rows.js";
import { dot, sum } from "../../numeric/statistics.js";

const SOLVES_AT_ONCE = 8;

/** One period's posterior, with the targets and the candidates as rows over its unknowns. */
export interface Scene {
  size: number;
  /** S b, for vectors b laid end to end. */
  covarianceTimes(loads: Float64Array): Float64Array;
  /** T. */
  targets: SparseRows;
  candidates: SparseRows;
  /** Infinity for a candidate whose reading would say nothing. */
  noise: Float64Array;
  /** Σ_k Var(t_kᵀx), and whatever no gauge can remove. */
  variance: number;
}

/** Calls `use` with S times each row. */
export async function eachCovariance(
  { size, covarianceTimes }: Pick<Scene, "size" | "covarianceTimes">,
  rows: SparseRows,
  run: RunOptions,
  use: (row: number, product: Float64Array) => void,
): Promise<void> {
  for (let first = 0; first < rows.count; first += SOLVES_AT_ONCE) {
    await checkpoint(run);
    const count = Math.min(SOLVES_AT_ONCE, rows.count - first);
    const loads = new Float64Array(size * count);
    for (let k = 0; k < count; k++) spread(rows, first + k, 1, loads, k * size);
    const products = covarianceTimes(loads);
    for (let k = 0; k < count; k++) use(first + k, products.subarray(k * size, (k + 1) * size));
  }
}

/** What each candidate would give in one scene, kept up to date with two solves for each gauge that is added. */
class Gains {
  private readonly scene: Scene;
  /** |T S a|² and aᵀS a. */
  private readonly reach: Float64Array;
  private readonly own: Float64Array;
  /** The g of each added gauge. */
  private readonly added: Float64Array[] = [];

  constructor(scene: Scene) {
    this.scene = scene;
    this.reach = new Float64Array(scene.candidates.count);
    this.own = new Float64Array(scene.candidates.count);
  }

  async start(run: RunOptions): Promise<void> {
    const { targets, candidates } = this.scene;
    await eachCovariance(this.scene, candidates, run, (c, product) => {
      let squares = 0;
      for (let k = 0; k < targets.count; k++) {
        const covariance = interpolate(targets, k, product);
        squares += covariance * covariance;
      }
      this.reach[c] = squares;
      this.own[c] = interpolate(candidates, c, product);
    });
  }

  of(candidate: number): number {
    return Math.max(this.reach[candidate], 0) / (Math.max(this.own[candidate], 0) + this.scene.noise[candidate]);
  }

  private covarianceTimes(load: Float64Array): Float64Array {
    const product = this.scene.covarianceTimes(load);
    for (const g of this.added) {
      const share = dot(g, load);
      for (let j = 0; j < product.length; j++) product[j] -= share * g[j];
    }
    return product;
  }

  add(chosen: number): void {
    const { size, targets, candidates, noise } = this.scene;
    const [load, pulled] = [new Float64Array(size), new Float64Array(size)];
    spread(candidates, chosen, 1 / Math.sqrt(this.own[chosen] + noise[chosen]), load, 0);
    const g = this.covarianceTimes(load);
    for (let k = 0; k < targets.count; k++) spread(targets, k, interpolate(targets, k, g), pulled, 0);
    const [back, gain] = [this.covarianceTimes(pulled), dot(g, pulled)];
    for (let c = 0; c < candidates.count; c++) {
      const shared = interpolate(candidates, c, g);
      this.reach[c] += shared * (shared * gain - 2 * interpolate(candidates, c, back));
      this.own[c] -= shared * shared;
    }
    this.added.push(g);
  }
}

/** Takes the best candidate, then the best given that one, and so on. A gain is summed over the scenes. */
export async function chooseSites(
  scenes: readonly Scene[],
  { count, allowed }: { count: number; allowed: readonly number[] },
  run: RunOptions,
): Promise<{ candidate: number; gain: number }[]> {
  const all = scenes.map((scene) => new Gains(scene));
  for (const [done, gains] of all.entries()) {
    await checkpoint(run, { stage: "Weighing the candidates", done, total: all.length });
    await gains.start(run);
  }
  const left = new Set(allowed);
  const chosen: { candidate: number; gain: number }[] = [];
  while (chosen.length < count) {
    await checkpoint(run, { stage: "Choosing sites", done: chosen.length, total: count });
    const best = [...left]
      .map((candidate) => ({ candidate, gain: sum(all.map((gains) => gains.of(candidate))) }))
      .reduce((a, b) => (b.gain > a.gain ? b : a));
    left.delete(best.candidate);
    if (chosen.push(best) < count) for (const gains of all) gains.add(best.candidate);
  }
  return chosen;
}
