// Checks the options that let parameters vary or the evidence choose the model.

import { option } from "../../base/mentions.js";
import { checkChoice, invalidOption, unsupported } from "../../base/option-checks.js";
import { EXTENSION_NAMES, type ExtensionName } from "../../fit/fit.js";
import { ASPECTS, type Aspect } from "../../model/variation/spec.js";
import { criterionOf } from "./model-spec.js";
import type { FitOptions } from "./options.js";
import { clashWithVarying, isDelta, ONE_BY_ONE } from "./settings-vary.js";

const SETTLED_BY: Partial<Record<ExtensionName, (keyof FitOptions)[]>> = {
  // A background, values that are held, and priors that are stated would change their meaning with the transform.
  power: ["transform", "family", "background", "fix", "priorField", "priorNoise", "coefficientPrecision"],
  // In time, a varying slope would join the periods.
  slopes: ["varyingSlopes", "time"],
  smoothness: ["smoothness"],
  scales: ["scales"],
  vary: ["vary", "varyWith"],
};

/** The option that keeps one parameter from varying, if any. */
function clashOf(aspect: Aspect, { family, isotropic }: FitOptions): string | false {
  if (aspect === "noise") return family !== undefined && option("family", family);
  return aspect === "anisotropy" && isotropic === true && option("isotropic");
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

/** Checks the automatic model, and lists the extensions that the user's options leave it no say in. */
export function autoSettings(options: FitOptions): { settled?: ExtensionName[] } {
  const { method, field, family, fix = {} } = options;
  const refuse = (other: string, remedy: string): Error =>
    unsupported(`${option("model", "auto")} and ${other}`, remedy);
  if (criterionOf(method)) throw refuse(option("method", method), "The evidence needs priors: leave one out");
  if (field === "stable-driven") throw refuse(option("field", field), "That field has no evidence to choose by");
  if (isDelta(family)) throw refuse(option("family", family), ONE_BY_ONE);
  const isGiven = (name: keyof FitOptions): boolean =>
    (name === "fix" ? Object.keys(fix)[0] : options[name]) !== undefined;
  return { settled: EXTENSION_NAMES.filter((name) => SETTLED_BY[name]?.some(isGiven)) };
}
