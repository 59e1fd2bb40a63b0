import { gammaCdf } from "../../../numeric/incomplete.js";
import { logGamma } from "../../../numeric/special.js";
import { type Family, LOG } from "../family.js";
import { dispersion } from "./dispersion.js";

/** Amounts with the variance μ²/φ. */
export const gamma: Family = {
  title: "gamma",
  link: LOG,
  size: "exposure",
  takes: "numbers above 0; the Tweedie and delta families take zeros too",
  accepts: (y) => y > 0,
  parameters: [dispersion("dispersion (shape)", -0.5)],
  start: { logDispersion: 1 },
  law({ logDispersion }) {
    const shape = Math.exp(logDispersion);
    const front = shape * logDispersion - logGamma(shape);
    return {
      kernel: (y, x) => -shape * (x + y * Math.exp(-x)),
      constant: (y) => front + (shape - 1) * Math.log(y),
      slopes(y, x) {
        const curvature = shape * y * Math.exp(-x);
        return { slope: curvature - shape, curvature, third: curvature };
      },
      cdf: (y, x) => gammaCdf(shape * y * Math.exp(-x), shape),
      variance: (x) => Math.exp(2 * x) / shape,
    };
  },
};
