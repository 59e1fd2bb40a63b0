// An iteration sweeps the vertices and moves θ, both with the field integrated out, and then redraws every A given the
// field. The position holds the driving variances in the coordinates of split.ts, and what the warm-up learns.

import { splitVectors } from "../../../fem/products.js";
import type { Random } from "../../../numeric/random.js";
import { clamp, mean, sum } from "../../../numeric/statistics.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import type { ModelState } from "../../model-data.js";
import { type Chain, type Moves, type Position, type WalkPlan, type Warp, withLatents } from "../../moves.js";
import { ALPHA_LIMITS } from "../../parameters/parameter.js";
import type { ChainContext } from "../../parts.js";
import type { Posterior } from "../../system/posterior.js";
import { fieldAlpha } from "../matern.js";
import { type Shaped, ShapeMove } from "./shape-move.js";
import { asDriving, cutMixing, fromSplit, logScalesAt, logUnitScale, type SplitDriving, toSplit } from "./split.js";
import { type Driving, mixingGivenNoise, Sweeper } from "./sweep.js";

/** θ moves either by a walk on all of it, or by the moves of shape-move.ts and a walk on the rest. */
const WALKS = { all: { steps: 4, leaps: 6 }, rest: { steps: 1, leaps: 4 } };
/** The warm-up follows how far each way moves the shape, at this rate at least. The better way gets most iterations. */
const WAYS = { rate: 0.04, leastShare: 0.15 };
/** The readings tell the scale of the noise that falls on about this many vertices far better than they tell σ. */
const WELL_TOLD = { vertices: 30, share: 0.1 };
/** A cut is this many times the variance with which the readings tell w_j. */
const CUT = 5;
/** The cuts and the heat follow the chain at these rates at least, for this share of the warm-up. */
const ADAPTATION = { cutRate: 0.05, heatRate: 0.02, share: 0.7 };
/**
 * The shape moves alone, which is cheap and goes further, and then with patches, which free it where a tall peak pins it.
 * The reach of each adapts towards its rate of acceptance.
 */
const SHAPE_MOVES = [
  { vertices: 0, proposals: 2, acceptance: 0.6 },
  { vertices: 36, proposals: 2, acceptance: 0.45 },
  { vertices: 36, proposals: 2, acceptance: 0.45 },
];
const REACHES = { first: 0.1, most: 1.5 };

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
  const [CUTS, HEAT, REACH, STEPS, GAINS, GIVEN] = ["logCuts", "heat", "reach", "steps", "gains", "given"].map(
    (key) => `${name}.${key}`,
  );
  const stateWith = (position: Position, variances: Float64Array): ModelState =>
    stateAt(withLatents(position, { [GIVEN]: variances }));
  const shape = new ShapeMove(field, sweeper, { model, walker }, stateWith);
  const parameterNames = model.parameters.flatMap(({ names }) => names);
  const restNames = parameterNames.filter((own) => !shape.parameterNames.includes(own));
  const [walkOnAll, walkOnRest] = [
    { name: "driving", parameterNames, ...WALKS.all },
    { name: "driving scales", parameterNames: restNames, ...WALKS.rest },
  ].map((plan): WalkPlan => ({ ...plan, isSheared: true, warp: INVERSE_ALPHA }));
  const logWellTold = mean(logAreas) + Math.log(Math.min(WELL_TOLD.vertices, WELL_TOLD.share * logAreas.length));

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

  /** Moves the cuts and the heat towards those that suit the chain's present state. */
  function adaptCuts(chain: Chain): void {
    const { position, iterations } = chain;
    if (iterations >= ADAPTATION.share * chain.warmUp) return;
    const driving = asDriving(drivingAt(position));
    const variances = sweeper.noiseVariances(model.condition(stateAt(position), { variances: false }));
    const rate = Math.max(ADAPTATION.cutRate, 1 / (iterations + 1));
    const logCuts = position.latents[CUTS].map((logCut, j) => {
      const scale = driving.scales[j];
      const precision = Math.max(1 / variances[j] - 1 / (scale * driving.mixing[j]), 1e-9 / scale);
      return logCut + rate * (Math.log(CUT / precision) - logCut);
    });
    const heatRate = Math.max(ADAPTATION.heatRate, 2 / (iterations + 2));
    const heat = position.latents[HEAT].map(
      (own, j) => own + heatRate * (Math.max(0, position.latents[name][j]) ** 2 - own),
    );
    chain.position = withLatents(holding(position, driving, logCuts), { [HEAT]: heat });
  }

  function moveShape({ iterations, warmUp }: Chain, from: Shaped, jumps: Float64Array, random: Random): Shaped {
    const { latents } = from.position;
    const [reaches, steps] = [latents[REACH].slice(), latents[STEPS].slice()];
    const rate = iterations < warmUp ? 2 / (iterations + 4) ** 0.7 : 0;
    let shaped = from;
    for (const [k, step] of splitVectors(steps, SHAPE_MOVES.length).entries()) {
      const { acceptance, ...sizes } = SHAPE_MOVES[k];
      const moved = shape.move(shaped, step, { ...sizes, jumps, heat: latents[HEAT], reach: reaches[k] }, random);
      shaped = moved.shaped;
      step.set(moved.step);
      reaches[k] = Math.min(reaches[k] * Math.exp(rate * (moved.acceptance - acceptance)), REACHES.most);
    }
    return { ...shaped, position: withLatents(shaped.position, { [REACH]: reaches, [STEPS]: steps }) };
  }

  /** The two ways start even, so that each is tuned before it is judged. */
  function shapeShare({ position, iterations, warmUp }: Chain): number {
    if (shape.coordinates.length === 0) return 0;
    if (iterations < warmUp / 2) return 0.5;
    const [byWalk, byShape] = position.latents[GAINS].map((gain) => gain * gain + Number.MIN_VALUE);
    return clamp(byShape / (byWalk + byShape), WAYS.leastShare, 1 - WAYS.leastShare);
  }

  /** Each way's gain is the mean square of its steps in the shape. */
  function noteGain(chain: Chain, from: Position, way: number): void {
    const { position, iterations, warmUp } = chain;
    if (iterations >= warmUp) return;
    const square = sum(shape.coordinates.map((j) => (position.free[j] - from.free[j]) ** 2));
    const gains = position.latents[GAINS].slice();
    gains[way] += Math.max(WAYS.rate, 2 / (iterations + 2)) * (square - gains[way]);
    chain.position = withLatents(position, { [GAINS]: gains });
  }

  return {
    apart: parameterNames,
    stateAt: (position) => ({ latents: { [name]: position.latents[GIVEN] ?? drivingAt(position).variances } }),
    scaleExcess: (_, theta) =>
      logUnitScale({ ...theta, logSigmaField: 0 }) / 2 + logWellTold / theta.fieldAlpha - theta.logKappa,
    start(position) {
      const theta = walker.thetaAt(position);
      const logCuts = logScalesAt(theta, logAreas);
      return withLatents(position, {
        [name]: logCuts.map(() => -0.5),
        [CUTS]: logCuts,
        [HEAT]: logCuts.map(() => 0),
        [REACH]: new Float64Array(SHAPE_MOVES.length).fill(REACHES.first),
        [STEPS]: new Float64Array(SHAPE_MOVES.length * shape.coordinates.length),
        [GAINS]: new Float64Array(2),
      });
    },
    ownMoves(chain, random) {
      adaptCuts(chain);
      const { position } = chain;
      const driving = asDriving(drivingAt(position));
      const jumps = position.latents[CUTS].map((logCut, j) => Math.exp(cutMixing(logCut, Math.log(driving.scales[j]))));
      const condition = (variances: Float64Array): Posterior =>
        model.condition(stateWith(position, variances), { variances: false });
      const { mixing, logLikelihood } = sweeper.sweep(driving, jumps, condition, random);
      const swept = { position, driving: { ...driving, mixing }, logLikelihood };
      const movesShape = random.uniform() < shapeShare(chain);
      const shaped = movesShape ? moveShape(chain, swept, jumps, random) : swept;
      const start = holding(shaped.position, shaped.driving);
      const logDensity = (at: Position): number =>
        drivingAt(at).logDensity + (at === start ? shaped.logLikelihood : model.logLikelihood(stateAt(at)));
      chain.position = start;
      walker.walk([movesShape ? walkOnRest : walkOnAll], chain, logDensity, random);
      noteGain(chain, position, Number(movesShape));
    },
    givenField(chain, { fields }, random) {
      const driving = asDriving(drivingAt(chain.position));
      const noise = field.drivingNoise(fields[0].subarray(0, logAreas.length));
      chain.position = holding(chain.position, { ...driving, mixing: mixingGivenNoise(driving, noise, random) });
    },
  };
}
