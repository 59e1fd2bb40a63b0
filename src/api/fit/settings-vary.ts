// The options that let parameters vary or the evidence choose the model, and what they do not go with.

import { option } from "../../base/mentions.js";
import { checkChoice, invalidOption, unsupported } from "../../base/option-checks.js";
import { EXTENSION_NAMES, type ExtensionName } from "../../fit/fit.js";
import { familyParts } from "../../model/likelihood/families/names.js";
import { ASPECTS, type Aspect } from "../../model/variation/spec.js";
import { criterionOf } from "./model-spec.js";
import type { FitOptions } from "./options.js";
import { isJoined } from "./time.js";

const SETTLED_BY: Partial<Record<ExtensionName, (keyof FitOptions)[]>> = {
  // A background, values that are held, and priors that are stated would change their meaning with the transform.
  power: ["transform", "family", "background", "fix", "priorField", "priorNoise", "coefficientPrecision"],
  // In time, a varying slope would join the periods.
  slopes: ["varyingSlopes", "time"],
  smoothness: ["smoothness"],
  scales: ["scales"],
  vary: ["vary", "varyWith"],
};

const ONE_BY_ONE = "Fit the presence and the amounts one by one";
const isDelta = (family: FitOptions["family"]): boolean => family !== undefined && familyParts(family).length > 1;

/** The option that keeps one parameter from varying, if any. */
function clashOf(aspect: Aspect, { family, isotropic }: FitOptions): string | false {
  if (aspect === "noise") return family !== undefined && option("family", family);
  return aspect === "anisotropy" && isotropic === true && option("isotropic");
}

/** The option that keeps every parameter from varying, with the remedy. */
export function clashWithVarying({ field, method, draws, fix, family }: FitOptions): [string, string] | null {
  if (field !== undefined && field !== "gaussian") return [option("field", field), "Only a Gaussian field can vary"];
  if (isDelta(family)) return [option("family", family), ONE_BY_ONE];
  if (fix?.sigmaField === 0) return [`${option("fix")} of sigmaField at 0`, "There is then no field"];
  const sampler =
    (method !== undefined && method !== "auto" && method !== "mode" && option("method", method)) ||
    (draws !== undefined && option("draws"));
  return sampler
    ? [sampler, "Varying parameters are fitted at their mode, and mixed about it: leave that option out"]
    : null;
}

/** Whether the fit may go on to varying parameters, whose slopes come from expectation propagation alone. */
export function mayVary({ model, vary, varyWith }: FitOptions): boolean {
  return model === "auto" || Boolean(vary?.length || varyWith?.length);
}

/** Whether the automatic model could let parameters vary that these options keep constant. */
export function wouldGainFromAuto(options: FitOptions): boolean {
  return !mayVary(options) && !clashWithVarying(options) && (options.time === undefined || !isJoined(options));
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
  if (checkChoice("model", options.model, ["plain", "auto"]) !== "auto") return {};
  const refuse = (other: string, remedy: string): Error =>
    unsupported(`${option("model", "auto")} and ${other}`, remedy);
  if (criterionOf(method)) throw refuse(option("method", method), "The evidence needs priors: leave one out");
  if (field === "stable-driven") throw refuse(option("field", field), "That field has no evidence to choose by");
  if (isDelta(family)) throw refuse(option("family", family), ONE_BY_ONE);
  const isGiven = (name: keyof FitOptions): boolean =>
    (name === "fix" ? Object.keys(fix)[0] : options[name]) !== undefined;
  return { settled: EXTENSION_NAMES.filter((name) => SETTLED_BY[name]?.some(isGiven)) };
}
