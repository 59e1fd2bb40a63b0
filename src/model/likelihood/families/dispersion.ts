import { sigmaPrior } from "../../../../priors/field-prior.js";
import { POSITIVE } from "../../../base/checks.js";
import type { Theta } from "../../model-data.js";
import type { Block } from "../../parameters/blocks.js";
import { ANYWHERE, type Parameter } from "../../parameters/parameter.js";

/** The sd that a dispersion adds to a reading, over its mean, has an exponential prior with this tail. */
const RELATIVE_SD = { value: 3, probability: 0.05 };

/** A dispersion φ, where that relative sd is φ to the given power. `logOf` gives log φ, if θ holds it in another unit. */
export function dispersion(
  label: string,
  power: number,
  logOf = (theta: Theta): number => theta.logDispersion,
): Parameter {
  return {
    names: ["logDispersion"],
    role: "tail",
    quantities: [{ key: "dispersion", label, of: logOf, isLog: true, hold: POSITIVE, support: ANYWHERE }],
    block(fixed): Block {
      const prior = sigmaPrior(RELATIVE_SD);
      const isFree = !("dispersion" in fixed);
      return {
        names: ["logDispersion"],
        dimension: isFree ? 1 : 0,
        expand: (free) => [isFree ? free[0] : Math.log(fixed.dispersion)],
        contract: (values) => (isFree ? values : []),
        logDensity: ([value]) => (isFree ? prior.logDensity([power * value]) + Math.log(Math.abs(power)) : 0),
        logJacobian: () => 0,
      };
    },
  };
}
