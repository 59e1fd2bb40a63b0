// The exact posterior of a heavy-tailed model. Given its mixing variables the model is Gaussian, so θ moves with the
// field integrated out; then the field is drawn, and the mixing variables given the field.

import { drawDrivingPlaces, drivingVariances } from "../../model/components/stable-driven/latents.js";
import { movePatch, verticesNear } from "../../model/components/stable-driven/patch.js";
import { logMixingDensity, moveLogMixing } from "../../model/components/sub-gaussian/moves.js";
import { drawNoiseLatents, noiseLogLikelihood, noiseSites } from "../../model/likelihood/additive/moves.js";
import type { ModelData, ModelState } from "../../model/model-data.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { interpolate } from "../../model/system/sparse-rows.js";
import type { Theta } from "../../model/theta.js";
import { denseCholesky, multiplyVector } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import { dot, sum } from "../../numeric/statistics.js";
import { logMixingAtLogit } from "../../stable/mixing.js";
import { ParameterSpace, type SpaceSpec } from "../parameters/parameter-space.js";
import { type Position, ThetaMoves, unlessSingular, type Walks } from "./theta-moves.js";

/** The problem as plain data, with a rough fit that the chains start about. */
export interface GibbsTarget {
  data: ModelData;
  spec: SpaceSpec;
  state: ModelState;
  /** Of the free coordinates. */
  covariance: Float64Array;
  /** For each row, how often a stable-driven field's peaks are moved about it. */
  attention: Float64Array;
}

/** Plain data, which can cross to a worker between any two iterations. */
export interface GibbsChain {
  position: Position;
  /** The last iteration's result: the position at which it drew the field, so one that can be computed. */
  draw: Position;
  walks: Walks;
}

export class GibbsSampler {
  readonly model: SpatialModel;
  readonly space: ParameterSpace;
  private readonly target: GibbsTarget;
  private readonly moves: ThetaMoves;

  constructor(target: GibbsTarget) {
    const { field } = target.data;
    this.target = target;
    // The dense route loses its digits when a few driving variances dwarf the rest.
    this.model = new SpatialModel(target.data, field === "stable-driven" ? { route: "sparse" } : { sweeps: false });
    this.space = new ParameterSpace(target.spec);
    this.moves = new ThetaMoves(this.model, this.space);
  }

  stateAt({ free, noise, drivingPlaces, logMixing }: Position): ModelState {
    const theta = this.space.toTheta(free);
    return {
      theta,
      ...(noise && { sites: noiseSites(this.model.data, theta, noise) }),
      ...(drivingPlaces && { driving: drivingVariances(this.model.fields[0], theta, drivingPlaces) }),
      ...(logMixing && { fieldMixing: logMixing.map(Math.exp) }),
    };
  }

  /** A chain from a dispersed start, whose proposals adapt for `warmUp` iterations. */
  start(warmUp: number, random: Random): GibbsChain {
    const { state, covariance, data } = this.target;
    const size = this.space.dimension;
    const centre = this.space.toFree(state.theta);
    const offset = multiplyVector(denseCholesky(covariance, size) as Float64Array, random.normals(size));
    const position: Position = { free: centre.map((value, j) => value + offset[j]) };
    const theta = this.space.toTheta(position.free);
    if (data.field === "sub-gaussian") {
      const least = logMixingAtLogit(theta.fieldAlpha, -3);
      position.logMixing = (state.fieldMixing as Float64Array).map((mixing) => Math.max(Math.log(mixing), least));
    }
    const chain: GibbsChain = { position, draw: position, walks: this.moves.start(covariance, warmUp) };
    this.redrawLatents(chain, state, random);
    // The rough fit of a stable-driven field is Gaussian, so its σ_u is the apparent one.
    if (chain.position.drivingPlaces)
      chain.position = { ...chain.position, free: this.moves.sheared(chain.position, -1) };
    return { ...chain, draw: chain.position };
  }

  /** Draws the field at `state`, and then whatever depends on the field alone. */
  private redrawLatents(chain: GibbsChain, state: ModelState, random: Random): void {
    const { model } = this;
    const { data } = model;
    if (!model.hasSites && data.field !== "stable-driven") return;
    const posterior = model.condition(state, { variances: false });
    const all = posterior.drawCoefficients(random);
    const eta = new Float64Array(data.values.length);
    const thetaNow = (): Theta => this.space.toTheta(chain.position.free);
    model.system.layout.replicates.forEach(({ rows }, r) => {
      const { field, coefficients } = posterior.drawReplicate(r, all, random);
      for (const i of rows) {
        const covariates = data.design.subarray(i * data.columns, (i + 1) * data.columns);
        eta[i] = interpolate(model.system.layout.projection, i, field) + dot(covariates, coefficients);
      }
      if (data.field !== "stable-driven") return;
      const [main] = model.fields;
      const drivingPlaces = drawDrivingPlaces(main, thetaNow(), main.drivingNoise(field), random);
      chain.position = { ...chain.position, drivingPlaces };
    });
    if (!model.hasSites) return;
    this.moves.run(["residuals"], chain, ({ free }) => noiseLogLikelihood(data, this.space.toTheta(free), eta), random);
    chain.position = { ...chain.position, noise: drawNoiseLatents(data, thetaNow(), eta, random) };
  }

  private moveField(chain: GibbsChain, random: Random): void {
    const { model } = this;
    const { logMixing, drivingPlaces: places } = chain.position;
    if (!logMixing && !places) return;
    const { theta, driving, ...rest } = this.stateAt(chain.position);
    if (logMixing) {
      chain.position = { ...chain.position, logMixing: moveLogMixing(model, { theta, ...rest }, logMixing, random) };
      this.moves.run(["variances"], chain, (position) => this.mixingLogPrior(position), random);
    }
    if (!places || !driving) return;
    const [field, row] = [model.fields[0], random.categorical(this.target.attention)];
    const vertices = verticesNear(field, model.data.points[2 * row], model.data.points[2 * row + 1]);
    const posterior = model.condition({ theta, driving, ...rest }, { variances: false });
    const drivingPlaces = movePatch(field, { theta, driving }, posterior, { vertices, places, random });
    chain.position = { ...chain.position, drivingPlaces };
  }

  private mixingLogPrior({ free, logMixing }: Position): number {
    const { fieldAlpha } = this.space.toTheta(free);
    return fieldAlpha < 2
      ? sum((logMixing as Float64Array).map((value) => logMixingDensity(fieldAlpha, value)))
      : -Infinity;
  }

  /** What the chains are judged by: the free coordinates, or the likelihood where every parameter is held. */
  watched({ draw }: GibbsChain): Float64Array {
    return draw.free.length > 0 ? draw.free : Float64Array.of(this.model.logLikelihood(this.stateAt(draw)));
  }

  /** One pass over every move. Mixing variables so extreme that the system is singular are refused. */
  iterate(chain: GibbsChain, random: Random): void {
    const logLikelihood = (position: Position): number => this.model.logLikelihood(this.stateAt(position));
    const reached = unlessSingular(() => {
      this.moveField(chain, random);
      this.moves.run(["noise", "driving", "field"], chain, logLikelihood, random);
      const { position } = chain;
      this.redrawLatents(chain, this.stateAt(position), random);
      return position;
    });
    if (reached) chain.draw = reached;
    else chain.position = chain.draw;
  }
}
