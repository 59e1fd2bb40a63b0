import { betaCdf, logBeta } from "../../../numeric/incomplete.js";
import { type Family, LOGIT, logistic, type Slopes, softPlus } from "../family.js";

/** Of y·x − n·log(1 + eˣ). */
export function binomialSlopes(y: number, x: number, trials: number): Slopes {
  const [p, q] = [logistic(x), logistic(-x)];
  const curvature = trials * p * q;
  return { slope: y * q - (trials - y) * p, curvature, third: curvature * (p - q) };
}

export const binomial: Family = {
  title: "binomial",
  link: LOGIT,
  size: "trials",
  isCount: true,
  takes: "whole numbers from 0 up to the number of trials, which is 1 unless a column gives it",
  accepts: (y, trials) => Number.isInteger(y) && y >= 0 && y <= trials,
  law: () => ({
    kernel: (y, x, trials) => y * x - trials * softPlus(x),
    constant: (y, trials) => -Math.log(trials + 1) - logBeta(y + 1, trials - y + 1),
    slopes: binomialSlopes,
    cdf: (y, x, trials) => (y < trials ? betaCdf(logistic(-x), trials - y, y + 1, logistic(x)) : 1),
    variance: (x, trials) => trials * LOGIT.slope(x),
  }),
};
