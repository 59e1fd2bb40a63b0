// An iteration sweeps the vertices and walks on θ, both with the field integrated out, and then redraws every A given
// the field. The position holds the driving variances in the coordinates of split.ts, and the cuts of those.

import { mean } from "../../../numeric/statistics.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import { type Chain, type Moves, type Position, type WalkPlan, type Warp, withLatents } from "../../moves.js";
import { ALPHA_LIMITS } from "../../parameters/parameter.js";
import type { ChainContext } from "../../parts.js";
import type { Posterior } from "../../system/posterior.js";
import { fieldAlpha } from "../matern.js";
import { asDriving, cutMixing, fromSplit, logScalesAt, logUnitScale, type SplitDriving, toSplit } from "./split.js";
import { type Driving, mixingGivenNoise, Sweeper } from "./sweep.js";

const WALK = { steps: 4, leaps: 6 };
/** The readings tell the scale of the noise that falls on about this many vertices far better than they tell σ. */
const REACH = { vertices: 30, share: 0.1 };
/** A cut is this many times the variance with which the readings tell w_j. */
const CUT = 5;
/** The cuts follow the chain at this rate at least, for this share of the warm-up. */
const ADAPTATION = { leastRate: 0.05, share: 0.7 };

const ALPHA = fieldAlpha.block({});
const alphaAt = (free: number): number => ALPHA.expand([free])[0];
/** It gives 1/α about the spread of α's free coordinate, which the first proposals are sized for. */
const ALPHA_UNIT = 8;

/** The readings tie log σ to 1/α along a line, which would be a curve in α's free coordinate. */
const INVERSE_ALPHA: Warp = {
  parameterName: "fieldAlpha",
  to: (free) => ALPHA_UNIT / alphaAt(free),
  from(warped) {
    const alpha = ALPHA_UNIT / warped;
    return alpha > ALPHA_LIMITS.from && alpha < ALPHA_LIMITS.to ? ALPHA.contract([alpha])[0] : Number.NaN;
  },
  logJacobian: (free) => 2 * Math.log(alphaAt(free)) - ALPHA.logJacobian([free]),
};

export function drivingMoves(name: string, { model, walker, stateAt }: ChainContext): Moves {
  const field = model.system.priors[0] as SpdePrior;
  const logAreas = field.operator.massShape.map(Math.log);
  const sweeper = new Sweeper(field, model);
  const [CUTS, SWEEPS] = [`${name}.logCuts`, `${name}.sweeps`];
  const parameterNames = model.parameters.flatMap(({ names }) => names);
  const plan: WalkPlan = { name: "driving", parameterNames, ...WALK, isSheared: true, warp: INVERSE_ALPHA };
  const logReach = mean(logAreas) + Math.log(Math.min(REACH.vertices, REACH.share * logAreas.length));

  // The same array of variances for the same position lets the system keep its factor.
  let last: { position: Position; driving: SplitDriving } | undefined;
  function drivingAt(position: Position): SplitDriving {
    const { latents } = position;
    if (last?.position !== position)
      last = { position, driving: fromSplit(walker.thetaAt(position), logAreas, latents[CUTS], latents[name]) };
    return last.driving;
  }

  function holding(position: Position, driving: Driving, logCuts = position.latents[CUTS]): Position {
    return withLatents(position, { [name]: toSplit(driving, logCuts), [CUTS]: logCuts });
  }

  /** Moves the cuts towards those that suit the chain's present state. */
  function adaptCuts(chain: Chain): void {
    const { position } = chain;
    const [sweeps] = position.latents[SWEEPS];
    if (sweeps >= ADAPTATION.share * chain.warmUp) return;
    const driving = asDriving(drivingAt(position));
    const variances = sweeper.noiseVariances(model.condition(stateAt(position), { variances: false }));
    const rate = Math.max(ADAPTATION.leastRate, 1 / (sweeps + 1));
    const logCuts = position.latents[CUTS].map((logCut, j) => {
      const scale = driving.scales[j];
      const precision = Math.max(1 / variances[j] - 1 / (scale * driving.mixing[j]), 1e-9 / scale);
      return logCut + rate * (Math.log(CUT / precision) - logCut);
    });
    chain.position = withLatents(holding(position, driving, logCuts), { [SWEEPS]: Float64Array.of(sweeps + 1) });
  }

  return {
    apart: parameterNames,
    stateAt: (position) => ({ latents: { [name]: drivingAt(position).variances } }),
    scaleExcess: (_, theta) =>
      logUnitScale({ ...theta, logSigmaField: 0 }) / 2 + logReach / theta.fieldAlpha - theta.logKappa,
    start(position) {
      const theta = walker.thetaAt(position);
      const logCuts = logScalesAt(theta, logAreas);
      return withLatents(position, { [name]: logCuts.map(() => -0.5), [CUTS]: logCuts, [SWEEPS]: Float64Array.of(0) });
    },
    ownMoves(chain, random) {
      adaptCuts(chain);
      const { position } = chain;
      const [state, driving] = [stateAt(position), asDriving(drivingAt(position))];
      const jumps = position.latents[CUTS].map((logCut, j) => Math.exp(cutMixing(logCut, Math.log(driving.scales[j]))));
      const condition = (variances: Float64Array): Posterior =>
        model.condition({ ...state, latents: { ...state.latents, [name]: variances } }, { variances: false });
      chain.position = holding(position, { ...driving, mixing: sweeper.sweep(driving, jumps, condition, random) });
      walker.walk([plan], chain, (at) => drivingAt(at).logDensity + model.logLikelihood(stateAt(at)), random);
    },
    givenField(chain, { fields }, random) {
      const driving = asDriving(drivingAt(chain.position));
      const noise = field.drivingNoise(fields[0].subarray(0, logAreas.length));
      chain.position = holding(chain.position, { ...driving, mixing: mixingGivenNoise(driving, noise, random) });
    },
  };
}
