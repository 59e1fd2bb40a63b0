// The gamma function's relatives, for the laws of counts and amounts.
import { LOG_TWO_PI, logGamma, normalCdf } from "./special.js";

const CONVERGED = 1e-14;
const TINY = 1e-300;
const MOST_TERMS = 100_000;
/** From this shape on, the saddle point is right to 1e-9, and a series would take hundreds of terms. */
const LARGE_SHAPE = 1e4;
/** Beside a shape under `LARGE_SHAPE`, a beta law with one this large is a gamma law. */
const DWARFING_SHAPE = 1e8;

/** 2(d − log(1 + d)). */
function deviance(d: number): number {
  return Math.abs(d) < 1e-4 ? d * d * (1 - d * (2 / 3 - d / 2)) : 2 * (d - Math.log1p(d));
}

/** Lugannani and Rice's cdf, from a value's standard score and deviance, and the law's skewness. */
function saddlePointCdf(score: number, ofValue: number, skewness: number): number {
  const root = Math.sign(score) * Math.sqrt(ofValue);
  const correction = Math.abs(score) < 1e-4 ? skewness / 6 : 1 / root - 1 / score;
  return Math.max(normalCdf(root) + Math.exp(-(ofValue + LOG_TWO_PI) / 2) * correction, 0);
}

/** 1/(b₀ + a₁/(b₁ + a₂/(b₂ + …))), by Lentz's method. */
function continuedFraction(a: (k: number) => number, b: (k: number) => number): number {
  let value = b(0) || TINY;
  for (let k = 1, c = value, d = 0, change = 0; Math.abs(change - 1) > CONVERGED && k < MOST_TERMS; k++) {
    const [above, below] = [a(k), b(k)];
    d = 1 / (below + above * d || TINY);
    c = below + above / c || TINY;
    change = c * d;
    value *= change;
  }
  return 1 / value;
}

/** P(G ≤ x) for a gamma variable of this shape and unit scale. */
export function gammaCdf(x: number, shape: number): number {
  if (!(x > 0) || x === Infinity) return x > 0 ? 1 : 0;
  if (shape >= LARGE_SHAPE) {
    const sd = Math.sqrt(shape);
    return saddlePointCdf((x - shape) / sd, shape * deviance((x - shape) / shape), 2 / sd);
  }
  const front = Math.exp(shape * Math.log(x) - x - logGamma(shape));
  if (x > shape + 1) {
    const rest = continuedFraction(
      (k) => k * (shape - k),
      (k) => x + 2 * k + 1 - shape,
    );
    return 1 - front * rest;
  }
  let total = 0;
  for (let k = 1, term = front / shape; term > CONVERGED * total; term *= x / (shape + k++)) total += term;
  return total;
}

export function logBeta(a: number, b: number): number {
  return logGamma(a) + logGamma(b) - logGamma(a + b);
}

/** P(B ≤ x) for a beta variable. Give `rest` = 1 − x where that is known to more digits. */
export function betaCdf(x: number, a: number, b: number, rest = 1 - x): number {
  if (!(x > 0 && rest > 0)) return x > 0 ? 1 : 0;
  if (Math.min(a, b) >= LARGE_SHAPE) {
    const [excess, sd] = [x * b - rest * a, Math.sqrt((a * b) / (a + b))];
    const ofValue = a * deviance(Math.max(excess / a, -1)) + b * deviance(Math.max(-excess / b, -1));
    return saddlePointCdf(excess / sd, ofValue, (2 * (b - a)) / ((a + b) * sd));
  }
  if (a >= DWARFING_SHAPE) return 1 - betaCdf(rest, b, a, x);
  if (b >= DWARFING_SHAPE) return gammaCdf(-(b + (a - 1) / 2) * Math.log1p(-x), a);
  // The fraction converges quickly on the lower side of the mean.
  const isMirrored = x * (b + 1) > rest * (a + 1);
  const [at, p, q] = isMirrored ? [rest, b, a] : [x, a, b];
  const numerator = (k: number): number => {
    const m = k >> 1;
    return (at * (k % 2 ? -(p + m) * (p + q + m) : m * (q - m))) / ((p + k - 1) * (p + k));
  };
  const front = Math.exp(a * Math.log(x) + b * Math.log(rest) - logBeta(a, b)) / p;
  const tail = front > 0 ? front * continuedFraction(numerator, () => 1) : 0;
  return isMirrored ? 1 - tail : tail;
}

/** ψ, ψ′ and ψ″ at x > 0: the recurrence up to 12, and then the asymptotic series. */
export function polygammas(x: number): [number, number, number] {
  let [first, second, third, at] = [0, 0, 0, x];
  for (; at < 12; at++) {
    first -= 1 / at;
    second += 1 / (at * at);
    third -= 2 / (at * at * at);
  }
  const u = 1 / (at * at);
  return [
    first + Math.log(at) - 0.5 / at - u * (1 / 12 - u * (1 / 120 - u * (1 / 252 - u / 240))),
    second + (1 + 0.5 / at + u * (1 / 6 - u * (1 / 30 - u * (1 / 42 - u / 30)))) / at,
    third - u * (1 + 1 / at + u * (1 / 2 - u * (1 / 6 - u * (1 / 6 - 0.3 * u)))),
  ];
}
