// The readings about a tall peak tie the range and the anisotropy to the places of its jumps, so the two move together.
// An origin is drawn near θ, and the model is linearised there. Chains in that cheap model propose a θ and the A's of a
// patch, and the true posterior accepts or refuses them. Nothing in the cheap model depends on what it moves.

import type { Random } from "../../../numeric/random.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import type { ModelState } from "../../model-data.js";
import type { Position } from "../../moves.js";
import type { ChainContext } from "../../parts.js";
import { fieldGradient } from "../../system/derivatives.js";
import type { Posterior } from "../../system/posterior.js";
import { linearisedLaw, type Slope } from "./linearised.js";
import { choosePatch, Patch } from "./patch.js";
import { logUnitScale } from "./split.js";
import { type Driving, drivingVariances, type Sweeper } from "./sweep.js";

/** The next origin mirrors the last one in θ, with this correlation. That takes θ further than a fresh origin does. */
const MIRRORING = 0.85;
/** The model is linearised with A = `share` · cut · exp(`power` · √heat) on the patch, a blend of where the jumps have been. */
const REFERENCE = { share: 0.2, power: 1.4 };
/** For finite differences. */
const NUDGE = 1e-5;

export interface ShapeTuning {
  /** The size of the patch. With none, θ moves alone. */
  vertices: number;
  proposals: number;
  /** The A above which each vertex holds a jump. */
  jumps: Float64Array;
  /** Each vertex's mean square of log(A/cut), which counts as 0 below the cut. */
  heat: Float64Array;
  /** The origin's sd about θ, in each free coordinate. */
  reach: number;
}

/** The position's own latents are stale: the A's are those of `driving`. */
export interface Shaped {
  position: Position;
  driving: Driving;
  logLikelihood: number;
}

export class ShapeMove {
  /** The parameters that it moves. With log σ held the range is not among them, since it would change the scales. */
  readonly parameterNames: readonly string[];
  readonly coordinates: number[];
  private readonly field: SpdePrior;
  private readonly sweeper: Sweeper;
  private readonly context: Pick<ChainContext, "model" | "walker">;
  private readonly stateWith: (position: Position, variances: Float64Array) => ModelState;

  constructor(field: SpdePrior, sweeper: Sweeper, context: ShapeMove["context"], stateWith: ShapeMove["stateWith"]) {
    const { walker } = context;
    this.parameterNames = field.operator.parameterNames.slice(walker.fieldScales.length > 0 ? 0 : 1);
    this.coordinates = walker.coordinatesOf(this.parameterNames);
    this.field = field;
    this.sweeper = sweeper;
    this.context = context;
    this.stateWith = stateWith;
  }

  /** σ follows the range so that the driving variances keep their scales. That is a shear, so its Jacobian is 1. */
  private shifted(from: Position, step: ArrayLike<number>, length: number): Position {
    const { walker } = this.context;
    const to = { ...from, free: from.free.slice() };
    for (const [k, j] of this.coordinates.entries()) to.free[j] += length * step[k];
    const excess = (logUnitScale(walker.thetaAt(to)) - logUnitScale(walker.thetaAt(from))) / 2;
    for (const j of walker.coordinatesOf(this.field.parameterNames.slice(-1))) to.free[j] -= excess;
    return to;
  }

  private logPosterior({ position, logLikelihood }: Shaped): number {
    return this.context.walker.logDensityAt(position, () => logLikelihood);
  }

  /** The log likelihood is −∞ where the prior rules the position out, or the system is singular. */
  evaluated(position: Position, driving: Driving): Shaped {
    const { model, walker } = this.context;
    const shaped = { position, driving, logLikelihood: -Infinity };
    walker.logDensityAt(position, (at) => {
      shaped.logLikelihood = model.logLikelihood(this.stateWith(at, drivingVariances(driving.scales, driving.mixing)));
      return shaped.logLikelihood;
    });
    return shaped;
  }

  /** Along each coordinate, in units of `reach`, with the driving variances held. */
  private slopesAt(origin: Position, posterior: Posterior, reach: number): Slope[] {
    const { walker } = this.context;
    const { operator, parameterNames, pattern } = this.field;
    const loads = operator.slopeProducts(posterior.law(0).fieldMean.subarray(0, pattern.size));
    const gradient = fieldGradient(posterior);
    const byVariances = gradient[parameterNames[loads.length]] / 2;
    const [theta, logPrior] = [walker.thetaAt(origin), walker.logDensityAt(origin, () => 0)];
    return this.coordinates.map((own) => {
      const unit = this.coordinates.map((j) => Number(j === own));
      const nudged = this.shifted(origin, unit, NUDGE * reach);
      const slope = {
        load: new Float64Array(pattern.size),
        gradient: (walker.logDensityAt(nudged, () => 0) - logPrior) / NUDGE,
      };
      const moved = walker.thetaAt(nudged);
      for (const [p, name] of operator.parameterNames.entries()) {
        const [change, load] = [(moved[name] - theta[name]) / NUDGE, loads[p]];
        slope.gradient += change * (gradient[name] - operator.logMassSlopes[p] * byVariances);
        for (let j = 0; j < pattern.size; j++) slope.load[j] += change * load[j];
      }
      return slope;
    });
  }

  private patchAt(
    origin: Position,
    driving: Driving,
    { vertices: count, jumps, heat, reach }: ShapeTuning,
    random: Random,
  ): Patch | null {
    const vertices = choosePatch(this.sweeper.currentRows(), heat, count, random);
    const reference = drivingVariances(driving.scales, driving.mixing);
    for (const j of vertices)
      reference[j] = driving.scales[j] * REFERENCE.share * jumps[j] * Math.exp(REFERENCE.power * Math.sqrt(heat[j]));
    const posterior = this.context.model.condition(this.stateWith(origin, reference), { variances: false });
    const slopes = this.slopesAt(origin, posterior, reach);
    const law = linearisedLaw(this.sweeper, posterior, reference, vertices, slopes);
    return (
      law && new Patch({ vertices, size: vertices.length + slopes.length, law, reference }, driving, jumps, random)
    );
  }

  /**
   * `lastStep` led from the last origin to θ, in units of the reach. It is standard normal, and independent of all else.
   * `acceptance` is the mean chance that the proposals had.
   */
  move(
    from: Shaped,
    lastStep: Float64Array,
    tuning: ShapeTuning,
    random: Random,
  ): { shaped: Shaped; step: Float64Array; acceptance: number } {
    const step = lastStep.map((last) => Math.sqrt(1 - MIRRORING ** 2) * random.normal() - MIRRORING * last);
    const origin = this.shifted(from.position, step, -tuning.reach);
    const patch = this.patchAt(origin, from.driving, tuning, random);
    let [shaped, state, chances] = [from, patch?.at(from.driving.mixing, step), 0];
    for (let k = 0; patch && state && k < tuning.proposals; k++) {
      const next = patch.next(state);
      if (!next) continue;
      const position = this.shifted(origin, next.step, tuning.reach);
      const proposed = this.evaluated(position, { ...from.driving, mixing: next.mixing });
      const logRatio =
        this.logPosterior(proposed) - this.logPosterior(shaped) - next.logLikelihood + state.logLikelihood;
      const chance = Math.min(1, Math.exp(logRatio)) || 0;
      chances += chance;
      if (random.uniform() < chance) [shaped, state] = [proposed, next];
    }
    return { shaped, step: state?.step ?? step, acceptance: chances / tuning.proposals };
  }
}
