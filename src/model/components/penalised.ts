import type { TailStatement } from "../../../priors/parameter-prior.js";
import { independentPrior } from "../latent/independent-prior.js";
import type { ComponentSpec } from "../model-data.js";
import { prefixed, sigmaParameter } from "../parameters/parameter.js";
import type { Component, LatentBlocks } from "../parts.js";

export interface PenalisedSpec extends ComponentSpec {
  sigma: TailStatement;
}

/** Some columns of A whose weights are independent, with one σ. Like the fields, they are drawn anew in each replicate. */
export function penalised(
  { name, sigma }: PenalisedSpec,
  { size, everywhere, rows }: { size: number; everywhere: number[]; rows: LatentBlocks["rows"] },
): Component {
  const logSigma = prefixed(name, "logSigma");
  return {
    parameters: [sigmaParameter(logSigma, prefixed(name, "sigma"), "sigma", sigma)],
    start: ({ spread }) => ({ [logSigma]: Math.log(0.3 * spread) }),
    build() {
      const prior = independentPrior(size, logSigma, everywhere);
      return {
        priors: [prior],
        update({ theta }) {
          prior.variance = Math.exp(2 * theta[logSigma]);
        },
        rows,
      };
    },
  };
}
