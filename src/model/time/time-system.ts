import { sum } from "../../numeric/statistics.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import type { Conditions, ObservationLayout } from "../system/observations.js";
import { GaussianSystem, type SystemOptions, type Wanted } from "../system/system.js";
import { Anchors } from "./anchors.js";
import { ChainRoute } from "./chain-route.js";
import { IndependentRoute } from "./independent-route.js";
import { counting } from "./matrix.js";
import { Inverter } from "./packed.js";
import type { Period, TimeRoute } from "./periods.js";
import { routeCosts, type TimeSizes } from "./route-costs.js";
import { pickRows } from "./row-products.js";
import { type TimeParts, TimePosterior } from "./time-posterior.js";
import type { Timeline } from "./timeline.js";

export interface TimeOptions {
  /** Default: the cheaper one. Only independent periods have the choice. */
  timeRoute?: "independent" | "chain";
  /** The memory that the periods' factors may keep. */
  keptBytes?: number;
}

const KEPT_BYTES = 640 * 2 ** 20;

/** A period before its rows have values. */
type Outline = Omit<Period, "precision">;

/**
 * The system of a model in time. Its replicates are periods, which the first priors pass through as the timeline says.
 * The other priors last: one draw of each serves all periods.
 */
export class TimeSystem extends GaussianSystem implements TimeParts {
  readonly timeline: Timeline;
  readonly passing: Anchors;
  readonly lasting: Anchors;
  readonly inverter = new Inverter();
  readonly sizes: TimeSizes;
  override readonly likelihoodCost: number;
  private readonly isChain: boolean;
  private readonly keptBytes: number;
  private readonly outlines: Outline[];
  private latest: TimeRoute | undefined;

  constructor(
    priors: readonly LatentPrior[],
    layout: ObservationLayout,
    { timeline, passingCount }: { timeline: Timeline; passingCount: number },
    options: SystemOptions & TimeOptions,
  ) {
    super(priors, layout, { ...options, route: "sparse" });
    const { basis, replicates, columns, coefficientPrior } = layout;
    const passing = priors.slice(0, passingCount);
    this.timeline = timeline;
    this.passing = new Anchors(passing, 0, basis);
    this.lasting = new Anchors(priors.slice(passingCount), sum(passing.map(({ pattern }) => pattern.size)), basis);
    this.sizes = {
      rows: replicates.map(({ rows }) => rows.length),
      passing: this.passing.count,
      lasting: this.lasting.count,
      columns,
      coefficients: coefficientPrior.mean.length,
    };
    const costs = routeCosts(this.sizes);
    const route = options.timeRoute ?? (costs.chain < costs.independent ? "chain" : "independent");
    this.isChain = route === "chain" || !timeline.isIndependent;
    const anchoring = sum(priors.map(({ solveCost }) => 4 * solveCost * this.passing.count));
    this.likelihoodCost = (this.isChain ? costs.chain : costs.independent) + anchoring;
    this.keptBytes = options.keptBytes ?? KEPT_BYTES;
    this.outlines = Array.from(timeline.order, (r) => this.outlineOf(r));
  }

  private get width(): number {
    return this.lasting.count + this.sizes.coefficients + 1;
  }

  /** Each row of E has its lasting anchors, its row of the design and last a place for its value. */
  private outlineOf(replicate: number): Outline {
    const { design, columns, replicates } = this.layout;
    const { rows, coefficients } = replicates[replicate];
    const own = pickRows(this.lasting.map, rows);
    const first = this.lasting.count;
    const active = this.isChain
      ? counting(this.width)
      : Int32Array.from([...new Set(own.column), ...coefficients.map((k) => first + k), this.width - 1]).sort();
    const place = new Int32Array(this.width);
    for (const [k, column] of active.entries()) place[column] = k;
    const start = own.start.map((entry, i) => entry + i * (columns + 1));
    const [column, weight] = [new Int32Array(start[rows.length]), new Float64Array(start[rows.length])];
    for (let i = 0, next = 0; i < rows.length; i++) {
      for (let a = own.start[i]; a < own.start[i + 1]; a++, next++)
        [column[next], weight[next]] = [place[own.column[a]], own.weight[a]];
      for (let c = 0; c < columns; c++, next++)
        [column[next], weight[next]] = [place[first + coefficients[c]], design[rows[i] * columns + c]];
      column[next++] = active.length - 1;
    }
    return { rows, active, passing: pickRows(this.passing.map, rows), shared: { ...own, start, column, weight } };
  }

  /** A period's spread multiplies all that is latent, so its design and values are divided by it. */
  periodsUnder({ precision, values, fieldVariance }: Conditions): Period[] {
    const { columns } = this.layout;
    return this.outlines.map((outline, t) => {
      const { rows, shared } = outline;
      const spread = Math.sqrt(fieldVariance?.[this.timeline.order[t]] ?? 1);
      const weight = shared.weight.slice();
      const scaled = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++) {
        const last = shared.start[i + 1] - 1;
        weight[last] = values[rows[i]];
        for (let a = last - columns; a <= last; a++) weight[a] /= spread;
        scaled[i] = precision[rows[i]] * spread * spread;
      }
      return { ...outline, precision: scaled, shared: { ...shared, weight } };
    });
  }

  /** Only the latest route keeps its factors. */
  routeThrough(periods: Period[], { theta = {} }: Conditions): TimeRoute {
    const { inverter, keptBytes, width } = this;
    const passage = { periods, ...this.timeline.steps(theta), law: this.passing.law(), width, inverter, keptBytes };
    this.latest?.forget();
    this.latest = this.isChain ? new ChainRoute(passage) : new IndependentRoute(passage);
    return this.latest;
  }

  override logLikelihood(conditions: Conditions): number {
    return this.condition(conditions).logLikelihood;
  }

  /** The variances wait until they are asked for. */
  override condition(conditions: Conditions, want?: Wanted): TimePosterior {
    return TimePosterior.of(this, conditions, want?.rows);
  }

  override release(): void {
    super.release();
    this.latest?.forget();
    this.passing.release();
    this.lasting.release();
    this.inverter.release();
  }
}
