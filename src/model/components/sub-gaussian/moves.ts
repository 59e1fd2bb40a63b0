// The log A of each replicate of a sub-Gaussian field.

import { multiplyVector } from "../../../numeric/dense.js";
import type { Random } from "../../../numeric/random.js";
import { dot, mean, sum } from "../../../numeric/statistics.js";
import { logisticLogDensity, logMixingAtLogit, logMixingDensity, mixingLogit } from "../../../stable/mixing.js";
import type { ModelState } from "../../model-data.js";
import { type Moves, type Position, type WalkPlan, withLatents } from "../../moves.js";
import { type ChainContext, latentScaleNames, type Model } from "../../parts.js";
import type { Posterior } from "../../system/posterior.js";

/** Each replicate's log likelihood given the coefficients, up to a constant. */
function logLikelihoods({ reductions, system }: Posterior, coefficients: Float64Array): number[] {
  return reductions.map(({ gram, logDeterminantRatio }, r) => {
    const contrast = [...Array.from(system.layout.replicates[r].coefficients, (k) => -coefficients[k]), 1];
    return (logDeterminantRatio - dot(contrast, multiplyVector(gram, contrast))) / 2;
  });
}

/** One Metropolis step for each. Given the coefficients the replicates are independent, so one pass judges them all. */
function moveLogMixing(
  model: Model,
  name: string,
  state: ModelState,
  logMixing: Float64Array,
  random: Random,
): Float64Array {
  const alpha = state.theta.fieldAlpha;
  const posterior = model.condition(state, { variances: false });
  const coefficients = posterior.drawCoefficients(random);
  const before = logLikelihoods(posterior, coefficients);
  const logits = logMixing.map((value) => mixingLogit(alpha, value));
  // n readings give log A an sd of √(2/n) or more, and the logit moves about twice as far.
  const nextLogits = logits.map((logit, r) => {
    const size = Math.min(3, 8 / Math.sqrt(model.system.layout.replicates[r].rows.length));
    return logit + size * Math.exp(0.5 * random.normal()) * random.normal();
  });
  const proposed = nextLogits.map((logit) => logMixingAtLogit(alpha, logit));
  const moved = model.condition(
    { ...state, latents: { ...state.latents, [name]: proposed.map(Math.exp) } },
    { variances: false },
  );
  const after = logLikelihoods(moved, coefficients);
  return logMixing.map((value, r) => {
    const gain = after[r] - before[r] + logisticLogDensity(nextLogits[r]) - logisticLogDensity(logits[r]);
    return gain > -random.exponential() ? proposed[r] : value;
  });
}

/** The position holds each log A under the component's name. */
export function mixingMoves(name: string, { model, rough, walker, stateAt }: ChainContext): Moves {
  const [firstScale, ...otherScales] = walker.fieldScales;
  // This walk holds each replicate's σ_u²A, and with it the likelihood.
  const variances: WalkPlan = {
    name: "variances",
    parameterNames: [...(firstScale === undefined ? [] : latentScaleNames(model).slice(0, 1)), "fieldAlpha"],
    steps: 10,
    follow(from, to) {
      if (firstScale === undefined) return to;
      const rise = to.free[firstScale] - from.free[firstScale];
      const free = to.free.map((value, j) => (otherScales.includes(j) ? value + rise : value));
      return withLatents({ ...to, free }, { [name]: from.latents[name].map((value) => value - 2 * rise) });
    },
  };
  const logPrior = (position: Position): number => {
    const { fieldAlpha } = walker.thetaAt(position);
    return fieldAlpha < 2 ? sum(position.latents[name].map((value) => logMixingDensity(fieldAlpha, value))) : -Infinity;
  };
  return {
    apart: ["fieldAlpha"],
    stateAt: ({ latents }) => ({ latents: { [name]: latents[name].map(Math.exp) } }),
    scaleExcess: ({ latents }) => mean(latents[name]) / 2,
    start(position) {
      const least = logMixingAtLogit(walker.thetaAt(position).fieldAlpha, -3);
      const mixing = rough.state.latents?.[name] as Float64Array;
      return withLatents(position, { [name]: mixing.map((value) => Math.max(Math.log(value), least)) });
    },
    ownMoves(chain, random) {
      const { position } = chain;
      const moved = moveLogMixing(model, name, stateAt(position), position.latents[name], random);
      chain.position = withLatents(position, { [name]: moved });
      walker.walk([variances], chain, logPrior, random);
    },
  };
}
