// Whether a fit's options let its parameters vary.

import { option } from "../../base/mentions.js";
import { familyParts } from "../../model/likelihood/families/names.js";
import type { FitOptions } from "./options.js";
import { isJoined } from "./time.js";

export const ONE_BY_ONE = "Fit the presence and the amounts one by one";
export const isDelta = (family: FitOptions["family"]): boolean =>
  family !== undefined && familyParts(family).length > 1;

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
