import type { Theta } from "../../model/model-data.js";
import type { Chain, Moves, Position, Walker, WalkPlan } from "../../model/moves.js";
import { denseCholesky } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import { sum } from "../../numeric/statistics.js";
import { nullIfSingular } from "../evidence/objective.js";
import type { ParameterSpace } from "../parameters/parameter-space.js";
import { stepWalk, type Walk } from "./walk.js";

export interface WalkingChain extends Chain {
  /** By the name of their plans. */
  walks: Record<string, Walk>;
}

export function unlessSingular<Result>(compute: () => Result): Result | null {
  try {
    return compute();
  } catch (error) {
    return nullIfSingular(error);
  }
}

/** Makes the Metropolis walks on θ that the parts plan. */
export class ThetaWalker implements Walker {
  readonly fieldScales: number[];
  /** Each part's `scaleExcess`. */
  readonly excesses: NonNullable<Moves["scaleExcess"]>[] = [];
  private readonly space: ParameterSpace;
  private readonly covariance: Float64Array;
  private readonly coordinates = new Map<string, number[]>();

  /** `covariance` is a rough fit's, in the free coordinates. */
  constructor(space: ParameterSpace, scaleNames: readonly string[], covariance: Float64Array) {
    const scales = space.coordinatesOf(scaleNames);
    this.space = space;
    this.covariance = covariance;
    this.fieldScales = scales.length === scaleNames.length ? scales : [];
  }

  thetaAt({ free }: Position): Theta {
    return this.space.toTheta(free);
  }

  /** Takes log σ_u to the fields' apparent scale, or back with the sign −1. It is a shear, so its Jacobian is 1. */
  private sheared(position: Position, sign: 1 | -1): Float64Array {
    if (this.fieldScales.length === 0 || this.excesses.length === 0) return position.free;
    const excess = sum(this.excesses.map((of) => of(position, this.thetaAt(position))));
    return position.free.map((value, j) => (this.fieldScales.includes(j) ? value + sign * excess : value));
  }

  /** The walk's point for a position, and the position at any other point. */
  private chart(
    plan: WalkPlan,
    own: number[],
    from: Position,
  ): { point: Float64Array; positionAt(point: Float64Array): Position } {
    const origin = plan.isSheared ? this.sheared(from, 1) : from.free;
    const positionAt = (point: Float64Array): Position => {
      const to = { ...from, free: origin.slice() };
      for (const [k, j] of own.entries()) to.free[j] = point[k];
      return plan.isSheared ? { ...to, free: this.sheared(to, -1) } : (plan.follow?.(from, to) ?? to);
    };
    return { point: Float64Array.from(own, (j) => origin[j]), positionAt };
  }

  private firstWalk(own: number[], warmUp: number): Walk {
    const part = own.flatMap((j) => own.map((k) => (2 * this.covariance[j * this.space.dimension + k]) / own.length));
    return { root: denseCholesky(part, own.length) as Float64Array, steps: 0, warmUp };
  }

  walk(
    plans: readonly WalkPlan[],
    chain: WalkingChain,
    logLikelihood: (position: Position) => number,
    random: Random,
  ): void {
    const densityAt = (position: Position): number => {
      const logPrior = this.space.logPrior(position.free);
      return Number.isFinite(logPrior)
        ? logPrior + (unlessSingular(() => logLikelihood(position)) ?? -Infinity)
        : -Infinity;
    };
    let known: number | undefined;
    for (const plan of plans) {
      const own = this.coordinates.get(plan.name) ?? this.space.coordinatesOf(plan.parameterNames);
      this.coordinates.set(plan.name, own);
      if (own.length === 0) continue;
      chain.walks[plan.name] ??= this.firstWalk(own, chain.warmUp * plan.steps);
      const { point, positionAt } = this.chart(plan, own, chain.position);
      let visit = { point, logDensity: known ?? densityAt(chain.position) };
      for (let step = 0; step < plan.steps; step++)
        visit = stepWalk(chain.walks[plan.name], visit, (at) => densityAt(positionAt(at)), random);
      if (visit.point !== point) chain.position = positionAt(visit.point);
      known = visit.logDensity;
    }
  }
}
