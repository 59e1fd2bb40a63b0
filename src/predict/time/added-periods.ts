// A forecast, or a time between two fitted ones, is one more period without readings.

import type { TimeSpec } from "../../model/components/time.js";
import { type ModelData, type WeightedState, withoutFloor } from "../../model/model-data.js";
import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import type { CoefficientPrior } from "../../model/system/observations.js";
import { counting, matrix, submatrix, traceOf } from "../../model/time/matrix.js";
import { normalQuantile } from "../../numeric/special.js";
import { dot, mean, standardDeviation } from "../../numeric/statistics.js";

function withInserted(values: Float64Array, at: number, count: number, value: number): Float64Array {
  return Float64Array.from([...values.subarray(0, at), ...new Array(count).fill(value), ...values.subarray(at)]);
}

/** A new level is the mean of the `known` levels, plus a normal deviation of this mean and variance. */
interface NewLevel {
  known: Int32Array;
  shift: number;
  variance: number;
}

/**
 * The level of an all-dry period is only known to be low, and its estimate is as far down as the prior lets it go. So
 * the normal law is the line through the other levels against their normal scores, with such periods ranked lowest.
 * An estimate also holds some of its period's field, which a new period draws afresh, so its error is taken off.
 */
function newLevel(data: ModelData, state: WeightedState): NewLevel {
  const isLow = withoutFloor(data);
  const known = counting(isLow.length).filter((r) => !isLow[r]);
  const model = new SpatialModel(data);
  const posterior = model.condition(state, { variances: false });
  const { mean: levels } = posterior.coefficients;
  const errors = submatrix(matrix(levels.length, levels.length, posterior.coefficientCovariance()), known, known);
  model.release();
  const all = Float64Array.from(isLow, (_, k) => normalQuantile((k + 0.5) / isLow.length));
  const scores = all.subarray(all.length - known.length);
  const own = Float64Array.from(known, (r) => levels[r]);
  const slope = known.length > 1 ? standardDeviation(own) / standardDeviation(scores) : 0;
  const scatter = (slope * standardDeviation(all)) ** 2;
  const ofErrors = (traceOf(errors) - known.length * mean(errors.values)) / Math.max(known.length - 1, 1);
  const variance = Math.max(scatter - ofErrors, 0) + Math.max(scatter, ofErrors) / all.length;
  return { known, shift: -slope * mean(scores), variance: variance + Number.EPSILON };
}

/** The new levels leave the fitted ones as they were. */
function withLevels(prior: CoefficientPrior, fitted: number, added: number, level: NewLevel): CoefficientPrior {
  const { known, shift, variance } = level;
  const [before, size] = [prior.mean.length, prior.mean.length + added];
  const precision = new Float64Array(size * size);
  const place = (k: number): number => (k < fitted ? k : k + added);
  for (let a = 0; a < before; a++)
    for (let b = 0; b < before; b++) precision[place(a) * size + place(b)] = prior.precision[a * before + b];
  for (const a of known) for (const b of known) precision[a * size + b] += added / (known.length ** 2 * variance);
  for (let k = fitted; k < fitted + added; k++) {
    precision[k * (size + 1)] = 1 / variance;
    for (const a of known) {
      precision[k * size + a] = -1 / (known.length * variance);
      precision[a * size + k] = -1 / (known.length * variance);
    }
  }
  return {
    mean: withInserted(prior.mean, fitted, added, mean(Array.from(known, (r) => prior.mean[r])) + shift),
    precision,
    logDeterminant: prior.logDeterminant - added * Math.log(variance),
  };
}

/** The new periods come after the fitted replicates. Each gets the root mean square of the spreads, if there are any. */
export function withPeriods<Source extends { data: ModelData; states: WeightedState[] }>(
  source: Source,
  times: readonly number[],
): Source {
  const { data, states } = source;
  const { spec, replicateCount: fitted, freeLevel, coefficientPrior } = data;
  const { scales, components: declared } = partsOf(spec);
  const components = spec.components.map((own, k) =>
    declared[k].timeline ? { ...own, times: [...(own as TimeSpec).times, ...times] } : own,
  );
  const extended = (state: WeightedState): WeightedState => {
    const own = scales && state.latents?.[scales.name];
    const spreads = own && withInserted(own, fitted, times.length, Math.sqrt(dot(own, own) / fitted));
    return {
      ...state,
      ...(spreads && { latents: { ...state.latents, [scales.name]: spreads } }),
      ...(state.pull && freeLevel && { pull: withInserted(state.pull, fitted, times.length, 0) }),
    };
  };
  return {
    ...source,
    data: {
      ...data,
      spec: { ...spec, components },
      replicateCount: fitted + times.length,
      coefficientPrior: freeLevel
        ? withLevels(coefficientPrior, fitted, times.length, newLevel(data, states[states.length >> 1]))
        : coefficientPrior,
    },
    states: states.map(extended),
  };
}
