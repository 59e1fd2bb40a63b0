import { betaCdf, logBeta, polygammas } from "../../../numeric/incomplete.js";
import { type Family, LOGIT, logistic } from "../family.js";
import { dispersion } from "./dispersion.js";

/** Shares with the law Beta(μφ, (1 − μ)φ). */
export const beta: Family = {
  title: "beta",
  link: LOGIT,
  isBent: true,
  takes: "shares between 0 and 1, without either end",
  accepts: (y) => y > 0 && y < 1,
  parameters: [dispersion("dispersion (precision)", -0.5)],
  start: { logDispersion: 2 },
  law({ logDispersion }) {
    const precision = Math.exp(logDispersion);
    return {
      kernel(y, x) {
        const [a, b] = [precision * logistic(x), precision * logistic(-x)];
        return a * Math.log(y) + b * Math.log1p(-y) - logBeta(a, b);
      },
      constant: (y) => -Math.log(y) - Math.log1p(-y),
      slopes(y, x) {
        const [p, q] = [logistic(x), logistic(-x)];
        const [ofA, ofB] = [polygammas(precision * p), polygammas(precision * q)];
        // The derivatives of ℓ in a = μφ, and those of a in x, meet in the chain rule.
        const [l1, l2, l3] = [LOGIT.of(y) - ofA[0] + ofB[0], -ofA[1] - ofB[1], ofB[2] - ofA[2]];
        const a1 = precision * p * q;
        const [a2, a3] = [a1 * (q - p), a1 * (1 - 6 * p * q)];
        return {
          slope: l1 * a1,
          curvature: -l2 * a1 * a1 - l1 * a2,
          third: l3 * a1 ** 3 + 3 * l2 * a1 * a2 + l1 * a3,
        };
      },
      cdf: (y, x) => betaCdf(y, precision * logistic(x), precision * logistic(-x)),
      variance: (x) => LOGIT.slope(x) / (1 + precision),
    };
  },
};
