import { checkpoint } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { CHAIN_OPTIONS, type ChainOptions, chainLength, mixingWarnings, type Posterior, summarise } from "../chain.js";
import { checkChoice, checkCount, checkOptions, MOST_VALUES, randomFor } from "../checks.js";
import { MixtureSampler } from "./mixture-sampler.js";
import { type BoxDraw, type BoxModel, type BoxModelOptions, buildModel, MODEL_OPTIONS } from "./model.js";
import { refusePartition } from "./partition.js";
import { WalkSampler } from "./walk-sampler.js";

export interface BoxFitOptions extends BoxModelOptions, ChainOptions {
  /** "mixture" (the default) integrates the atoms out. "walk" is Tuo's random walk, which mixes only with few atoms. */
  sampler?: "mixture" | "walk";
  /** How many states to keep for prediction, evenly spaced. Default 1,000. */
  draws?: number;
}

export interface BoxFit {
  alpha: Posterior;
  beta: Posterior;
  scale: Posterior;
  /** The intercept (the S0 location), then one for each covariate. */
  coefficients: Posterior[];
  atomCount: number;
  warnings: Warning[];
  /** Plain data for `predictBoxProcess`. Its contents may change between versions. */
  state: unknown;
}

export interface BoxState {
  model: BoxModel;
  draws: BoxDraw[];
}

export const FIT_OPTIONS: readonly string[] = [...MODEL_OPTIONS, "sampler", "draws", ...CHAIN_OPTIONS];
/** One sweep costs about atoms × points² operations. */
const LARGEST_SWEEP = 2e10;

/** The posterior of the box-kernel process given exact values at points, by Markov chain Monte Carlo. */
export async function fitBoxProcess(options: BoxFitOptions): Promise<BoxFit> {
  checkOptions("fitBoxProcess", options, FIT_OPTIONS);
  const Sampler =
    checkChoice("sampler", options.sampler ?? "mixture", ["mixture", "walk"]) === "walk" ? WalkSampler : MixtureSampler;
  const { iterations, burnIn } = chainLength(options, 3);
  const model = buildModel(options);
  const atomCount = model.partition.volumes.length;
  const wanted = Math.min(iterations - burnIn, checkCount("draws", options.draws ?? 1000, 2, 1e6));
  const mostAtoms = Math.min(MOST_VALUES / wanted, LARGEST_SWEEP / model.values.length ** 2);
  if (atomCount > mostAtoms)
    refusePartition(model.values.length, `the ${countOf(mostAtoms, "atom")} that this fit can hold`);
  const sampler = new Sampler(model, randomFor(options, "box-chain"));
  const [alphas, betas, scales] = [0, 1, 2].map(() => new Float64Array(iterations - burnIn));
  const draws: BoxDraw[] = [];
  for (let kept = -burnIn; kept < alphas.length; kept++) {
    for (const _ of sampler.sweep(kept < 0)) await checkpoint(options);
    if (kept >= 0) ({ alpha: alphas[kept], beta: betas[kept], scale: scales[kept] } = sampler.marginal);
    if (draws.length + 1 <= ((kept + 1) * wanted) / alphas.length) draws.push(sampler.draw());
    await checkpoint(options, { stage: "chain", done: burnIn + kept + 1, total: iterations });
  }
  const marginal = { alpha: summarise(alphas), beta: summarise(betas), scale: summarise(scales) };
  const coefficients = Array.from(model.design[0], (_, k) =>
    summarise(Float64Array.from(draws, (draw) => draw.coefficients[k])),
  );
  const warnings = mixingWarnings(Object.entries(marginal), "Raise iterations.");
  return { ...marginal, coefficients, atomCount, warnings, state: { model, draws } satisfies BoxState };
}
