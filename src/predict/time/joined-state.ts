import type { Term } from "../../model/likelihood/predictive.js";
import { meshesOf, type WeightedState } from "../../model/model-data.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { noiseScale } from "../../model/registry.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import type { LatentDraw, Posterior } from "../../model/system/posterior.js";
import { counting, rowOf } from "../../model/time/matrix.js";
import type { TimePosterior } from "../../model/time/time-posterior.js";
import { Z_95 } from "../../numeric/special.js";
import { levelVariances, missedAtVertices } from "../below-mesh.js";
import { type MeshMoments, type Targets, termAt } from "../mesh-moments.js";
import { PeriodDraws } from "./period-draws.js";
import { PeriodMoments } from "./period-moments.js";

const unknownsIn = ({ basis }: Targets): Int32Array => Int32Array.from(new Set(basis.column)).sort();

/** Of rows that hold only what lasts, and so are the same in every period but for its spread. */
export function lastingEstimates(posterior: Posterior, places: Targets): Estimate[] {
  const law = new PeriodMoments(posterior as TimePosterior).at(0, unknownsIn(places), 1);
  const { mean, variance } = termAt({ ...law, weight: 1, noiseVariance: 0 }, places);
  return Array.from(mean, (estimate, i) => {
    const reach = Z_95 * Math.sqrt(variance[i]);
    return { estimate, lower: estimate - reach, upper: estimate + reach };
  });
}

/** One state of a fit whose periods depend on each other. It has a model to itself, so that it is conditioned only once. */
export class JoinedState {
  readonly model: SpatialModel;
  private readonly state: WeightedState;
  private readonly posterior: TimePosterior;
  private laws: PeriodMoments | undefined;
  private walk: PeriodDraws | undefined;

  constructor(model: SpatialModel, state: WeightedState) {
    this.model = model;
    this.state = state;
    this.posterior = model.condition(state, { variances: false }) as TimePosterior;
  }

  private periodLaws(): PeriodMoments {
    this.laws ??= new PeriodMoments(this.posterior);
    return this.laws;
  }

  private momentsAt(replicate: number, needed: Int32Array): MeshMoments {
    const { model, state } = this;
    const noiseVariance = noiseScale(model.parts, state, replicate) ** 2;
    return { ...this.periodLaws().at(replicate, needed), weight: state.weight, noiseVariance };
  }

  /** On the whole mesh, for maps. */
  moments(replicate: number): MeshMoments {
    const { pattern } = this.model.system.sparse.joint;
    const moments = this.momentsAt(replicate, counting(pattern.size));
    const missed = missedAtVertices(this.model, this.state, replicate);
    if (missed) levelVariances(meshesOf(this.model.data.spec)[0], pattern, moments.fieldCovariance, missed);
    return moments;
  }

  /** Adds what the mesh misses at some places to their variances, times a factor. */
  private addMissed({ basis }: Targets, replicate: number, variance: Float64Array, factor = 1): void {
    const { count, start, column, weight } = basis;
    const missed = missedAtVertices(this.model, this.state, replicate);
    for (let i = 0; missed && i < count; i++) {
      for (let a = start[i]; a < start[i + 1] && column[a] < missed.length; a++)
        variance[i] += factor * weight[a] * missed[column[a]];
    }
  }

  /** The law of η at some places, which costs in proportion to their number. */
  term(places: Targets, replicate: number): Term {
    const term = termAt(this.momentsAt(replicate, unknownsIn(places)), places);
    this.addMissed(places, replicate, term.variance);
    return term;
  }

  private walkOf(seed: number, indices: readonly number[]): PeriodDraws {
    if (this.walk?.indices.length !== indices.length) this.walk = new PeriodDraws(this.posterior, seed, indices);
    return this.walk;
  }

  /** The same index gives the same path through time, whichever periods are asked for. */
  draws(replicate: number, seed: number, indices: readonly number[]): LatentDraw[] {
    return indices.length === 0 ? [] : this.walkOf(seed, indices).at(replicate);
  }

  /**
   * Draws of η that are joint over the periods at each place, but not from place to place, which spares drawing the
   * mesh. Null where the mesh is needed to carry a draw into the next period, or is the cheaper way.
   */
  drawsApart(places: Targets, replicate: number, seed: number, indices: readonly number[]): Float64Array[] | null {
    const { timeline } = this.posterior.parts;
    if (indices.length === 0 || !timeline.isIndependent || places.basis.count > this.model.mainSize) return null;
    const t = timeline.order.indexOf(replicate);
    const passing = this.periodLaws().passingAt(t, places);
    this.addMissed(places, replicate, passing.variance, this.posterior.spreadAt(t) ** -2);
    const drawn = this.walkOf(seed, indices).apart(t, places, passing);
    return indices.map((_, d) => rowOf(drawn, d));
  }
}
