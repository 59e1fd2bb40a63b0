import { gammaCdf } from "../../../numeric/incomplete.js";
import { logGamma } from "../../../numeric/special.js";
import { type Family, LOG } from "../family.js";

export const poisson: Family = {
  title: "Poisson",
  link: LOG,
  size: "exposure",
  isCount: true,
  takes: "whole numbers from 0 up",
  accepts: (y) => Number.isSafeInteger(y) && y >= 0,
  law: () => ({
    kernel: (y, x) => y * x - Math.exp(x),
    constant: (y) => -logGamma(y + 1),
    slopes(y, x) {
      const mean = Math.exp(x);
      return { slope: y - mean, curvature: mean, third: -mean };
    },
    cdf: (y, x) => 1 - gammaCdf(Math.exp(x), y + 1),
    variance: Math.exp,
  }),
};
