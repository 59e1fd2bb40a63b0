// A Matérn field's entries in θ. `field` is its component's name.

import { RANGE_KAPPA, type Vector } from "../../../priors/anisotropy.js";
import type { Theta } from "../model-data.js";
import { prefixed } from "./parameter.js";

export function fieldParameterNames(field = ""): string[] {
  return ["logKappa", "v1", "v2", "logSigmaField"].map((name) => prefixed(field, name));
}

export interface FieldRanges {
  range: number;
  rangeLong: number;
  rangeShort: number;
}

export interface FieldShape extends FieldRanges {
  kappa: number;
  v: Vector;
  sigma: number;
}

export function fieldShape(theta: Theta, field = ""): FieldShape {
  const [logKappa, v1, v2, logSigma] = fieldParameterNames(field).map((name) => theta[name]);
  const range = RANGE_KAPPA * Math.exp(-logKappa);
  const stretch = Math.exp(Math.hypot(v1, v2) / 2);
  const [kappa, sigma] = [Math.exp(logKappa), Math.exp(logSigma)];
  return { range, rangeLong: range * stretch, rangeShort: range / stretch, kappa, v: [v1, v2], sigma };
}

export function fieldTheta(field: string, range: number, v: Vector, sigma: number): Theta {
  const values = [Math.log(RANGE_KAPPA / range), v[0], v[1], Math.log(sigma)];
  return Object.fromEntries(fieldParameterNames(field).map((name, k) => [name, values[k]]));
}
