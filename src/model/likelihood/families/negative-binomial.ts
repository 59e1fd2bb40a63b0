import { betaCdf, logBeta } from "../../../numeric/incomplete.js";
import { type Family, logistic, softPlus } from "../family.js";
import { binomialSlopes } from "./binomial.js";
import { dispersion } from "./dispersion.js";
import { poisson } from "./poisson.js";

/** Counts with the variance μ + μ²/φ. In x − log φ, its kernel is that of y successes in y + φ trials. */
export const negativeBinomial: Family = {
  ...poisson,
  title: "negative binomial",
  parameters: [dispersion("dispersion (size)", -0.5)],
  start: { logDispersion: 1 },
  law({ logDispersion }) {
    const size = Math.exp(logDispersion);
    return {
      kernel: (y, x) => y * (x - logDispersion) - (y + size) * softPlus(x - logDispersion),
      constant: (y) => -Math.log(y + size) - logBeta(y + 1, size),
      slopes: (y, x) => binomialSlopes(y, x - logDispersion, y + size),
      cdf: (y, x) => betaCdf(logistic(logDispersion - x), size, y + 1, logistic(x - logDispersion)),
      variance: (x) => Math.exp(x) * (1 + Math.exp(x) / size),
    };
  },
};
