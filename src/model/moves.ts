// What a part brings to a Gibbs sampler. An iteration makes each part's own moves, then Metropolis walks on θ with the
// field integrated out, then draws the field and lets each part draw what depends on it.

import type { Random } from "../numeric/random.js";
import type { ModelState, Theta } from "./model-data.js";

/** Plain data. The arrays are replaced and never overwritten, so a shallow copy keeps a position. */
export interface Position {
  free: Float64Array;
  /** Each part's variables, in whatever form it moves them, under keys of its own. */
  latents: Record<string, Float64Array>;
}

export function withLatents(position: Position, latents: Position["latents"]): Position {
  return { ...position, latents: { ...position.latents, ...latents } };
}

export interface Chain {
  position: Position;
  /** The iterations during which proposals adapt. */
  warmUp: number;
  /** The iterations that it has made since its warm-up began. */
  iterations: number;
}

export interface Warp {
  parameterName: string;
  to(free: number): number;
  /** NaN where there is no such coordinate. */
  from(warped: number): number;
  /** log |d free / d warped|. */
  logJacobian(free: number): number;
}

/** Metropolis steps on some parameters, with the latents held as the position has them. */
export interface WalkPlan {
  name: string;
  parameterNames: readonly string[];
  steps: number;
  /** Further steps, proposed from where the chains have been. They pay where the latents hardly constrain θ. */
  leaps?: number;
  /** The fields' apparent scale is held in place of σ_u. See `scaleExcess`. */
  isSheared?: boolean;
  /** The walk takes one parameter's free coordinate in another measure. */
  warp?: Warp;
  /** Moves whatever else must follow a step. Its Jacobian must be 1. */
  follow?(from: Position, to: Position): Position;
}

export interface Walker {
  thetaAt(position: Position): Theta;
  /** The log prior plus the log likelihood, or −∞ where the system is singular. */
  logDensityAt(position: Position, logLikelihood: (position: Position) => number): number;
  /** Where these parameters stand among the free coordinates. Those that are held have none. */
  coordinatesOf(names: readonly string[]): number[];
  /** The free coordinates of the fields' log σ_u, or none if one is held. */
  readonly fieldScales: readonly number[];
  /** `logLikelihood` need only be right up to terms that the walks leave alone. */
  walk(plans: readonly WalkPlan[], chain: Chain, logLikelihood: (position: Position) => number, random: Random): void;
}

/** A draw of η at the rows, and of each replicate's latent unknowns. */
export interface DrawnField {
  eta: Float64Array;
  fields: Float64Array[];
}

export interface Moves {
  /** Parameters that the common walk leaves to this part. */
  apart: readonly string[];
  /** Its walks with the field integrated out. */
  walks?: readonly WalkPlan[];
  /** Its share of the model's state. */
  stateAt(position: Position, theta: Theta): Omit<ModelState, "theta">;
  /** By how much, in log σ, the fields look larger than σ_u says. The readings tell that sum far better than σ_u. */
  scaleExcess?(position: Position, theta: Theta): number;
  /** Gives a chain its first latents, before any field is drawn. */
  start?(position: Position): Position;
  ownMoves?(chain: Chain, random: Random): void;
  givenField?(chain: Chain, drawn: DrawnField, random: Random): void;
}
