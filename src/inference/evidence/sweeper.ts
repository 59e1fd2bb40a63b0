// The fixed-point iteration behind the evidence: the sites, and each replicate's spread or mixing variable.

import { scaleDrySites, stepSpreads, withDrySites, withUnitProduct } from "../../model/components/spreads.js";
import { stepMixing } from "../../model/components/sub-gaussian/mixing.js";
import type { NoiseLaw } from "../../model/likelihood/additive/noise-law.js";
import type { ModelState } from "../../model/model-data.js";
import { noiseLawOf, type SpatialModel } from "../../model/spatial-model.js";
import type { Theta } from "../../model/theta.js";
import { Anderson } from "../../numeric/anderson.js";
import { clamp, dot } from "../../numeric/statistics.js";
import type { Evidence } from "./evidence.js";
import { matchedSite, scaleScores } from "./tilts.js";

const FIRST_DAMPING = { heavy: 0.8, gaussian: 1 };
const LEAST_DAMPING = 0.2;
const DEPTH = 5;
/** Further from the fixed point than this, the iteration is too far from linear to accelerate. */
const NEARLY_LINEAR = 1.2;
/** Acceleration may change a site's precision or a replicate's scale by this factor at most. */
const LONGEST_LEAP = 2;
/** A replicate's spread need settle only to this many times the sites' tolerance, in its own standard deviations. */
const SPREAD_SLACK = 10;
/** Neighbouring sites err together, so a prediction moves by several times one site's misfit. */
const COMPOUNDING = 4;

/** A plain step, as each site's precision and precision × value, and then the log of each replicate's scale. */
export interface Step {
  next: Float64Array;
  residual: Float64Array;
  /** How far the state is from the fixed point, in standard deviations of a prediction (root mean square). */
  distance: number;
}

export class Sweeper {
  private readonly model: SpatialModel;
  private readonly law: NoiseLaw;
  private readonly anderson = new Anderson(DEPTH);
  private damping: number;
  private last: Step | null = null;

  constructor(model: SpatialModel, theta: Theta) {
    this.model = model;
    this.law = noiseLawOf(model.data.noise, theta);
    this.damping = this.law.tailIndex < 2 ? FIRST_DAMPING.heavy : FIRST_DAMPING.gaussian;
  }

  /** The residuals are the misfits of each row's slope and curvature, weighted by their effect on the law of η. */
  private stepSites({ state: { sites }, cavities, tilts }: Evidence, { next, residual }: Step): void {
    for (let i = 0; sites && i < tilts.length; i++) {
      if (!this.model.isSite[i]) continue;
      const [mean, variance, precision] = [cavities.mean[i], cavities.variance[i], sites.precision[i]];
      const matched = matchedSite(this.law, cavities, tilts[i], i);
      const pull = precision * sites.values[i];
      next[2 * i] = precision + this.damping * (matched.precision - precision);
      next[2 * i + 1] = pull + this.damping * (matched.precision * matched.value - pull);
      const curvature = precision / (1 + precision * variance);
      residual[2 * i] = 0.5 * (matched.curvature - curvature) * variance;
      residual[2 * i + 1] = (tilts[i].slope - curvature * (sites.values[i] - mean)) * Math.sqrt(variance);
    }
  }

  step(evidence: Evidence): Step {
    const { state, posterior, cavities, tilts, mixing } = evidence;
    const { data } = this.model;
    const spread =
      state.spreads &&
      stepSpreads(data, posterior, state.spreads, scaleScores(data, cavities, withDrySites(data, evidence)));
    const mixed = mixing && stepMixing(mixing);
    const [from, to] = [state.spreads ?? state.fieldMixing ?? [], spread?.spreads ?? mixed?.fieldMixing ?? []];
    const first = 2 * tilts.length;
    const step = {
      next: new Float64Array(first + to.length),
      residual: new Float64Array(first + to.length),
      distance: 0,
    };
    this.stepSites(evidence, step);
    if (spread && state.spreads) scaleDrySites(data, step.next, state.spreads, spread.spreads);
    const ofSites = COMPOUNDING * Math.sqrt(dot(step.residual, step.residual) / tilts.length);
    for (let r = 0; r < to.length; r++) {
      step.next[first + r] = Math.log(to[r]);
      step.residual[first + r] = Math.log(to[r] / from[r]) * Math.sqrt(tilts.length / to.length);
    }
    step.distance = Math.max(ofSites, (spread?.distance ?? 0) / SPREAD_SLACK, mixed?.distance ?? 0);
    return step;
  }

  /** A step that gains nothing ends the acceleration, and one that undoes the last calls for more damping. */
  private review(step: Step): void {
    const { last } = this;
    this.last = step;
    if (step.distance > NEARLY_LINEAR) this.anderson.forget();
    if (!last || step.distance < last.distance) return;
    this.anderson.forget();
    if (dot(step.residual, last.residual) < 0) this.damping = Math.max(LEAST_DAMPING, 0.7 * this.damping);
  }

  /** The state to assess next. */
  advance(state: ModelState, step: Step): ModelState {
    const damping = this.damping;
    this.review(step);
    const { next } = step;
    const leap = this.anderson.accelerate(next, step.residual);
    if (damping !== this.damping) this.anderson.forget();
    const count = this.model.isSite.length;
    const sites = { precision: new Float64Array(count), values: new Float64Array(count) };
    for (let i = 0; i < count; i++) {
      const isModest = leap[2 * i] * LONGEST_LEAP > next[2 * i] && leap[2 * i] < LONGEST_LEAP * next[2 * i];
      const source = isModest ? leap : next;
      sites.precision[i] = source[2 * i];
      if (source[2 * i] > 0) sites.values[i] = source[2 * i + 1] / source[2 * i];
    }
    const most = Math.log(LONGEST_LEAP);
    const scales = next.slice(2 * count).map((log, r) => Math.exp(clamp(leap[2 * count + r], log - most, log + most)));
    return {
      theta: state.theta,
      ...(state.sites && { sites }),
      ...(state.spreads && { spreads: withUnitProduct(scales) }),
      ...(state.fieldMixing && { fieldMixing: scales }),
    };
  }
}
