// Computes a posterior in rounds, each at the points where its emulator is least sure, until a round changes little.

import type { Random } from "../../numeric/random.js";
import { dot } from "../../numeric/statistics.js";
import { evenDraws } from "./adaptive-draws.js";
import { type Computed, Emulator } from "./emulator.js";
import { fitGaussian } from "./fit-mixture.js";
import type { LogDensityBatch } from "./importance.js";
import { mixtureLogDensity, type Student, widened } from "./student.js";
import { effectiveSizeOf, normaliseLogWeights } from "./weighted.js";

export interface Emulated {
  logDensity(point: Float64Array): number;
  evaluations: number;
}

/** Evaluations for each parameter. */
const FIRST_ROUND = 6;
const LATER_ROUND = 4;
const MOST_ROUNDS = 6;
/** The standard deviation, over the posterior, of what a round changes in the log density. */
const SETTLED = 0.17;
/** Draws on which a round is planned and judged, about the posterior and far out. */
const CLOUD = [
  { count: 300, width: 1.15, degrees: Infinity },
  { count: 200, width: 1.5, degrees: 6 },
];

/** The most points that are computed for so many parameters. */
export function mostEvaluations(size: number): number {
  return 1 + (FIRST_ROUND + MOST_ROUNDS * LATER_ROUND) * size;
}

/** Points that cover a Gaussian and its surroundings, and their weights under an emulator. */
function cloudAbout(
  reference: Student,
  random: Random,
): { points: Float64Array[]; weightsUnder(emulator: Emulator): Float64Array } {
  const mixture = CLOUD.map(({ count, width, degrees }) => ({ share: count, law: widened(reference, width, degrees) }));
  const points = mixture.flatMap(({ share, law }) => evenDraws(law, share, random));
  const logProposals = Float64Array.from(points, (point) => mixtureLogDensity(mixture, point));
  return {
    points,
    weightsUnder: (emulator) =>
      normaliseLogWeights(logProposals.map((proposed, n) => emulator.logDensity(points[n]) - proposed)),
  };
}

/** For a small change in the log density, √8 times Hellinger's distance is its standard deviation. */
function changeBetween(before: Float64Array, after: Float64Array): number {
  return Math.sqrt(8 * Math.max(0, 1 - dot(before.map(Math.sqrt), after.map(Math.sqrt))));
}

/** Null where the emulator does not settle, or meets a density of 0, as at a prior's bound. */
export async function emulate(logDensity: LogDensityBatch, laplace: Student, random: Random): Promise<Emulated | null> {
  const size = laplace.centre.length;
  const points = [laplace.centre, ...evenDraws(widened(laplace, 1.4, Infinity), FIRST_ROUND * size, random)];
  const computed: Computed = { points, logDensities: await logDensity(points) };
  const isSmooth = (): boolean => computed.logDensities.every(Number.isFinite);
  if (!isSmooth()) return null;
  let reference = laplace;
  let emulator = new Emulator(computed, reference);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const cloud = cloudAbout(reference, random);
    const weights = cloud.weightsUnder(emulator);
    const fresh = emulator.leastKnown(cloud.points, LATER_ROUND * size);
    computed.points.push(...fresh);
    computed.logDensities.push(...(await logDensity(fresh)));
    if (!isSmooth()) return null;
    reference = fitGaussian({ points: cloud.points, weights, effectiveSize: effectiveSizeOf(weights) }, reference);
    const next = new Emulator(computed, reference);
    if (changeBetween(weights, cloud.weightsUnder(next)) < SETTLED)
      return { logDensity: (point) => next.logDensity(point), evaluations: points.length };
    emulator = next;
  }
  return null;
}
