// The priors as users meet them: on (κ, v), with checked arguments.

import { ANY_NUMBER, checkedNumber, checkedPair, checkKeys, invalidOption, POSITIVE } from "../src/base/checks.js";
import { DEFAULT_SEED } from "../src/base/control.js";
import { Random } from "../src/numeric/random.js";
import { checkedField, type MaternOptions } from "./describe.js";
import { type FieldPriorSpec, fieldPrior, type PriorBounds } from "./field-prior.js";
import { type Marginal, pcMarginals } from "./marginals.js";
import type { FieldParameters } from "./matern.js";
import { invalidPrior, type TailStatement } from "./parameter-prior.js";
import { type PcRates, pcRates } from "./pc.js";

export interface PcPriorOptions {
  /** P(range < value) = probability. */
  range: TailStatement;
  /** P(ratio > value) = probability. Default: 10 and 0.05. */
  ratio?: TailStatement;
}

export interface PriorOptions extends PcPriorOptions {
  /** Default "pc". */
  kind?: "pc" | "exponential-gaussian" | "uniform" | "beta" | "isotropic";
  /** The beta prior needs it: its ranges reach 20 times this length. */
  domainSide?: number;
  /** Narrows the uniform and beta priors. Without it the uniform prior is improper. */
  bounds?: PriorBounds;
}

/** A prior on (κ, v). An improper one has a density and a gradient; its other functions throw "invalid-prior". */
export interface Prior {
  /** With respect to (κ, v1, v2), or to κ alone if the prior is isotropic. −Infinity outside the support. */
  logDensity(field: MaternOptions): number;
  /** Of `logDensity`. */
  gradient(field: MaternOptions): FieldParameters;
  /** The smooth map that turns three standard normals into the prior. The first two give v, the third κ. */
  fromNormal(normal: readonly [number, number, number]): FieldParameters;
  toNormal(field: MaternOptions): [number, number, number];
  /** Independent draws. The default seed is 1. */
  sample(options: { count: number; seed?: number }): FieldParameters[];
}

/** The penalised-complexity prior, with its two rates and its marginal laws. */
export interface PcPrior extends Prior, PcRates {
  kappa: Marginal;
  range: Marginal;
  ratio: Marginal;
}

export const PRIOR_KEYS = ["kind", "range", "ratio", "domainSide", "bounds"] as const;
const DEFAULT_RATIO: TailStatement = { value: 10, probability: 0.05 };
const MOST_DRAWS = 10_000_000;

export function priorSpec({
  kind = "pc",
  range,
  ratio = DEFAULT_RATIO,
  domainSide,
  bounds,
}: PriorOptions): FieldPriorSpec {
  if (bounds !== undefined) {
    if (kind !== "uniform" && kind !== "beta") throw invalidOption("bounds narrow only the uniform and beta priors.");
    checkedPair("bounds.logKappa", bounds?.logKappa, { from: -100, to: 100 });
  }
  const side = kind === "beta" ? checkedNumber("domainSide", domainSide, POSITIVE) : 1;
  return { kind, range, ratio, bounds, domainSide: side };
}

export function fieldFromTheta([logKappa, v1 = 0, v2 = 0]: readonly number[]): FieldParameters {
  return { kappa: Math.exp(logKappa), v: [v1, v2] };
}

function improper(): never {
  throw invalidPrior("the field", "a uniform prior without bounds is improper; give bounds");
}

/** Any of the five priors on (κ, v). Impossible statements throw "invalid-prior". */
export function createPrior(options: PriorOptions): Prior {
  checkKeys("A prior", options, PRIOR_KEYS);
  const { logDensity, gradient, sample, fromNormal = improper, toNormal = improper } = fieldPrior(priorSpec(options));
  // A box prior may reach far past any ratio that a field can have, and must know its own draws.
  const limits = options.kind === "beta" || options.kind === "uniform" ? ANY_NUMBER : undefined;
  const thetaOf = (field: MaternOptions): [number, number, number] => {
    const { kappa, v } = checkedField(field, limits);
    return [Math.log(kappa), ...v];
  };
  return {
    logDensity(field) {
      const theta = thetaOf(field);
      return options.kind === "isotropic" && (theta[1] || theta[2]) ? -Infinity : logDensity(theta) - theta[0];
    },
    gradient(field) {
      const theta = thetaOf(field);
      const [slope, v1 = 0, v2 = 0] = gradient(theta);
      return { kappa: (slope - 1) * Math.exp(-theta[0]), v: [v1, v2] };
    },
    fromNormal: (normal) =>
      fieldFromTheta(fromNormal([2, 0, 1].map((i) => checkedNumber(`normal[${i}]`, normal?.[i], ANY_NUMBER)))),
    toNormal(field) {
      const [forKappa, first = 0, second = 0] = toNormal(thetaOf(field));
      return [first, second, forKappa];
    },
    sample(draws) {
      const length = checkedNumber("count", draws?.count, { from: 0, to: MOST_DRAWS, whole: true });
      checkKeys("sample", draws, ["count", "seed"]);
      const random = new Random(checkedNumber("seed", draws.seed ?? DEFAULT_SEED, ANY_NUMBER), "prior");
      return Array.from({ length }, () => fieldFromTheta(sample(random)));
    },
  };
}

/** The penalised-complexity prior that meets two tail statements. Impossible ones throw "invalid-prior". */
export function pcPrior(options: PcPriorOptions): PcPrior {
  checkKeys("pcPrior", options, ["range", "ratio"]);
  const prior = createPrior(options);
  const rates = pcRates(options.range, options.ratio ?? DEFAULT_RATIO);
  return { ...prior, ...rates, ...pcMarginals(rates) };
}
