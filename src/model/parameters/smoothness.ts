import type { Theta } from "../model-data.js";
import { prefixed } from "./parameter.js";

export function smoothnessName(field = ""): string {
  return prefixed(field, "logSmoothness");
}

/** ν, which is 1 for a field that has no such parameter. */
export function smoothnessOf(theta: Theta, field = ""): number {
  return Math.exp(theta[smoothnessName(field)] ?? 0);
}
