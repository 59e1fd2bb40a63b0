import { option } from "../../base/mentions.js";
import { unsupported } from "../../base/option-checks.js";
import type { Fixed } from "../../model/model-data.js";
import type { FitOptions } from "./options.js";

/** A σ or a coefficient is in the unit of the transformed values, which an estimated power leaves open. */
export function checkPowerCombinations(
  settings: Pick<FitOptions, "field" | "coefficientPrecision"> & {
    fix: Fixed;
    priorField?: object;
    priorNoise?: object;
  },
): void {
  const { fix, field } = settings;
  if (fix.power !== undefined) return;
  const prior = (["priorField", "priorNoise", "coefficientPrecision"] as const).find((name) => settings[name]);
  const sigma = Object.keys(fix).find((key) => /sigma[^.]*$/.test(key) && fix[key] > 0);
  const clash =
    (prior && option(prior)) ??
    (sigma && `${option("fix")} of ${sigma}`) ??
    (field === "stable-driven" && option("field", field));
  if (clash)
    throw unsupported(
      `an estimated power and ${clash}`,
      `Hold the power too, as with ${option("fix", { power: 0.4 })}`,
    );
}
