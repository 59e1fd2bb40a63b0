import { checkedNumber } from "../src/base/checks.js";
import { RANGE_KAPPA } from "./anisotropy.js";
import { excessDistance, F0, kappaHazard, lengthAtExcess, type PcRates, solveKappaHazard } from "./pc.js";

/** The law of one parameter. */
export interface Marginal {
  pdf(value: number): number;
  cdf(value: number): number;
  quantile(probability: number): number;
}

/** A law on (lowest, ∞), from formulas that need hold only inside it. */
function above(lowest: number, { pdf, cdf, quantile }: Marginal): Marginal {
  const isOutside = (value: number): boolean =>
    checkedNumber("value", value, { from: -Infinity, to: Infinity }) <= lowest || value === Infinity;
  return {
    pdf: (value) => (isOutside(value) ? 0 : pdf(value)),
    cdf: (value) => (isOutside(value) ? Number(value > lowest) : cdf(value)),
    quantile(probability) {
      checkedNumber("probability", probability, { from: 0, to: 1 });
      return probability === 0 ? lowest : probability === 1 ? Infinity : quantile(probability);
    },
  };
}

export function pcMarginals({ lambdaV, lambdaTheta }: PcRates): Record<"kappa" | "range" | "ratio", Marginal> {
  const hazard = (kappa: number): number => kappaHazard(lambdaV, lambdaTheta * kappa);
  const kappaAtHazard = (value: number): number => solveKappaHazard(lambdaV, value) / lambdaTheta;
  const kappaPdf = (kappa: number): number =>
    lambdaTheta * (F0 + 1 / (lambdaV + lambdaTheta * kappa)) * Math.exp(-hazard(kappa));
  return {
    kappa: above(0, {
      pdf: kappaPdf,
      cdf: (kappa) => -Math.expm1(-hazard(kappa)),
      quantile: (probability) => kappaAtHazard(-Math.log1p(-probability)),
    }),
    range: above(0, {
      pdf: (range) => (kappaPdf(RANGE_KAPPA / range) * RANGE_KAPPA) / range / range,
      cdf: (range) => Math.exp(-hazard(RANGE_KAPPA / range)),
      quantile: (probability) => RANGE_KAPPA / kappaAtHazard(-Math.log(probability)),
    }),
    ratio: above(1, {
      pdf(ratio) {
        const excess = excessDistance(Math.log(ratio));
        // df/da = π sinh(2 log a)/(f·a)
        const slope = (Math.PI * (ratio - ratio ** -3)) / (2 * (F0 + excess));
        return lambdaV * Math.exp(-lambdaV * excess) * slope;
      },
      cdf: (ratio) => -Math.expm1(-lambdaV * excessDistance(Math.log(ratio))),
      quantile: (probability) => Math.exp(lengthAtExcess(-Math.log1p(-probability) / lambdaV)),
    }),
  };
}
