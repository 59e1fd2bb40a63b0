// Periods in a chain: a Kalman filter and smoother on the anchors, in information form. The state is ξ = L⁻¹u, whose
// precision over time is block tridiagonal, with −link_t · I beside the diagonal, where link = carry/fresh. The filter
// runs from the last period to the first, so that smoothed laws and draws come in order of time.

import { dot } from "../../numeric/statistics.js";
import {
  addTo,
  addToDiagonal,
  type Matrix,
  matrix,
  sandwich,
  sandwichDiagonal,
  scaledBy,
  scaleRows,
  timesTransposed,
  traceOf,
  transposeOf,
} from "./matrix.js";
import { packed, unpacked } from "./packed.js";
import { type Passage, type PassageSlopes, Recurrence, type StateLaw, type TimeRoute } from "./periods.js";
import { addSparseTransposedTimes, sparseTimes, toDense } from "./row-products.js";

/** With Cov(ξ_t, ξ_{t−1}). */
type Smoothed = StateLaw & { t: number; cross: Matrix };

export class ChainRoute implements TimeRoute {
  readonly gram: Matrix;
  readonly logDeterminantRatio: number = 0;
  private readonly passage: Passage;
  /** One more than the periods, and 0 at both ends. */
  private readonly links: Float64Array;
  /** S_t⁻¹, where S_t = (1/fresh_t + carry_{t+1} link_{t+1}) I + LᵀZᵀWZL − link²_{t+1} S_{t+1}⁻¹. Counted from the end. */
  private readonly inverses: Recurrence<Matrix & { logDeterminant: number }>;
  /** The mean of ξ_t per unit of c, given ξ_{t−1} = 0. Counted from the end. */
  private readonly responses: Recurrence<Matrix>;
  private smoothed: Smoothed | undefined;

  constructor(passage: Passage) {
    const { periods, carry, fresh, law, width, inverter, keptBytes } = passage;
    const [count, size] = [periods.length, law.covariance.rows];
    this.passage = passage;
    this.links = new Float64Array(count + 1).map((_, t) => (t < count ? carry[t] / fresh[t] : 0));
    this.inverses = new Recurrence(count, 8 * count * size * size <= keptBytes, (k, later) => {
      const t = count - 1 - k;
      const seen = transposeOf(scaleRows(this.seen(t), periods[t].precision.map(Math.sqrt)));
      const precision = timesTransposed(seen, seen, "symmetric");
      if (later) addTo(precision, later, -(this.links[t + 1] ** 2));
      const diagonal = 1 / fresh[t] + (later ? carry[t + 1] * this.links[t + 1] : 0);
      const { inverse, logDeterminant } = inverter.invert(packed(precision), diagonal);
      return { ...unpacked(inverse), logDeterminant };
    });
    let load = matrix(0, 0);
    this.responses = new Recurrence(count, 8 * count * size * (size + width) <= keptBytes, (k, later) => {
      const t = count - 1 - k;
      load = later ? scaledBy(later, this.links[t + 1]) : matrix(width, size);
      addSparseTransposedTimes(load, periods[t].shared, this.seen(t), periods[t].precision);
      return timesTransposed(load, this.inverses.at(k));
    });
    this.gram = matrix(width, width);
    for (let k = 0; k < count; k++) {
      const t = count - 1 - k;
      const { shared, precision } = periods[t];
      const response = this.responses.at(k);
      addTo(this.gram, timesTransposed(response, load, "symmetric"), -1);
      addSparseTransposedTimes(this.gram, shared, toDense(shared, width), precision);
      this.logDeterminantRatio -= size * Math.log(fresh[t]) + this.inverses.at(k).logDeterminant;
    }
  }

  /** ZL: the period's rows from ξ_t. */
  private seen(t: number): Matrix {
    return sparseTimes(this.passage.periods[t].passing, this.passage.law.root().root);
  }

  private inverse(t: number): Matrix {
    return this.inverses.at(this.passage.periods.length - 1 - t);
  }

  left(vectors: Matrix[]): Matrix[] {
    const { periods } = this.passage;
    const means: Matrix[] = [];
    for (let t = periods.length - 1; t >= 0; t--) {
      const load = timesTransposed(vectors[t], transposeOf(scaleRows(this.seen(t), periods[t].precision)));
      if (means[t + 1]) addTo(load, means[t + 1], this.links[t + 1]);
      means[t] = timesTransposed(load, this.inverse(t));
    }
    return vectors.map((own, t) => {
      if (t > 0) addTo(means[t], timesTransposed(means[t - 1], this.inverse(t)), this.links[t]);
      return addTo(scaledBy(timesTransposed(means[t], this.seen(t)), -1), own);
    });
  }

  transition(t: number): StateLaw & { link: number } {
    const response = this.responses.at(this.passage.periods.length - 1 - t);
    return { response, covariance: this.inverse(t), link: this.links[t] };
  }

  private smoothedAfter(before: Smoothed | undefined): Smoothed {
    const t = before ? before.t + 1 : 0;
    const { response, covariance, link } = this.transition(t);
    if (!before || link === 0) return { t, response, covariance, cross: scaledBy(covariance, 0) };
    const gain = scaledBy(covariance, link);
    const cross = timesTransposed(gain, before.covariance);
    return {
      t,
      response: addTo(timesTransposed(before.response, gain), response),
      covariance: addTo(timesTransposed(cross, gain, "symmetric"), covariance),
      cross,
    };
  }

  state(t: number): Smoothed {
    let smoothed = this.smoothed && this.smoothed.t <= t ? this.smoothed : this.smoothedAfter(undefined);
    while (smoothed.t < t) smoothed = this.smoothedAfter(smoothed);
    this.smoothed = smoothed;
    return smoothed;
  }

  rowsAt(t: number): { left: Matrix; variance: Float64Array } {
    const { periods, width } = this.passage;
    const { response, covariance } = this.state(t);
    const seen = this.seen(t);
    return {
      left: addTo(toDense(periods[t].shared, width), timesTransposed(seen, response), -1),
      variance: sandwichDiagonal(seen, covariance),
    };
  }

  /** The expected slopes of Σ_t log N(d_t; 0, fresh_t · I), for the innovations d_t = ξ_t − carry_t · ξ_{t−1}. */
  slopes(moment: Matrix): PassageSlopes {
    const { periods, carry, fresh, law } = this.passage;
    const size = law.covariance.rows;
    const excess = addToDiagonal(matrix(size, size), -periods.length);
    const [byCarry, byFresh] = [carry.map(() => 0), carry.map(() => 0)];
    let before: StateLaw | undefined;
    for (const t of periods.keys()) {
      const now = this.state(t);
      const response = transposeOf(now.response);
      const change = before ? addTo(scaledBy(before.response, -carry[t]), response) : response;
      const weighted = timesTransposed(change, moment);
      const squares = addTo(timesTransposed(weighted, change, "symmetric"), now.covariance);
      if (before) {
        addTo(squares, addTo(transposeOf(now.cross), now.cross), -carry[t]);
        addTo(squares, before.covariance, carry[t] ** 2);
        const given = traceOf(now.cross) - carry[t] * traceOf(before.covariance);
        byCarry[t] = (given + dot(weighted.values, before.response.values)) / fresh[t];
      }
      byFresh[t] = (traceOf(squares) / fresh[t] - size) / (2 * fresh[t]);
      addTo(excess, squares, 1 / fresh[t]);
      before = { response, covariance: now.covariance };
    }
    return { adjoint: sandwich(transposeOf(law.inverseRoot()), excess), byCarry, byFresh };
  }

  forget(): void {
    this.inverses.forget();
    this.responses.forget();
  }
}
