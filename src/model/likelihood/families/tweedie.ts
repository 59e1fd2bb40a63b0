// With 1 < p < 2, a Tweedie amount is the sum of a Poisson number of gamma amounts, and its variance is φμᵖ.

import { gammaCdf } from "../../../numeric/incomplete.js";
import { LOG_TWO_PI, logGamma } from "../../../numeric/special.js";
import type { Fixed, Theta } from "../../model-data.js";
import { boundedParameter } from "../../parameters/parameter.js";
import { type Family, LOG, type ReadingLaw } from "../family.js";
import { dispersion } from "./dispersion.js";

const POWERS = { from: 1.01, to: 1.99 };
/** With more summands than this, the saddle point is right to a few parts in a million. */
const MOST_SUMMANDS = 1e5;
/** With more than this, the cdf is that of the gamma law with the same three moments. */
const MOST_IN_CDF = 300;
const NEGLIGIBLE_LOG = -30;
/** In standard deviations of a Poisson or gamma variable. */
const REACH = 6;

/** P(the sum of Poisson(rate) gamma variables of this shape and unit scale ≤ t). */
function compoundCdf(t: number, rate: number, shape: number): number {
  if (t === 0) return Math.exp(-rate);
  if (rate > MOST_IN_CDF) {
    const scale = (shape + 2) / 2;
    const matched = (rate * shape * (shape + 1)) / scale ** 2;
    return gammaCdf((t - rate * shape) / scale + matched, matched);
  }
  const [ofSum, ofCount] = [REACH * Math.sqrt(t), REACH * Math.sqrt(rate)];
  const last = Math.min((t + ofSum + 2 * REACH) / shape, rate + ofCount + REACH);
  const first = Math.max(1, Math.floor(Math.min(last + 1, Math.max((t - ofSum) / shape, rate - ofCount))));
  let total = 1 - gammaCdf(rate, first);
  let mass = Math.exp(first * Math.log(rate) - rate - logGamma(first + 1));
  for (let count = first; count <= last + 1; mass *= rate / ++count) total += mass * gammaCdf(t, count * shape);
  return Math.min(total, 1);
}

function tweedieLaw(logPhi: number, p: number): ReadingLaw {
  const [phi, shape] = [Math.exp(logPhi), (2 - p) / (p - 1)];
  const offset = shape * Math.log(p - 1) + (1 + shape) * logPhi + Math.log(2 - p);
  const logGammas: number[] = [];
  const kernel = (y: number, x: number): number =>
    -((y > 0 ? (y * Math.exp((1 - p) * x)) / (p - 1) : 0) + Math.exp((2 - p) * x) / (2 - p)) / phi;
  return {
    kernel,
    // Dunn and Smyth's series over the number of summands, outwards from its largest term.
    constant(y) {
      if (y === 0) return 0;
      const logY = Math.log(y);
      const middle = Math.max(1, Math.round(Math.exp((2 - p) * logY) / (phi * (2 - p))));
      if (!(middle < MOST_SUMMANDS)) return -kernel(y, logY) - (LOG_TWO_PI + logPhi + p * logY) / 2;
      const logTerm = (count: number): number => {
        logGammas[count] ??= logGamma(count + 1) + logGamma(count * shape);
        return count * (shape * logY - offset) - logGammas[count];
      };
      const top = logTerm(middle);
      let total = 1;
      for (let step = -1; step <= 1; step += 2) {
        for (let count = middle + step, log = 0; count > 0 && log > NEGLIGIBLE_LOG; count += step) {
          log = logTerm(count) - top;
          total += Math.exp(log);
        }
      }
      return top + Math.log(total) - logY;
    },
    slopes(y, x) {
      const [up, down] = [y > 0 ? (y * Math.exp((1 - p) * x)) / phi : 0, Math.exp((2 - p) * x) / phi];
      return {
        slope: up - down,
        curvature: (p - 1) * up + (2 - p) * down,
        third: (p - 1) * (p - 1) * up - (2 - p) * (2 - p) * down,
      };
    },
    cdf: (y, x) =>
      compoundCdf((y * Math.exp((1 - p) * x)) / (phi * (p - 1)), Math.exp((2 - p) * x) / (phi * (2 - p)), shape),
    variance: (x) => phi * Math.exp(p * x),
  };
}

/** φ has the unit of μ²⁻ᵖ. Unless it is held, θ measures it by the readings' mean, so that the prior has no unit. */
export function tweedie(centre: number, fixed: Fixed): Family {
  const logPhi = ({ logDispersion, tweediePower }: Theta): number =>
    logDispersion + ("dispersion" in fixed ? 0 : (2 - tweediePower) * centre);
  return {
    title: "Tweedie",
    link: LOG,
    size: "exposure",
    takes: "numbers from 0 up",
    accepts: (y) => y >= 0,
    parameters: [
      dispersion("dispersion", 0.5, logPhi),
      boundedParameter("tweediePower", "Tweedie power", POWERS, () => -Math.log(POWERS.to - POWERS.from)),
    ],
    start: { logDispersion: 0.5, tweediePower: 1.5 },
    law: (theta) => tweedieLaw(logPhi(theta), theta.tweediePower),
  };
}
