import { AnisofieldError } from "../../base/errors.js";
import { dot } from "../../numeric/statistics.js";
import type { Theta } from "../model-data.js";
import type { Conditions } from "../system/observations.js";
import { type Joined, type Marginals, Posterior, type SystemParts } from "../system/posterior.js";
import { interpolate, spread } from "../system/sparse-rows.js";
import type { Anchors } from "./anchors.js";
import { integrateLasting, type LastingLaw, sharedLaw } from "./lasting-law.js";
import {
  addTo,
  counting,
  type Matrix,
  matrix,
  rowDot,
  rowOf,
  sandwich,
  sandwichDiagonal,
  scaledBy,
  submatrix,
  timesTransposed,
} from "./matrix.js";
import type { Inverter } from "./packed.js";
import type { Period, TimeRoute } from "./periods.js";
import { timesSparse, timesSparseTransposed } from "./row-products.js";
import type { Steps, Timeline } from "./timeline.js";

/** What a posterior in time needs of its system. */
export interface TimeParts extends SystemParts {
  readonly timeline: Timeline;
  readonly passing: Anchors;
  readonly lasting: Anchors;
  readonly inverter: Inverter;
  periodsUnder(conditions: Conditions): Period[];
  routeThrough(periods: Period[], conditions: Conditions): TimeRoute;
}

interface Solved {
  periods: Period[];
  route: TimeRoute;
  lasting: LastingLaw;
}

const SLOPE_STEP = 1e-6;

/** Each row of the loads is one period's. Gives Σ_s Cov(t, s) · loads_s, in the units of the fields' own covariance. */
function spreadOverTime({ carry, fresh }: Steps, { rows, columns, values }: Matrix): Matrix {
  const spread = values.slice();
  for (let t = rows - 2; t >= 0; t--)
    for (let p = t * columns; p < (t + 1) * columns; p++) spread[p] += carry[t + 1] * spread[p + columns];
  for (let t = 0; t < rows; t++)
    for (let p = t * columns; p < (t + 1) * columns; p++)
      spread[p] = fresh[t] * spread[p] + (t > 0 ? carry[t] * spread[p - columns] : 0);
  return matrix(rows, columns, spread);
}

/** The posterior of a model in time. Its vectors run over all rows, since every period informs the others. */
export class TimePosterior extends Posterior implements Joined {
  override readonly joined = this;
  readonly parts: TimeParts;
  readonly periods: Period[];
  readonly route: TimeRoute;
  /** The law of c = (−g, 1). */
  readonly shared: { mean: Float64Array; covariance: Matrix };
  private readonly lasting: LastingLaw;
  /** The only rows whose variances will be read, or null for all. */
  private readonly wanted: ReadonlySet<number> | null;
  private residual: Float64Array | undefined;
  private spreads: { variance: Float64Array; withFixed: Float64Array } | undefined;
  private allDirections: Float64Array[] | undefined;

  static of(parts: TimeParts, conditions: Conditions, wanted?: readonly number[]): TimePosterior {
    const { layout, inverter } = parts;
    const periods = parts.periodsUnder(conditions);
    const route = parts.routeThrough(periods, conditions);
    const lasting = integrateLasting(route, parts.lasting.law(), { layout, conditions, inverter });
    return new TimePosterior(parts, conditions, { periods, route, lasting }, wanted);
  }

  private constructor(
    parts: TimeParts,
    conditions: Conditions,
    { periods, route, lasting }: Solved,
    wanted?: readonly number[],
  ) {
    super(parts, conditions, null, lasting.coefficients);
    this.parts = parts;
    this.periods = periods;
    this.route = route;
    this.lasting = lasting;
    this.wanted = wanted ? new Set(wanted) : null;
    this.shared = sharedLaw(lasting, conditions.holdsCoefficients ? null : this.coefficientCovariance());
  }

  get parameterNames(): string[] {
    return [...this.parts.priors, this.parts.timeline].flatMap(({ parameterNames }) => parameterNames);
  }

  spreadAt(t: number): number {
    return Math.sqrt(this.conditions.fieldVariance?.[this.parts.timeline.order[t]] ?? 1);
  }

  /** From each period's own matrix, with a row for each vector, to vectors over all rows in the readings' scale. */
  private gathered(own: Matrix[]): Float64Array[] {
    const vectors = Array.from({ length: own[0].rows }, () => new Float64Array(this.conditions.values.length));
    for (const [t, { rows }] of this.periods.entries()) {
      const [spread, { values }] = [this.spreadAt(t), own[t]];
      for (const [v, vector] of vectors.entries())
        for (let i = 0; i < rows.length; i++) vector[rows[i]] = spread * values[v * rows.length + i];
    }
    return vectors;
  }

  /** Each row of `weights` times E's columns. */
  private timesShared(weights: Matrix): Matrix[] {
    const all = counting(weights.rows);
    return this.periods.map(({ shared, active }) => timesSparseTransposed(submatrix(weights, all, active), shared));
  }

  /** Each vector times WE. */
  private onShared(vectors: Matrix[]): Matrix {
    const total = matrix(vectors[0].rows, this.shared.mean.length);
    for (const [t, { shared, active, precision }] of this.periods.entries()) {
      const own = timesSparse(vectors[t], shared, active.length, precision);
      for (let v = 0; v < own.rows; v++)
        for (let k = 0; k < active.length; k++)
          total.values[v * total.columns + active[k]] += own.values[v * own.columns + k];
    }
    return total;
  }

  left(vectors: readonly Float64Array[]): Float64Array[] {
    const own = this.periods.map(({ rows }, t) => {
      const [part, spread] = [matrix(vectors.length, rows.length), this.spreadAt(t)];
      for (const [v, vector] of vectors.entries())
        for (let i = 0; i < rows.length; i++) part.values[v * rows.length + i] = vector[rows[i]] / spread;
      return part;
    });
    const { covariance } = this.lasting;
    const first = this.route.left(own);
    if (covariance.rows === 0) return this.gathered(first);
    const loads = this.onShared(first);
    const lasting = timesTransposed(submatrix(loads, counting(loads.rows), counting(covariance.rows)), covariance);
    const weights = matrix(loads.rows, loads.columns);
    for (let v = 0; v < loads.rows; v++) rowOf(weights, v).set(rowOf(lasting, v));
    return this.gathered(this.route.left(this.timesShared(weights).map((taken, t) => addTo(own[t], taken, -1))));
  }

  private allResiduals(): Float64Array {
    const { mean } = this.shared;
    this.residual ??= this.gathered(this.route.left(this.timesShared(matrix(1, mean.length, mean))))[0];
    return this.residual;
  }

  override residuals(replicate: number): Float64Array {
    const all = this.allResiduals();
    return new Float64Array(this.parts.layout.replicates[replicate].rows).map((row) => all[row]);
  }

  /** Each row's variance of η, and the covariance of η with Xβ, which only spreads need. The residuals come with them. */
  private rowSpreads(): NonNullable<TimePosterior["spreads"]> {
    if (this.spreads) return this.spreads;
    const { columns } = this.parts.layout;
    const [variance, withFixed, residual] = [0, 1, 2].map(() => new Float64Array(this.conditions.values.length));
    const { wanted } = this;
    for (const [t, { rows, active, shared }] of this.periods.entries()) {
      if (wanted && !rows.some((row) => wanted.has(row))) continue;
      const { left, variance: given } = this.route.rowsAt(t);
      const spread = this.spreadAt(t);
      const covariance = submatrix(this.shared.covariance, active, active);
      const mean = matrix(
        1,
        active.length,
        new Float64Array(active).map((k) => this.shared.mean[k]),
      );
      const added = sandwichDiagonal(left, covariance);
      for (let i = 0; i < rows.length; i++) {
        variance[rows[i]] = spread * spread * (given[i] + added[i]);
        residual[rows[i]] = spread * rowDot(left, i, mean, 0);
        for (let end = shared.start[i + 1] - 1, a = end - columns; this.conditions.fieldVariance && a < end; a++)
          withFixed[rows[i]] += spread * spread * shared.weight[a] * rowDot(left, i, covariance, shared.column[a]);
      }
    }
    if (!wanted) this.residual ??= residual;
    this.spreads = { variance, withFixed };
    return this.spreads;
  }

  override marginals(): Marginals {
    const variance = this.rowSpreads().variance.slice();
    const residual = this.allResiduals();
    return { mean: this.conditions.values.map((value, i) => value - residual[i]), variance };
  }

  override varianceGivenCoefficients(): Float64Array {
    const { covariance } = sharedLaw(this.lasting, null);
    const variance = new Float64Array(this.conditions.values.length);
    for (const [t, { rows, active }] of this.periods.entries()) {
      const { left, variance: given } = this.route.rowsAt(t);
      const spread = this.spreadAt(t);
      for (const [i, added] of sandwichDiagonal(left, submatrix(covariance, active, active)).entries())
        variance[rows[i]] = spread * spread * (given[i] + added);
    }
    return variance;
  }

  override latentAtRows(replicate: number): Float64Array {
    const { design, columns, replicates } = this.parts.layout;
    const { rows, coefficients } = replicates[replicate];
    return this.residuals(replicate).map((residual, i) => {
      let latent = this.conditions.values[rows[i]] - residual;
      for (let c = 0; c < columns; c++)
        latent -= design[rows[i] * columns + c] * this.coefficients.mean[coefficients[c]];
      return latent;
    });
  }

  override law(): never {
    throw new AnisofieldError(
      "unsupported-combination",
      "This needs each period by itself, which a fit whose periods depend on each other cannot give.",
    );
  }

  scaleGradient(replicate: number): number {
    const { variance, withFixed } = this.rowSpreads();
    const [residuals, latent] = [this.residuals(replicate), this.latentAtRows(replicate)];
    return this.parts.layout.replicates[replicate].rows.reduce(
      (total, row, i) =>
        total + this.conditions.precision[row] * (latent[i] * residuals[i] - variance[row] + withFixed[row]),
      0,
    );
  }

  gradient(): Theta {
    const { passing, lasting, timeline } = this.parts;
    const { mean, covariance } = this.shared;
    const column = matrix(mean.length, 1, mean);
    const moment = addTo(timesTransposed(column, column), covariance);
    const gradient: Theta = {};
    const { adjoint, byCarry, byFresh } = this.route.slopes(moment);
    passing.addGradient(adjoint, gradient);
    const own = counting(lasting.count);
    const { gram } = this.route;
    lasting.addGradient(addTo(sandwich(submatrix(gram, own), moment), submatrix(gram, own, own), -1), gradient);
    for (const [j, { carry, fresh }] of timeline.slopes(this.conditions.theta ?? {}).entries())
      gradient[timeline.parameterNames[j]] = dot(byCarry, carry) + dot(byFresh, fresh);
    return gradient;
  }

  directions(): Float64Array[] {
    if (this.allDirections) return this.allDirections;
    const { passing, lasting, timeline } = this.parts;
    const { theta = {}, precision } = this.conditions;
    const residual = this.allResiduals();
    const [loads, lastingLoad] = [matrix(this.periods.length, passing.count), matrix(1, lasting.count)];
    for (const [t, { rows }] of this.periods.entries()) {
      for (const row of rows) {
        const amount = this.spreadAt(t) * precision[row] * residual[row];
        spread(passing.map, row, amount, loads.values, t * passing.count);
        spread(lasting.map, row, amount, lastingLoad.values, 0);
      }
    }
    // What lasts has one row of values for all periods.
    const atRows = ({ map }: Anchors, { rows: count, columns, values }: Matrix): Float64Array => {
      const direction = new Float64Array(residual.length);
      for (const [t, { rows }] of this.periods.entries()) {
        const scale = this.spreadAt(t);
        for (const row of rows) direction[row] = scale * interpolate(map, row, values, (t % count) * columns);
      }
      return direction;
    };
    const steps = timeline.steps(theta);
    const overTime = spreadOverTime(steps, loads);
    const byTime = timeline.slopes(theta).map(({ carry, fresh }) => {
      const [less, more] = [-SLOPE_STEP, SLOPE_STEP].map((step) => ({
        carry: steps.carry.map((own, t) => own + step * carry[t]),
        fresh: steps.fresh.map((own, t) => own + step * fresh[t]),
      }));
      const change = addTo(spreadOverTime(more, loads), spreadOverTime(less, loads), -1);
      return timesTransposed(scaledBy(change, 1 / (2 * SLOPE_STEP)), passing.law().covariance);
    });
    this.allDirections = [
      ...passing.sensitivities(overTime).map((own) => atRows(passing, own)),
      ...lasting.sensitivities(lastingLoad).map((own) => atRows(lasting, own)),
      ...byTime.map((own) => atRows(passing, own)),
    ];
    return this.allDirections;
  }
}
