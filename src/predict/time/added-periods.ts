// A forecast, or a time between two fitted ones, is one more period without readings.

import type { TimeSpec } from "../../model/components/time.js";
import type { ModelData, WeightedState } from "../../model/model-data.js";
import { partsOf } from "../../model/registry.js";
import type { CoefficientPrior } from "../../model/system/observations.js";
import { dot, mean } from "../../numeric/statistics.js";

function withInserted(values: Float64Array, at: number, count: number, value: number): Float64Array {
  return Float64Array.from([...values.subarray(0, at), ...new Array(count).fill(value), ...values.subarray(at)]);
}

/** Each new level is the mean of the fitted ones plus a normal deviation, which leaves those as they were. */
function withLevels(prior: CoefficientPrior, fitted: number, added: number, variance: number): CoefficientPrior {
  const [before, size] = [prior.mean.length, prior.mean.length + added];
  const precision = new Float64Array(size * size);
  const place = (k: number): number => (k < fitted ? k : k + added);
  for (let a = 0; a < before; a++) {
    for (let b = 0; b < before; b++) {
      const tie = a < fitted && b < fitted ? added / (fitted * fitted * variance) : 0;
      precision[place(a) * size + place(b)] = prior.precision[a * before + b] + tie;
    }
  }
  for (let k = fitted; k < fitted + added; k++) {
    precision[k * (size + 1)] = 1 / variance;
    for (let a = 0; a < fitted; a++) {
      precision[k * size + a] = -1 / (fitted * variance);
      precision[a * size + k] = -1 / (fitted * variance);
    }
  }
  return {
    mean: withInserted(prior.mean, fitted, added, mean(prior.mean.subarray(0, fitted))),
    precision,
    logDeterminant: prior.logDeterminant - added * Math.log(variance),
  };
}

/** The new periods come after the fitted replicates. Each gets the root mean square of the spreads, if there are any. */
export function withPeriods<Source extends { data: ModelData; states: WeightedState[] }>(
  source: Source,
  times: readonly number[],
  levelVariance: number,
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
        ? withLevels(coefficientPrior, fitted, times.length, levelVariance)
        : coefficientPrior,
    },
    states: states.map(extended),
  };
}
