import { logGamma } from "../../numeric/special.js";
import type { Likelihood } from "../parts.js";
import { type Family, type FamilySpec, familyLikelihood } from "./family.js";

function logProbability(count: number, logRate: number): number {
  return count * logRate - Math.exp(logRate) - logGamma(count + 1);
}

/** Sums the smaller tail outwards from the count, where its terms fall fastest. */
function cdf(count: number, logRate: number): number {
  const rate = Math.exp(logRate);
  const isLower = count < rate;
  let k = isLower ? count : count + 1;
  let total = 0;
  for (
    let term = Math.exp(logProbability(k, logRate));
    term > 1e-16 * total;
    term *= isLower ? k-- / rate : rate / ++k
  ) {
    total += term;
  }
  return isLower ? total : 1 - total;
}

const POISSON: Family = {
  logDensity: (y, logRate) => ({
    logMass: logProbability(y, logRate),
    slope: y - Math.exp(logRate),
    curvature: Math.exp(logRate),
  }),
  cdf,
  mean: Math.exp,
  link: Math.log,
  variance: Math.exp,
  guess: (y) => Math.log(y + 0.5),
};

/** Counts whose mean is exp(η + centre). */
export function poisson(spec: FamilySpec): Likelihood {
  return familyLikelihood(POISSON, spec);
}
