// The exact posterior of a heavy-tailed model. Given its mixing variables the model is Gaussian, so θ moves with the
// field integrated out; then the field is drawn, and the mixing variables given the field.
import type { ModelData, ModelState } from "../../model/model-data.js";
import type { Chain, Moves, Position, WalkPlan } from "../../model/moves.js";
import { type ChainContext, latentScaleNames } from "../../model/parts.js";
import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { interpolate } from "../../model/system/sparse-rows.js";
import { denseCholesky, multiplyVector } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import { dot } from "../../numeric/statistics.js";
import { ParameterSpace } from "../parameters/parameter-space.js";
import { ThetaWalker, unlessSingular, type WalkingChain } from "./theta-moves.js";

/** The problem as plain data, with a rough fit that the chains start about. */
export interface GibbsTarget {
  data: ModelData;
  rough: ChainContext["rough"];
  /** Of the free coordinates. */
  covariance: Float64Array;
}

/** Plain data, which can cross to a worker between any two iterations. */
export interface GibbsChain extends WalkingChain {
  /** The last iteration's result: the position at which it drew the field, so one that can be computed. */
  draw: Position;
}

const COMMON_STEPS = 4;

export class GibbsSampler {
  readonly model: SpatialModel;
  readonly space: ParameterSpace;
  private readonly target: GibbsTarget;
  private readonly walker: ThetaWalker;
  /** The components' and then the likelihood's. */
  private readonly moves: Moves[];
  private readonly walks: WalkPlan[];

  constructor(target: GibbsTarget) {
    const { data, rough, covariance } = target;
    const { components, likelihood, traits } = partsOf(data.spec);
    // The dense route loses its digits when a few driving variances dwarf the rest.
    const model = new SpatialModel(data, traits.hasPeaks ? { route: "sparse" } : { sweeps: false });
    this.target = target;
    this.model = model;
    this.space = new ParameterSpace(data.spec);
    this.walker = new ThetaWalker(this.space, latentScaleNames(model), covariance);
    const context = { model, rough, walker: this.walker, stateAt: (position: Position) => this.stateAt(position) };
    this.moves = [...components, likelihood].flatMap(({ moves }) => moves?.(context) ?? []);
    this.walker.excesses.push(...this.moves.flatMap(({ scaleExcess }) => scaleExcess ?? []));
    const parameterNames = this.space.names.filter((name) => !this.moves.some(({ apart }) => apart.includes(name)));
    const common = { name: "common", parameterNames, steps: COMMON_STEPS, isSheared: true };
    this.walks = [...this.moves.toReversed().flatMap(({ walks }) => walks ?? []), common];
  }

  stateAt(position: Position): ModelState {
    const state: ModelState = { theta: this.space.toTheta(position.free) };
    for (const { stateAt } of this.moves) {
      const { sites, latents } = stateAt(position, state.theta);
      if (sites) state.sites = sites;
      if (latents) state.latents = { ...state.latents, ...latents };
    }
    return state;
  }

  /** A chain from a dispersed start, whose proposals adapt for `warmUp` iterations. */
  start(warmUp: number, random: Random): GibbsChain {
    const { rough, covariance } = this.target;
    const size = this.space.dimension;
    const offset = multiplyVector(denseCholesky(covariance, size) as Float64Array, random.normals(size));
    const first: Position = {
      free: this.space.toFree(rough.state.theta).map((value, j) => value + offset[j]),
      latents: {},
    };
    const chain = {
      position: this.moves.reduce((at, { start }) => start?.(at) ?? at, first),
      warmUp,
      iterations: 0,
      walks: {},
      histories: {},
    };
    this.redrawLatents(chain, rough.state, random);
    return { ...chain, draw: chain.position };
  }

  /** Draws the field at `state`, and then whatever depends on the field alone. */
  private redrawLatents(chain: Chain, state: ModelState, random: Random): void {
    if (!this.moves.some(({ givenField }) => givenField)) return;
    const { data, system } = this.model;
    const posterior = this.model.condition(state, { variances: false });
    const all = posterior.drawCoefficients(random);
    const eta = new Float64Array(data.values.length);
    const fields = system.layout.replicates.map(({ rows }, r) => {
      const { field, coefficients } = posterior.drawReplicate(r, all, random);
      for (const i of rows) {
        const covariates = data.design.subarray(i * data.columns, (i + 1) * data.columns);
        eta[i] = interpolate(system.layout.basis, i, field) + dot(covariates, coefficients);
      }
      return field;
    });
    for (const { givenField } of this.moves) givenField?.(chain, { eta, fields }, random);
  }

  /** What the chains are judged by: the free coordinates, or the likelihood where every parameter is held. */
  watched({ draw }: GibbsChain): Float64Array {
    return draw.free.length > 0 ? draw.free : Float64Array.of(this.model.logLikelihood(this.stateAt(draw)));
  }

  /** One pass over every move. Mixing variables so extreme that the system is singular are refused. */
  iterate(chain: GibbsChain, random: Random): void {
    const logLikelihood = (position: Position): number => this.model.logLikelihood(this.stateAt(position));
    const reached = unlessSingular(() => {
      for (const { ownMoves } of this.moves) ownMoves?.(chain, random);
      this.walker.walk(this.walks, chain, logLikelihood, random);
      const { position } = chain;
      this.redrawLatents(chain, this.stateAt(position), random);
      return position;
    });
    if (reached) chain.draw = reached;
    else chain.position = chain.draw;
    chain.iterations++;
  }
}
