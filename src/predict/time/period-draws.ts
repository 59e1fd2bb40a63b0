// Draws that are joint over places and over periods. Each draws what lasts once, and then walks forward in time.

import type { LatentDraw } from "../../model/system/posterior.js";
import {
  addTo,
  counting,
  type Matrix,
  matrix,
  rootOf,
  rowOf,
  scale,
  scaleColumns,
  scaledBy,
  submatrix,
  timesTransposed,
  transposeOf,
} from "../../model/time/matrix.js";
import { pickRows, timesSparseTransposed } from "../../model/time/row-products.js";
import type { TimePosterior } from "../../model/time/time-posterior.js";
import { Random } from "../../numeric/random.js";
import type { Targets } from "../mesh-moments.js";
import { drawsThrough, normalRows } from "./kriging.js";

/** Where the draws stand: the state at the anchors, and the normals behind the rest of each mesh. */
interface Reached {
  t: number;
  state: Matrix;
  normals: Matrix[];
}

export class PeriodDraws {
  readonly indices: readonly number[];
  private readonly posterior: TimePosterior;
  private readonly seed: number;
  /** c, with a row for each draw. */
  private readonly shared: Matrix;
  private readonly lasting: Matrix[];
  private reached: Reached | undefined;

  constructor(posterior: TimePosterior, seed: number, indices: readonly number[]) {
    const { mean, covariance } = posterior.shared;
    const { lasting } = posterior.parts;
    [this.posterior, this.seed, this.indices] = [posterior, seed, indices];
    const randoms = this.randoms("draw what lasts");
    const normals = lasting.members.map(({ prior }) => normalRows(randoms, prior.pattern.size));
    this.shared = timesTransposed(normalRows(randoms, mean.length), rootOf(covariance).root, "triangular");
    for (let p = 0; p < this.shared.values.length; p++) this.shared.values[p] += mean[p % mean.length];
    const atAnchors = scaledBy(submatrix(this.shared, counting(indices.length), counting(lasting.count)), -1);
    this.lasting = drawsThrough(lasting, atAnchors, normals, randoms);
  }

  private randoms(purpose: string): Random[] {
    return this.indices.map((index) => new Random(this.seed, purpose, index));
  }

  private step(t: number, before: Reached | undefined, carry: number, fresh: number): Reached {
    const { route, periods, parts } = this.posterior;
    const randoms = this.randoms(`draw period ${parts.timeline.order[t]}`);
    const { response, covariance, link } = route.transition(t);
    const state = timesTransposed(normalRows(randoms, covariance.rows), rootOf(covariance).root, "triangular");
    const shared = submatrix(this.shared, counting(randoms.length), periods[t].active);
    addTo(state, timesTransposed(shared, transposeOf(response)));
    if (before && link !== 0) addTo(state, timesTransposed(before.state, covariance), link);
    const normals = parts.passing.members.map(({ prior }, k) => {
      const own = normalRows(randoms, prior.pattern.size);
      if (fresh !== 1) scale(own, Math.sqrt(fresh));
      return before && carry !== 0 ? addTo(own, before.normals[k], carry) : own;
    });
    return { t, state, normals };
  }

  /** Goes on from the last period asked for, or else from the last one that nothing carries into. */
  private reach(t: number): Reached {
    const { carry, fresh } = this.posterior.parts.timeline.steps(this.posterior.conditions.theta ?? {});
    const first = carry.lastIndexOf(0, t);
    let reached = this.reached && this.reached.t >= first && this.reached.t <= t ? this.reached : undefined;
    for (let next = reached ? reached.t + 1 : first; next <= t; next++)
      reached = this.step(next, reached, carry[next], fresh[next]);
    this.reached = reached;
    return reached as Reached;
  }

  /** η at some places in period t, with a row for each draw. What is not shared is drawn apart at each place. */
  apart(t: number, { basis, design }: Targets, passing: { loadings: Matrix; variance: Float64Array }): Matrix {
    const { periods, parts } = this.posterior;
    const replicate = parts.timeline.order[t];
    const [draws, places] = [counting(this.indices.length), counting(basis.count)];
    const latent = normalRows(this.randoms(`draw apart ${replicate}`), basis.count);
    scaleColumns(
      latent,
      passing.variance.map((own) => Math.sqrt(Math.max(own, 0))),
    );
    addTo(latent, timesTransposed(submatrix(this.shared, draws, periods[t].active), passing.loadings));
    for (const [k, { first }] of parts.lasting.members.entries()) {
      const own = pickRows(basis, places, (j) => (j < first + this.lasting[k].columns ? j - first : -1));
      addTo(latent, timesSparseTransposed(this.lasting[k], own));
    }
    const columns = parts.layout.replicates[replicate].coefficients.map((k) => parts.lasting.count + k);
    const fixed = timesTransposed(submatrix(this.shared, draws, columns), matrix(basis.count, columns.length, design));
    return addTo(scale(latent, this.posterior.spreadAt(t)), fixed, -1);
  }

  /** One draw for each index. */
  at(replicate: number): LatentDraw[] {
    const { timeline, passing, lasting, layout, sparse } = this.posterior.parts;
    const t = timeline.order.indexOf(replicate);
    const { state, normals } = this.reach(t);
    const atAnchors = timesTransposed(state, passing.law().root().root, "triangular");
    const parts = [
      ...drawsThrough(passing, atAnchors, normals, this.randoms(`draw jitter ${replicate}`)),
      ...this.lasting,
    ];
    const spread = this.posterior.spreadAt(t);
    return this.indices.map((_, d) => {
      const field = new Float64Array(sparse.joint.pattern.size);
      for (const [k, part] of parts.entries()) field.set(rowOf(part, d), sparse.joint.firstUnknown[k]);
      for (let j = 0; j < field.length; j++) field[j] *= spread;
      const shared = rowOf(this.shared, d);
      return {
        field,
        coefficients: Float64Array.from(layout.replicates[replicate].coefficients, (k) => -shared[lasting.count + k]),
      };
    });
  }
}
