// Metropolis steps on parts of θ. `field`, `noise` and `driving` hold the mixing variables' places in their laws, which
// suits those that the readings say little about; `residuals` holds η, and `variances` each replicate's σ_u²A.

import { drivingExcess } from "../../model/components/stable-driven/latents.js";
import { gaugeNeighbourhoods } from "../../model/components/stable-driven/patch.js";
import type { NoiseLatents } from "../../model/likelihood/additive/moves.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { denseCholesky } from "../../numeric/dense.js";
import { nudged } from "../../numeric/differences.js";
import type { Random } from "../../numeric/random.js";
import { mean } from "../../numeric/statistics.js";
import { nullIfSingular } from "../evidence/objective.js";
import type { ParameterSpace } from "../parameters/parameter-space.js";
import { stepWalk, type Walk } from "./walk.js";

/** The arrays are replaced and never overwritten, so a shallow copy keeps a position. */
export interface Position {
  free: Float64Array;
  noise?: NoiseLatents;
  drivingPlaces?: Float64Array;
  logMixing?: Float64Array;
}

const STEPS = { field: 4, noise: 1, driving: 2, residuals: 4, variances: 10 };
type Move = keyof typeof STEPS;
export type Walks = Partial<Record<Move, Walk>>;

const NOISE_NAMES = ["logSigmaNoise", "noiseAlpha", "noiseSkew"];

export function unlessSingular<Result>(compute: () => Result): Result | null {
  try {
    return compute();
  } catch (error) {
    return nullIfSingular(error);
  }
}

/** The free coordinates behind some parameters. */
function coordinatesOf(space: ParameterSpace, names: readonly string[]): number[] {
  const origin = new Float64Array(space.dimension);
  const base = space.toTheta(origin);
  return [...origin.keys()].filter((j) => {
    const moved = space.toTheta(nudged(origin, j, 1));
    return names.some((name) => moved[name] !== base[name]);
  });
}

export class ThetaMoves {
  private readonly model: SpatialModel;
  private readonly space: ParameterSpace;
  private readonly coordinates: Record<Move, number[]>;
  /** Those of a heavy-tailed field's log σ_u, unless one is held. */
  private readonly scales: number[];
  private readonly neighbourhoods: number[][];

  constructor(model: SpatialModel, space: ParameterSpace) {
    const { noise, field, points } = model.data;
    const of = (names: readonly string[]): number[] => coordinatesOf(space, names);
    const scaleNames = space.names.filter((name) => name.endsWith("logSigmaField"));
    // The terms of skewed noise are narrow, and pin σ_ε so tightly that it would slow the field's move.
    const apart = of(["fieldAlpha", ...(noise === "skewed-stable" ? NOISE_NAMES : ["noiseAlpha"])]);
    this.model = model;
    this.space = space;
    this.scales = field !== "gaussian" && of(scaleNames).length === scaleNames.length ? of(scaleNames) : [];
    this.neighbourhoods = field === "stable-driven" ? gaugeNeighbourhoods(model.fields[0], points) : [];
    this.coordinates = {
      field: of(space.names).filter((j) => !apart.includes(j)),
      noise: noise === "gaussian" ? [] : of(NOISE_NAMES),
      residuals: model.hasSites ? of(NOISE_NAMES) : [],
      driving: field === "stable-driven" ? of(["fieldAlpha"]) : [],
      variances: field === "sub-gaussian" ? [...this.scales.slice(0, 1), ...of(["fieldAlpha"])] : [],
    };
  }

  /** `covariance` is a rough fit's, and `warmUp` counts iterations. */
  start(covariance: Float64Array, warmUp: number): Walks {
    const walks: Walks = {};
    for (const [move, own] of Object.entries(this.coordinates) as [Move, number[]][]) {
      if (own.length === 0) continue;
      const part = own.flatMap((j) => own.map((k) => (2 * covariance[j * this.space.dimension + k]) / own.length));
      walks[move] = { root: denseCholesky(part, own.length) as Float64Array, steps: 0, warmUp: warmUp * STEPS[move] };
    }
    return walks;
  }

  /**
   * The readings tell the field's apparent scale far better than σ_u, whose meaning changes with α and the mixing
   * variables. This takes log σ_u to that scale, or back with the sign −1. It is a shear, so its Jacobian is 1.
   */
  sheared({ free, logMixing, drivingPlaces }: Position, sign: 1 | -1): Float64Array {
    if (this.scales.length === 0) return free;
    const excess = drivingPlaces
      ? drivingExcess(this.model.fields[0], this.space.toTheta(free), drivingPlaces, this.neighbourhoods)
      : mean(logMixing ?? [0]) / 2;
    return free.map((value, j) => (this.scales.includes(j) ? value + sign * excess : value));
  }

  /** The move's point for a position, and the position at any other point. */
  private chart(move: Move, from: Position): { point: Float64Array; positionAt(point: Float64Array): Position } {
    const own = this.coordinates[move];
    const isSheared = move === "field" || move === "driving";
    const origin = isSheared ? this.sheared(from, 1) : from.free;
    const positionAt = (point: Float64Array): Position => {
      const free = origin.slice();
      for (const [k, j] of own.entries()) free[j] = point[k];
      if (isSheared) return { ...from, free: this.sheared({ ...from, free }, -1) };
      if (move !== "variances" || this.scales.length === 0) return { ...from, free };
      const rise = free[own[0]] - origin[own[0]];
      for (const j of this.scales.slice(1)) free[j] += rise;
      return { ...from, free, logMixing: from.logMixing?.map((value) => value - 2 * rise) };
    };
    return { point: Float64Array.from(own, (j) => origin[j]), positionAt };
  }

  /** Makes those of the moves that the model has. `logLikelihood` need only be right up to terms that they leave alone. */
  run(
    moves: Move[],
    chain: { position: Position; walks: Walks },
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
    for (const move of moves) {
      const walk = chain.walks[move];
      if (!walk) continue;
      const { point, positionAt } = this.chart(move, chain.position);
      let visit = { point, logDensity: known ?? densityAt(chain.position) };
      for (let step = 0; step < STEPS[move]; step++)
        visit = stepWalk(walk, visit, (at) => densityAt(positionAt(at)), random);
      if (visit.point !== point) chain.position = positionAt(visit.point);
      known = visit.logDensity;
    }
  }
}
