import { checkpoint } from "../../base/control.js";
import type { Task } from "../../base/executor.js";
import type { ModelData, ModelState } from "../../model/model-data.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { Random } from "../../numeric/random.js";
import { settleNow } from "../evidence/evidence.js";
import { nullIfSingular } from "../evidence/objective.js";
import { ParameterSpace } from "../parameters/parameter-space.js";
import { isWarm, type MetropolisChain, metropolisStep } from "./metropolis.js";

/** The posterior of θ as plain data, for any thread. */
export interface Target {
  data: ModelData;
  /** The mode. Every evaluation starts from its sites, so that no result depends on the order of the work. */
  state: ModelState;
  free: Float64Array;
  gaussianised: boolean;
}

/** The evidence is stationary in the sites, so its error is of the order of this tolerance squared. */
const SITES_TOLERANCE = 0.01;

interface TargetFunctions {
  logDensity(point: Float64Array): number;
  stateAt(point: Float64Array): ModelState;
}

const prepared = new WeakMap<Target, TargetFunctions>();

function functionsOf(target: Target): TargetFunctions {
  const known = prepared.get(target);
  if (known) return known;
  const model = new SpatialModel(target.data);
  const space = new ParameterSpace(target.data.spec);
  const coordinates = space.coordinates(target.free, target.gaussianised);
  const startAt = (point: Float64Array): ModelState => ({
    ...target.state,
    theta: space.toTheta(coordinates.toFree(point)),
  });
  const logLikelihood = (state: ModelState): number => {
    try {
      if (!model.isIterated) return model.logLikelihood(state);
      const evidence = settleNow(model, state, SITES_TOLERANCE);
      return evidence.logLikelihood + evidence.logNuisancePrior;
    } catch (error) {
      return nullIfSingular(error) ?? -Infinity;
    }
  };
  const functions: TargetFunctions = {
    logDensity(point) {
      const logPrior = coordinates.logPrior(point);
      const value = Number.isFinite(logPrior) ? logPrior + logLikelihood(startAt(point)) : logPrior;
      return Number.isFinite(value) ? value : -Infinity;
    },
    stateAt: (point) => (model.isIterated ? settleNow(model, startAt(point), SITES_TOLERANCE).state : startAt(point)),
  };
  prepared.set(target, functions);
  return functions;
}

export const logDensityTask: Task<Target, Float64Array[], number[]> = {
  name: "log-density",
  prepare: (target) => async (points, run) => {
    const values = [];
    for (const point of points) {
      await checkpoint(run);
      values.push(functionsOf(target).logDensity(point));
    }
    return values;
  },
};

export const stateTask: Task<Target, Float64Array, ModelState> = {
  name: "state",
  prepare: (target) => functionsOf(target).stateAt,
};

export interface ChainSlice {
  chain: MetropolisChain;
  steps: number;
  seed: number;
  /** Names the chain's random stream. */
  index: number;
}

/** Chains follow the posterior to this power and are weighted back, which halves the error of an interval's ends. */
const CHAIN_FLATTENING = 0.6;

/** The points that came after the warm-up, with their log weights. */
interface SliceResult {
  chain: MetropolisChain;
  points: Float64Array[];
  logWeights: number[];
}

export const chainTask: Task<Target, ChainSlice, SliceResult> = {
  name: "chain",
  prepare:
    (target) =>
    async ({ chain, steps, seed, index }, run) => {
      const random = new Random(seed, `chain ${index}`, chain.steps);
      const flattened = (point: Float64Array): number => CHAIN_FLATTENING * functionsOf(target).logDensity(point);
      const result: SliceResult = { chain, points: [], logWeights: [] };
      for (let step = 0; step < steps; step++) {
        await checkpoint(run);
        metropolisStep(chain, flattened, random);
        if (!isWarm(chain)) continue;
        result.points.push(chain.point);
        result.logWeights.push((1 / CHAIN_FLATTENING - 1) * (chain.logDensity ?? -Infinity));
      }
      return result;
    },
};
