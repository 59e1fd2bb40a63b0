import type { Theta } from "../../model/model-data.js";
import type { Chain, Moves, Position, Walker, WalkPlan } from "../../model/moves.js";
import { denseCholesky } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import { sum } from "../../numeric/statistics.js";
import { nullIfSingular } from "../evidence/objective.js";
import type { ParameterSpace } from "../parameters/parameter-space.js";
import { type History, leap, remembering } from "./leap.js";
import { stepWalk, type Visit, type Walk } from "./walk.js";

export interface WalkingChain extends Chain {
  /** By the name of their plans. */
  walks: Record<string, Walk>;
  /** The same, for the plans that leap. */
  histories: Record<string, History>;
}

export function unlessSingular<Result>(compute: () => Result): Result | null {
  try {
    return compute();
  } catch (error) {
    return nullIfSingular(error);
  }
}

/** A walk's point for a position, and the position at any other point. */
interface Chart {
  point: Float64Array;
  positionAt(point: Float64Array): Position;
  logJacobian(position: Position): number;
}

function takeSteps(
  { name, steps, leaps = 0 }: WalkPlan,
  { walks, histories, warmUp, iterations }: WalkingChain,
  start: Visit,
  logDensity: (point: Float64Array) => number,
  random: Random,
): Visit {
  const isLearning = leaps > 0 && iterations < warmUp;
  // A walk that is not made in every iteration has steps of its warm-up left.
  if (iterations >= warmUp) walks[name].warmUp = 0;
  let visit = start;
  for (let step = 0; step < steps + leaps; step++) {
    const leapt = step >= steps && histories[name] && leap(histories[name], visit, logDensity, random);
    visit = leapt || stepWalk(walks[name], visit, logDensity, random);
    if (isLearning) histories[name] = remembering(histories[name], visit.point);
  }
  return visit;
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

  logDensityAt(position: Position, logLikelihood: (position: Position) => number): number {
    const logPrior = this.space.logPrior(position.free);
    return Number.isFinite(logPrior)
      ? logPrior + (unlessSingular(() => logLikelihood(position)) ?? -Infinity)
      : -Infinity;
  }

  /** Takes log σ_u to the fields' apparent scale, or back with the sign −1. It is a shear, so its Jacobian is 1. */
  private sheared(position: Position, sign: 1 | -1): Float64Array {
    if (this.fieldScales.length === 0 || this.excesses.length === 0) return position.free;
    const excess = sum(this.excesses.map((of) => of(position, this.thetaAt(position))));
    return position.free.map((value, j) => (this.fieldScales.includes(j) ? value + sign * excess : value));
  }

  coordinatesOf(names: readonly string[]): number[] {
    const key = names.join();
    if (!this.coordinates.has(key)) this.coordinates.set(key, this.space.coordinatesOf(names));
    return this.coordinates.get(key) as number[];
  }

  private chart({ isSheared, warp, follow }: WalkPlan, own: number[], from: Position): Chart {
    const origin = isSheared ? this.sheared(from, 1) : from.free;
    const [warped] = warp ? this.coordinatesOf([warp.parameterName]) : [];
    return {
      point: Float64Array.from(own, (j) => (warp && j === warped ? warp.to(origin[j]) : origin[j])),
      positionAt: (point) => {
        const to = { ...from, free: origin.slice() };
        for (const [k, j] of own.entries()) to.free[j] = warp && j === warped ? warp.from(point[k]) : point[k];
        return isSheared ? { ...to, free: this.sheared(to, -1) } : (follow?.(from, to) ?? to);
      },
      logJacobian: ({ free }) => (warp && warped !== undefined ? warp.logJacobian(free[warped]) : 0),
    };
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
    const densityAt = (position: Position): number => this.logDensityAt(position, logLikelihood);
    let known: number | undefined;
    for (const plan of plans) {
      const own = this.coordinatesOf(plan.parameterNames);
      if (own.length === 0) continue;
      chain.walks[plan.name] ??= this.firstWalk(own, chain.warmUp * plan.steps);
      const { point, positionAt, logJacobian } = this.chart(plan, own, chain.position);
      const logDensity = (at: Float64Array): number => {
        const position = positionAt(at);
        return densityAt(position) + logJacobian(position);
      };
      const start = { point, logDensity: (known ?? densityAt(chain.position)) + logJacobian(chain.position) };
      const visit = takeSteps(plan, chain, start, logDensity, random);
      if (visit.point !== point) chain.position = positionAt(visit.point);
      known = visit.logDensity - logJacobian(chain.position);
    }
  }
}
