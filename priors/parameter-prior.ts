import { AnisofieldError } from "../src/base/errors.js";
import type { Random } from "../src/numeric/random.js";

/** "The parameter lies beyond `value` with this probability": below it for a range, above it for a ratio or a σ. */
export interface TailStatement {
  value: number;
  probability: number;
}

/** A prior on a few unconstrained parameters θ. */
export interface ParameterPrior {
  /** Normalised, with the Jacobian of θ; −Infinity outside the support. */
  logDensity(theta: ArrayLike<number>): number;
  gradient(theta: ArrayLike<number>): number[];
  /** The smooth map that turns N(0, I) into this prior. An improper prior has none. */
  fromNormal?(normal: ArrayLike<number>): number[];
  toNormal?(theta: ArrayLike<number>): number[];
  sample(random: Random): number[];
}

export type ProperPrior = Required<ParameterPrior>;

/** Completes a prior with draws through its map from N(0, I). */
export function withDraws(dimension: number, prior: Omit<ProperPrior, "sample">): ProperPrior {
  return { ...prior, sample: (random) => prior.fromNormal(random.normals(dimension)) };
}

/** Independent priors on one number each, side by side. */
export function independentPriors(parts: readonly ProperPrior[]): ProperPrior {
  return withDraws(parts.length, {
    logDensity: (theta) => parts.reduce((total, part, i) => total + part.logDensity([theta[i]]), 0),
    gradient: (theta) => parts.map((part, i) => part.gradient([theta[i]])[0]),
    fromNormal: (normal) => parts.map((part, i) => part.fromNormal([normal[i]])[0]),
    toNormal: (theta) => parts.map((part, i) => part.toNormal([theta[i]])[0]),
  });
}

export function invalidPrior(parameter: string, problem: string): AnisofieldError {
  return new AnisofieldError("invalid-prior", `The prior on ${parameter} is impossible: ${problem}.`, { parameter });
}

/** Refuses a statement whose value is not above `lowest`, or whose probability is not inside (0, 1). */
export function checkTail(parameter: string, tail: TailStatement, lowest = 0): void {
  if (typeof tail !== "object" || tail === null) throw invalidPrior(parameter, "give it as { value, probability }");
  const { value, probability } = tail;
  if (!(Number.isFinite(value) && value > lowest)) {
    throw invalidPrior(parameter, `its value is ${String(value)}; give a finite number above ${lowest}`);
  }
  if (!(Number.isFinite(probability) && probability > 0 && probability < 1)) {
    throw invalidPrior(parameter, `its probability is ${String(probability)}; give one between 0 and 1, such as 0.05`);
  }
}
