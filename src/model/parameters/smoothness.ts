import { LOG_TWO_PI, normalCdf } from "../../numeric/special.js";
import { SMOOTHNESS_LIMITS } from "../latent/fractional/terms.js";
import type { Theta } from "../model-data.js";
import { boundedBlock } from "./blocks.js";
import { type Parameter, prefixed } from "./parameter.js";

/** Of log ν, about 0. */
const PRIOR_SD = 0.7;

export function smoothnessName(field = ""): string {
  return prefixed(field, "logSmoothness");
}

/** ν, which is 1 for a field that has no such parameter. */
export function smoothnessOf(theta: Theta, field = ""): number {
  return Math.exp(theta[smoothnessName(field)] ?? 0);
}

/** The Matérn ν, whose prior is log-normal within its limits. */
export function smoothnessParameter(field: string): Parameter {
  const [name, key] = [smoothnessName(field), prefixed(field, "smoothness")];
  const [from, to] = [Math.log(SMOOTHNESS_LIMITS.from), Math.log(SMOOTHNESS_LIMITS.to)];
  const logScale = Math.log(PRIOR_SD * (normalCdf(to / PRIOR_SD) - normalCdf(from / PRIOR_SD)));
  const logPrior = (log: number): number => -((log / PRIOR_SD) ** 2 + LOG_TWO_PI) / 2 - logScale;
  const of = (theta: Theta): number => theta[name];
  return {
    names: [name],
    role: "shape",
    quantities: [{ key, label: "smoothness", of, isLog: true, hold: SMOOTHNESS_LIMITS, support: [from, to] }],
    block: (fixed) => boundedBlock(name, { from, to }, logPrior, fixed[key] && Math.log(fixed[key])),
  };
}
