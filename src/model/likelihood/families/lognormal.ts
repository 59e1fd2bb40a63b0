import { LOG_TWO_PI, normalCdf } from "../../../numeric/special.js";
import type { Family } from "../family.js";
import { dispersion } from "./dispersion.js";
import { gamma } from "./gamma.js";

/** log y ~ N(x − φ²/2, φ²), so that the mean is eˣ. */
export const lognormal: Family = {
  ...gamma,
  title: "lognormal",
  parameters: [dispersion("dispersion (sd of the log)", 1)],
  start: { logDispersion: -0.5 },
  law({ logDispersion }) {
    const sd = Math.exp(logDispersion);
    const score = (y: number, x: number): number => (Math.log(y) - x) / sd + sd / 2;
    return {
      kernel: (y, x) => -(score(y, x) ** 2) / 2,
      constant: (y) => -Math.log(y) - logDispersion - LOG_TWO_PI / 2,
      slopes: (y, x) => ({ slope: score(y, x) / sd, curvature: 1 / (sd * sd), third: 0 }),
      cdf: (y, x) => normalCdf(score(y, x)),
      variance: (x) => Math.exp(2 * x) * Math.expm1(sd * sd),
    };
  },
};
