// The fixed-point iteration behind the evidence: the sites, and each replicate's factor.

import { type ModelState, type Theta, withoutFloor } from "../../model/model-data.js";
import type { Pass, ScalesEvidence } from "../../model/parts.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { Anderson } from "../../numeric/anderson.js";
import { clamp, dot } from "../../numeric/statistics.js";
import { matchedSite } from "./tilts.js";

const FIRST_DAMPING = { heavy: 0.8, concave: 1 };
const LEAST_DAMPING = 0.2;
const DEPTH = 5;
/** Further from the fixed point than this, the iteration is too far from linear to accelerate. */
const NEARLY_LINEAR = 1.2;
/** Acceleration may change a site's precision or a replicate's scale by this factor at most. */
const LONGEST_LEAP = 2;
/** Neighbouring sites err together, so a prediction moves by several times one site's misfit. */
const COMPOUNDING = 4;
/**
 * The sites of a replicate with no floor all push one level, and overshoot together. They take this share of a step,
 * and count for this share of the misfit, since they tell the rest of the model next to nothing.
 */
const LOOSE = { step: 0.4, misfit: 0.2 };

/** A plain step, as each site's precision and precision × value, and then the log of each replicate's scale. */
export interface Step {
  next: Float64Array;
  residual: Float64Array;
  /** How far the state is from the fixed point, in standard deviations of a prediction (root mean square). */
  distance: number;
  constrained?: ScalesEvidence["constrained"];
}

export class Sweeper {
  private readonly model: SpatialModel;
  private readonly isLogConcave: boolean;
  private readonly isLoose: Uint8Array;
  private readonly anderson = new Anderson(DEPTH);
  private damping: number;
  private last: Step | null = null;

  constructor(model: SpatialModel, theta: Theta) {
    this.model = model;
    this.isLoose = withoutFloor(model.data);
    this.isLogConcave = model.likelihood.isLogConcave(theta);
    this.damping = this.isLogConcave ? FIRST_DAMPING.concave : FIRST_DAMPING.heavy;
  }

  /** The residuals are the misfits of each row's slope and curvature, weighted by their effect on the law of η. */
  private stepSites({ state: { sites }, onMesh: cavities, tilts }: Pass, { next, residual }: Step): void {
    for (let i = 0; sites && i < tilts.length; i++) {
      if (!this.model.isSite[i]) continue;
      const [mean, variance, precision] = [cavities.mean[i], cavities.variance[i], sites.precision[i]];
      const matched = matchedSite(this.isLogConcave, cavities, tilts[i], i);
      const pull = precision * sites.values[i];
      const isLoose = this.isLoose[this.model.data.replicate?.[i] ?? 0];
      const damping = isLoose ? LOOSE.step * this.damping : this.damping;
      const weight = isLoose ? LOOSE.misfit : 1;
      next[2 * i] = precision + damping * (matched.precision - precision);
      next[2 * i + 1] = pull + damping * (matched.precision * matched.value - pull);
      const curvature = precision / (1 + precision * variance);
      residual[2 * i] = weight * 0.5 * (matched.curvature - curvature) * variance;
      residual[2 * i + 1] = weight * (tilts[i].slope - curvature * (sites.values[i] - mean)) * Math.sqrt(variance);
    }
  }

  step(pass: Pass, scales: ScalesEvidence | null): Step {
    const count = pass.tilts.length;
    const from = (scales && pass.state.latents?.[this.model.parts.scales?.name ?? ""]) ?? [];
    const [next, residual] = [0, 1].map(() => new Float64Array(2 * count + from.length));
    const step = { next, residual, distance: 0, constrained: scales?.constrained };
    this.stepSites(pass, step);
    const moved = scales?.step(next);
    step.distance = Math.max(COMPOUNDING * Math.sqrt(dot(residual, residual) / count), moved?.distance ?? 0);
    moved?.next.forEach((to, r) => {
      next[2 * count + r] = Math.log(to);
      residual[2 * count + r] = Math.log(to / from[r]) * Math.sqrt(count / from.length);
    });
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
    const part = this.model.parts.scales;
    return {
      theta: state.theta,
      ...(state.variation && { variation: state.variation }),
      ...(state.sites && { sites }),
      ...(part && { latents: { [part.name]: step.constrained?.(scales) ?? scales } }),
    };
  }
}
