// Where the latents hardly constrain θ, its conditional law is close to its posterior, and a proposal from a normal
// law fitted to the chains' history goes much further than a random walk's.
import { denseCholesky, multiplyVector, solveFactored } from "../../numeric/dense.js";
import type { Random } from "../../numeric/random.js";
import { dot, mean } from "../../numeric/statistics.js";
import type { Visit } from "./walk.js";

/** Running means of x and of xxᵀ, in which later points count for more. Plain data. */
export interface History {
  count: number;
  first: Float64Array;
  second: Float64Array;
}

const LEAST_POINTS_PER_DIMENSION = 20;
/** The fitted covariance is widened by this factor. */
const WIDENING = 1.2;
/** A proposal's sd, as a share of the fitted one, is between this and 1, evenly in its logarithm. At 1 it forgets the present point. */
const SHORTEST = 0.25;

export function remembering(history: History | undefined, point: Float64Array): History {
  const size = point.length;
  const { count, first, second } = history ?? { count: 0, first: point, second: new Float64Array(size * size) };
  const rate = 3 / (count + 3);
  return {
    count: count + 1,
    first: first.map((value, j) => value + rate * (point[j] - value)),
    second: second.map((value, p) => value + rate * (point[Math.floor(p / size)] * point[p % size] - value)),
  };
}

export function pooled(histories: readonly History[]): History {
  const average = (part: "first" | "second"): Float64Array =>
    histories[0][part].map((_, p) => mean(histories.map((history) => history[part][p])));
  return { count: histories[0].count, first: average("first"), second: average("second") };
}

/** A Metropolis step whose proposal keeps the fitted normal law; null while the history is too short. */
export function leap(
  { count, first, second }: History,
  from: Visit,
  logDensity: (point: Float64Array) => number,
  random: Random,
): Visit | null {
  const size = first.length;
  const covariance = second.map((value, p) => WIDENING * (value - first[Math.floor(p / size)] * first[p % size]));
  const root = count >= LEAST_POINTS_PER_DIMENSION * size && denseCholesky(covariance, size);
  if (!root) return null;
  const logWeight = (visit: Visit): number => {
    const offset = visit.point.map((value, j) => value - first[j]);
    return visit.logDensity + dot(offset, solveFactored(root, offset)) / 2;
  };
  const length = SHORTEST ** random.uniform();
  const kept = Math.sqrt(1 - length * length);
  const fresh = multiplyVector(root, random.normals(size));
  const point = first.map((centre, j) => centre + kept * (from.point[j] - centre) + length * fresh[j]);
  const proposed = { point, logDensity: logDensity(point) };
  return logWeight(proposed) - logWeight(from) > -random.exponential() ? proposed : from;
}
