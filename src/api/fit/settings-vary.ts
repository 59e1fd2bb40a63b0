// The options that let parameters vary, and what they do not go with.

import { option } from "../../base/mentions.js";
import { checkChoice, invalidOption, unsupported } from "../../base/option-checks.js";
import { ASPECTS, type Aspect } from "../../model/variation/spec.js";
import type { FitOptions } from "./options.js";

/** The option that keeps one parameter from varying, if any. */
function clashOf(aspect: Aspect, { family, isotropic }: FitOptions): string | false {
  if (aspect === "noise") return family !== undefined && option("family", family);
  return aspect === "anisotropy" && isotropic === true && option("isotropic");
}

/** The option that keeps every parameter from varying, with the remedy. */
export function clashWithVarying({ field, method, draws, fix }: FitOptions): [string, string] | null {
  if (field !== undefined && field !== "gaussian") return [option("field", field), "Only a Gaussian field can vary"];
  if (fix?.sigmaField === 0) return [`${option("fix")} of sigmaField at 0`, "There is then no field"];
  const sampler =
    (method !== undefined && method !== "auto" && method !== "mode" && option("method", method)) ||
    (draws !== undefined && option("draws"));
  return sampler
    ? [sampler, "Varying parameters are fitted at their mode, and mixed about it: leave that option out"]
    : null;
}

/** Every parameter that can vary under these options. */
export function possibleAspects(options: FitOptions): Aspect[] {
  return ASPECTS.filter((aspect) => !clashOf(aspect, options));
}

export function checkVarying(options: FitOptions): void {
  const { vary = [], varyWith = [] } = options;
  if (!Array.isArray(vary)) throw invalidOption(option("vary"), `must be a list of some of ${ASPECTS.join(", ")}`);
  if (!Array.isArray(varyWith) || varyWith.some((name) => typeof name !== "string"))
    throw invalidOption(option("varyWith"), "must be a list of columns");
  for (const aspect of vary) {
    checkChoice("vary", aspect ?? "", ASPECTS);
    const clash = clashOf(aspect, options);
    if (clash) throw unsupported(`${option("vary", [aspect])} and ${clash}`, `Leave ${aspect} out of the list`);
  }
  const clash = vary.length + varyWith.length > 0 && clashWithVarying(options);
  if (clash) throw unsupported(`${option(vary.length > 0 ? "vary" : "varyWith")} and ${clash[0]}`, clash[1]);
}
