// The fields of successive periods are independent, an autoregression or a random walk, at even or uneven steps.

import type { ComponentSpec, Fixed, Theta } from "../model-data.js";
import { fieldTheta } from "../parameters/field-shape.js";
import { boundedParameter, type Parameter } from "../parameters/parameter.js";
import type { Component } from "../parts.js";
import type { Steps, Timeline, TimeModel } from "../time/timeline.js";
import { type FieldSpec, matern } from "./matern.js";

export interface TimeSpec extends ComponentSpec {
  model: TimeModel;
  /** Each replicate's time, in steps from the first period that has readings. */
  times: number[];
}

const CORRELATION = "timeCorrelation";
const MOST_CORRELATION = 0.999999;
/** The PC prior with the base model a = 0, whose distance is √(−log(1 − a²)). This rate gives P(a > 0.9) = 0.1. */
const RATE = Math.log(10) / Math.sqrt(-Math.log(1 - 0.9 ** 2));

function correlationLogPrior(a: number): number {
  const distance = Math.sqrt(-Math.log1p(-a * a));
  return Math.log((RATE * (distance > 0 ? a / distance : 1)) / (1 - a * a)) - RATE * distance;
}

function correlationParameter(): Parameter {
  const limits = { from: 0, to: MOST_CORRELATION };
  const parameter = boundedParameter(CORRELATION, "correlation over one step", limits, correlationLogPrior);
  return { ...parameter, role: "shape" };
}

/** The steps from the gap before each period. The first period's gap is infinite. */
function stepsFrom(gaps: Float64Array, carry: (gap: number) => number, fresh: (gap: number) => number): Steps {
  return { carry: gaps.map(carry), fresh: gaps.map(fresh) };
}

/** A walk has the fields' own variance at time 0, and gains as much again with each step away from it, either way. */
function walkSteps(times: Float64Array): Steps {
  const variance = (time: number): number => 1 + Math.abs(time);
  const shared = times.map((time, t) => (t === 0 ? 0 : Math.min(variance(time), variance(times[t - 1]))));
  const carry = shared.map((own, t) => (t === 0 ? 0 : own / variance(times[t - 1])));
  return { carry, fresh: times.map((time, t) => variance(time) - carry[t] * shared[t]) };
}

function timelineOf({ model, times }: TimeSpec): Timeline {
  const order = Int32Array.from(times.keys()).sort((a, b) => times[a] - times[b]);
  const sorted = Float64Array.from(order, (r) => times[r]);
  const gaps = sorted.map((time, t) => (t === 0 ? Infinity : time - sorted[t - 1]));
  const autoregression = (a: number): Steps =>
    stepsFrom(
      gaps,
      (gap) => a ** gap,
      (gap) => 1 - a ** (2 * gap),
    );
  const plain = { order, isIndependent: model === "independent", parameterNames: [], slopes: () => [] };
  if (model !== "ar1")
    return { ...plain, steps: () => (model === "independent" ? autoregression(0) : walkSteps(sorted)) };
  return {
    ...plain,
    parameterNames: [CORRELATION],
    steps: (theta) => autoregression(theta[CORRELATION]),
    slopes({ [CORRELATION]: a }) {
      const slope = (gap: number): number => (gap === Infinity || a === 0 ? 0 : gap * a ** (gap - 1));
      return [stepsFrom(gaps, slope, (gap) => -2 * a ** gap * slope(gap))];
    },
  };
}

export function time(spec: TimeSpec): Component {
  const isCorrelated = spec.model === "ar1";
  return {
    parameters: isCorrelated ? [correlationParameter()] : [],
    start: (): Theta => (isCorrelated ? { [CORRELATION]: 0.5 } : {}),
    timeline: timelineOf(spec),
  };
}

/** A Matérn field that is the same in every period. It lies on the main field's mesh. */
export function lastingField(spec: FieldSpec, fixed: Fixed): Component {
  const { drivingTail: _passes, ...field } = matern(spec, fixed);
  return {
    ...field,
    start: ({ diameter, spread }) => fieldTheta(spec.name, diameter / 4, [0, 0], 0.4 * spread),
    sharesMesh: true,
  };
}
