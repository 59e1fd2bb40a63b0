import { AnisofieldError } from "../base/errors.js";

const MOST_STEPS = 400;

/**
 * A zero of f between two points where its signs differ, to within `tolerance` plus rounding (Brent's method).
 * Infinite values are allowed: they fall back on bisection.
 */
export function findRoot(f: (x: number) => number, lower: number, upper: number, tolerance = 1e-14): number {
  return refineRoot(f, lower, f(lower), upper, f(upper), tolerance);
}

/** The zero of an increasing f, bracketed by steps that double outwards from `start`. */
export function findRisingRoot(f: (x: number) => number, start: number, firstStep: number, tolerance = 1e-14): number {
  let near = start;
  let nearValue = f(near);
  if (nearValue === 0) return near;
  // A step of 0, as from a spread that has underflowed, would double for ever.
  const stride = firstStep || Number.EPSILON * (Math.abs(start) || 1);
  for (let step = nearValue < 0 ? stride : -stride; ; step *= 2) {
    const far = near + step;
    const farValue = f(far);
    if (Math.sign(farValue) !== Math.sign(nearValue) || !Number.isFinite(far)) {
      return refineRoot(f, near, nearValue, far, farValue, tolerance);
    }
    near = far;
    nearValue = farValue;
  }
}

function refineRoot(f: (x: number) => number, a: number, fa: number, b: number, fb: number, tolerance: number): number {
  if (!(Math.sign(fa) * Math.sign(fb) <= 0)) {
    throw new AnisofieldError("no-root", `No root is bracketed: the function is ${fa} at ${a} and ${fb} at ${b}.`);
  }
  // b is the best point, a the one before it, and the root lies between b and c.
  let c = a;
  let fc = fa;
  let step = b - a;
  let earlierStep = step;
  for (let count = 0; count < MOST_STEPS; count++) {
    if (Math.abs(fc) < Math.abs(fb)) {
      a = b;
      fa = fb;
      b = c;
      fb = fc;
      c = a;
      fc = fa;
    }
    const least = 2 * Number.EPSILON * Math.abs(b) + tolerance / 2;
    const half = (c - b) / 2;
    if (fb === 0 || Math.abs(half) <= least) break;
    // Inverse interpolation in Newton's form: the secant, plus a quadratic term where there are three points.
    const slope = (b - a) / (fb - fa);
    const bend = a === c ? 0 : ((c - a) / (fc - fa) - slope) / (fc - fb);
    const guess = fb * (fa * bend - slope);
    const trusted = guess / half > 0 && guess / half < 1.5 && Math.abs(guess) < Math.abs(earlierStep) / 2;
    earlierStep = trusted ? step : half;
    step = trusted ? guess : half;
    a = b;
    fa = fb;
    b += Math.abs(step) > least ? step : Math.sign(half) * least;
    fb = f(b);
    if (Math.sign(fb) === Math.sign(fc)) {
      c = a;
      fc = fa;
      step = b - a;
      earlierStep = step;
    }
  }
  return b;
}
