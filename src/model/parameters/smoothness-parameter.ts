import { SMOOTHNESS_LIMITS } from "../latent/fractional/terms.js";
import type { Theta } from "../model-data.js";
import { boundedBlock } from "./blocks.js";
import { type Parameter, prefixed } from "./parameter.js";
import { smoothnessName } from "./smoothness.js";

/** The Matérn ν, whose logarithm has a flat prior within its limits. Few stations say little of ν, so a centre would decide it. */
export function smoothnessParameter(field: string): Parameter {
  const [name, key] = [smoothnessName(field), prefixed(field, "smoothness")];
  const [from, to] = [Math.log(SMOOTHNESS_LIMITS.from), Math.log(SMOOTHNESS_LIMITS.to)];
  const logPrior = (): number => -Math.log(to - from);
  const of = (theta: Theta): number => theta[name];
  return {
    names: [name],
    role: "shape",
    quantities: [{ key, label: "smoothness", of, isLog: true, hold: SMOOTHNESS_LIMITS, support: [from, to] }],
    block: (fixed) => boundedBlock(name, { from, to }, logPrior, fixed[key] && Math.log(fixed[key])),
  };
}
