import { gaussLegendre, type Rule } from "../../../numeric/quadrature.js";
import { normalCdf, normalPdf } from "../../../numeric/special.js";
import { clamp } from "../../../numeric/statistics.js";
import type { LatentLaw } from "../predictive.js";
import { exponentOf, isIdentity, readingSlope, toReading, toWorking, type ValueScale } from "../value-scale.js";
import type { NoiseLaw } from "./noise-law.js";

/** A reading's law on the working scale. */
export interface WorkingLaw {
  readonly eta: LatentLaw;
  readonly noise: NoiseLaw;
  readonly scale: ValueScale;
  /** √(Var η + σ²): the reading's sd, or a stand-in for it under stable noise. */
  readingSpread(i: number): number;
  /** P(η + ε < z). */
  readingCdf(i: number, z: number): number;
}

/** E|N(mean, sd²)|. */
function meanAbsolute(mean: number, sd: number): number {
  return 2 * sd * normalPdf(mean / sd) + mean * (2 * normalCdf(mean / sd) - 1);
}

/** Panel ends in t = asinh((z − centre)/spread): out to 13 spreads for Gaussian noise, and 1e7 for stable noise. */
const GAUSSIAN_CUTS = [-3.25, -2.2, -1.4, -0.7, 0, 0.7, 1.4, 2.2, 3.25];
const HEAVY_CUTS = [-17, -11, -7, -4.5, ...GAUSSIAN_CUTS, 4.5, 7, 11, 17];
let legendre: Rule | undefined;

/** The score is finite when the reading's tail falls faster than y^−½. */
function exists(law: WorkingLaw): boolean {
  const tailIndex = Math.min(law.noise.tailIndex, law.eta.tailIndex);
  return tailIndex >= 2 || tailIndex * exponentOf(law.scale) > 0.5;
}

/** ∫ (F(y) − [y ≥ observed])² dy for a reading at point i, in the data's unit; NaN where it is infinite. */
export function crps(law: WorkingLaw, i: number, observed: number): number {
  if (!exists(law)) return Number.NaN;
  const { scale } = law;
  const centre = law.eta.overall.mean[i];
  const spread = law.readingSpread(i);
  const isHeavy = law.noise.tailIndex < 2;
  if (law.eta.terms.length === 1 && !isHeavy && isIdentity(scale)) {
    return meanAbsolute(toWorking(scale, observed) - centre, spread) - spread / Math.sqrt(Math.PI);
  }
  const fixedCuts = isHeavy ? HEAVY_CUTS : GAUSSIAN_CUTS;
  const [lowest, highest] = [fixedCuts[0], -fixedCuts[0]];
  const placeOf = (reading: number): number =>
    clamp(Math.asinh((toWorking(scale, reading) - centre) / spread), lowest, highest);
  const floor = isIdentity(scale) ? lowest : placeOf(0);
  const step = isIdentity(scale) || observed > 0 ? placeOf(observed) : floor;
  const cuts = [floor, step, ...fixedCuts.filter((cut) => cut > floor)].sort((a, b) => a - b);
  // Past the last panel F is 0 or 1, and what is left of the way to the observation counts in full.
  let total = Math.abs(toReading(scale, centre + spread * Math.sinh(step)) - observed);
  legendre ??= gaussLegendre(5);
  for (let panel = 1; panel < cuts.length; panel++) {
    const half = (cuts[panel] - cuts[panel - 1]) / 2;
    for (let k = 0; k < legendre.nodes.length && half > 0; k++) {
      const t = cuts[panel] + half * (legendre.nodes[k] - 1);
      const z = centre + spread * Math.sinh(t);
      const miss = law.readingCdf(i, z) - (t > step ? 1 : 0);
      total += half * legendre.weights[k] * miss * miss * readingSlope(scale, z) * spread * Math.cosh(t);
    }
  }
  return total;
}
