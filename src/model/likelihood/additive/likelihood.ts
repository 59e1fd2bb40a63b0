import type { TailStatement } from "../../../../priors/parameter-prior.js";
import { drawStandardStable } from "../../../stable/draw.js";
import type { Fixed, PartSpec } from "../../model-data.js";
import {
  alphaParameter,
  boundedParameter,
  constantParameter,
  reportedIfHeld,
  sigmaParameter,
} from "../../parameters/parameter.js";
import type { Likelihood, Traits } from "../../parts.js";
import { POWER_LIMITS, readingMean, toReading, type ValueScale } from "../value-scale.js";
import { noiseMoves } from "./moves.js";
import { AdditivePredictive } from "./readings.js";
import { gaussianStart, heavyStart } from "./start.js";
import { type NoiseKind, noiseLawOf, scaleScores, tiltAll } from "./tilts.js";

export interface AdditiveSpec extends PartSpec {
  noise: NoiseKind;
  sigma: TailStatement;
  scale: ValueScale;
}

const noiseAlpha = alphaParameter("noiseAlpha", "alpha of the noise");
/** p(β) ∝ 1 − β². */
const noiseSkew = boundedParameter("noiseSkew", "skew of the noise", { from: -1, to: 1 }, (beta) =>
  Math.log(0.75 * (1 - beta * beta)),
);

const STABLE: Traits = {
  isHeavyTailed: true,
  discountsOutliers: true,
  hasOutlierProbability: true,
  readingLacks: "Under stable noise a reading has",
};

/** A transformed reading is η plus noise. A dry gauge says only that this sum lies below a limit. */
export function additive({ noise, sigma, scale }: AdditiveSpec, fixed: Fixed): Likelihood {
  const isStable = noise !== "gaussian";
  const atLimit = [noiseAlpha, noiseSkew].flatMap((parameter) => reportedIfHeld(parameter, fixed));
  const tails = { gaussian: atLimit, stable: [noiseAlpha], "skewed-stable": [noiseAlpha, noiseSkew] }[noise];
  // The power is chosen before the model is built, and so is no part of θ.
  const power = scale.power ? [constantParameter("power", scale.power, { label: "power", hold: POWER_LIMITS })] : [];
  return {
    parameters: [sigmaParameter("logSigmaNoise", "sigmaNoise", "sigma of the noise", sigma), ...tails, ...power],
    traits: isStable ? STABLE : atLimit.length > 0 ? { hasOutlierProbability: true } : {},
    scale,
    start: isStable ? heavyStart : gaussianStart,
    siteRows: ({ values, dry }) => (!isStable && dry) || new Uint8Array(values.length).fill(isStable ? 1 : 0),
    noise: { name: "logSigmaNoise", scores: scaleScores },
    isLogConcave: (theta) => !isStable || theta.noiseAlpha >= 2,
    tilts: (readings, cavities, theta) => tiltAll(readings, noiseLawOf(noise, theta), cavities),
    predictive: (eta, theta) => new AdditivePredictive(eta, noiseLawOf(noise, theta), scale),
    valueAt(eta, sd, theta, random) {
      if (!random) return readingMean(scale, eta, sd);
      const { noiseAlpha = 2, noiseSkew = 0 } = theta;
      return toReading(scale, eta + sd * Math.SQRT1_2 * drawStandardStable(noiseAlpha, noiseSkew, random));
    },
    moves: (context) => noiseMoves(noise, context),
  };
}
