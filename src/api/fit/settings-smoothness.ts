import { option } from "../../base/mentions.js";
import { invalidOption, unsupported } from "../../base/option-checks.js";
import { SMOOTHNESS_LIMITS } from "../../model/latent/fractional/terms.js";
import type { FitOptions } from "./options.js";

export function checkSmoothness({ smoothness, field, fix, barrier }: FitOptions): void {
  const { from, to } = SMOOTHNESS_LIMITS;
  if (smoothness !== "estimate" && !(typeof smoothness === "number" && smoothness >= from && smoothness <= to))
    throw invalidOption(option("smoothness"), `must be a number from ${from} to ${to}, or "estimate"`);
  if (field === "stable-driven")
    throw unsupported(`${option("smoothness")} and ${option("field", field)}`, "That field has a smoothness of 1");
  if (barrier && smoothness !== 1)
    throw unsupported(
      `${option("smoothness")} and ${option("barrier")}`,
      "A field with a barrier has a smoothness of 1",
    );
  if (smoothness !== "estimate" && fix?.smoothness !== undefined)
    throw unsupported(`${option("smoothness", smoothness)} and ${option("fix")} of smoothness`, "Leave one out");
}
