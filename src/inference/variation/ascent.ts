// The climb over the constant parameters and the weights together, for given τ's. Coordinates are the free ones of the
// constants, and then the weights.

import type { RunOptions } from "../../base/control.js";
import type { ModelState } from "../../model/model-data.js";
import { jointInformation, type VaryingModel, weightGradient } from "../../model/variation/derivatives.js";
import { jacobian } from "../../numeric/differences.js";
import { type Iterate, maximise, type NewtonResult } from "../../numeric/newton.js";
import { dot, sum } from "../../numeric/statistics.js";
import { type PosteriorPoint, posteriorAt } from "../evidence/objective.js";
import type { ParameterSpace } from "../parameters/parameter-space.js";

export interface VaryingProblem {
  model: VaryingModel;
  space: ParameterSpace;
  run: RunOptions;
}

/** A point with its slopes, without the weights' prior. Its evidence is valid until the model moves on. */
export interface Measured extends Pick<PosteriorPoint, "value" | "evidence"> {
  x: Float64Array;
  gradient: Float64Array;
  information: Float64Array;
}

const SITES = 0.01;
const MOST_STEPS = 8;
/** The squared distance to the top at which a climb stops, as a share of a negligible gain. */
const NEAR = 0.3;

/** In log posterior: 1, or a thousandth for each reading, which changes a score by about 0.1%. */
export function negligibleGain({ model }: VaryingProblem): number {
  return Math.max(1, model.data.values.length / 1000);
}

export function pointAt(
  { model, space, run }: VaryingProblem,
  x: Float64Array,
  from: ModelState,
): Promise<PosteriorPoint | null> {
  const variation = x.slice(space.dimension);
  return posteriorAt(model, space, x.slice(0, space.dimension), {
    from: { ...from, variation },
    tolerance: SITES,
    run,
  });
}

/** The point of a state, with the average information there. Null where the model cannot be computed. */
export async function measure(problem: VaryingProblem, x: Float64Array, from: ModelState): Promise<Measured | null> {
  const { model, space } = problem;
  const point = await pointAt(problem, x, from);
  if (!point) return null;
  const { value, evidence } = point;
  const constants = point.slopes();
  const gradient = Float64Array.of(...constants.gradient, ...weightGradient(model, evidence));
  const { names, values } = jointInformation(model, evidence);
  const [first, size] = [space.dimension, x.length];
  const stride = names.length + size - first;
  const chain = jacobian((free) => space.values(free), x.slice(0, first), 1e-4).map((column) =>
    names.map((name) => column[space.names.indexOf(name)]),
  );
  const information = new Float64Array(size * size);
  for (let j = 0; j < first; j++) information.set(constants.information.subarray(j * first, (j + 1) * first), j * size);
  for (let k = first; k < size; k++) {
    const row = values.subarray((names.length + k - first) * stride, (names.length + k - first + 1) * stride);
    information.set(row.subarray(names.length), k * size + first);
    chain.forEach((column, j) => {
      information[k * size + j] = dot(column, row);
      information[j * size + k] = information[k * size + j];
    });
  }
  return gradient.every(Number.isFinite) ? { x, value, evidence, gradient, information } : null;
}

/** ½ Σ precision · x², the weights' penalty. */
export function penalty(x: Float64Array, precisions: Float64Array): number {
  return sum(x.map((value, j) => precisions[j] * value * value)) / 2;
}

/**
 * Quasi-Newton steps from the information at the start. `precisions` are the priors' of each coordinate. Steps are
 * measured by how far they move the surfaces, for which each weight counts in units of its function's size.
 */
export async function ascend(
  problem: VaryingProblem,
  start: Measured,
  precisions: Float64Array,
): Promise<NewtonResult<ModelState>> {
  const { model, space, run } = problem;
  const { surfaces } = model;
  const size = start.x.length;
  const sizes = surfaces.weights.map((weight) => {
    const values = surfaces.onReadings(weight);
    return Math.sqrt(dot(values, values) / values.length) || 1;
  });
  const units = Float64Array.of(...new Array(space.dimension).fill(1), ...sizes);
  const information = start.information.map((value, p) => {
    const [j, k] = [Math.floor(p / size), p % size];
    return (value + (j === k ? precisions[j] : 0)) / (units[j] * units[k]);
  });
  const slopesAt = (x: Float64Array, gradient: Float64Array) => ({
    gradient: gradient.map((slope, j) => (slope - precisions[j] * x[j]) / units[j]),
    information,
  });
  const first: Iterate<ModelState> = {
    x: start.x.map((value, j) => value * units[j]),
    value: start.value - penalty(start.x, precisions),
    detail: start.evidence.state,
    ...slopesAt(start.x, start.gradient),
  };
  let done = 0;
  const reached = await maximise<ModelState>(
    async (scaled, from) => {
      run.onProgress?.({ stage: "Letting the parameters vary", done: ++done });
      const x = scaled.map((value, j) => value / units[j]);
      const point = await pointAt(problem, x, from);
      return (
        point && {
          value: point.value - penalty(x, precisions),
          detail: point.evidence.state,
          slopes: () => slopesAt(x, Float64Array.of(...point.gradient(), ...weightGradient(model, point.evidence))),
        }
      );
    },
    first,
    { maxIterations: MOST_STEPS, tolerance: NEAR * negligibleGain(problem), approximate: model.isIterated },
  );
  return { ...reached, best: { ...reached.best, x: reached.best.x.map((value, j) => value / units[j]) } };
}
