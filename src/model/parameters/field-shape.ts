// A Matérn field's entries in θ. `field` is its component's name.

import { RANGE_KAPPA, type Vector } from "../../../priors/anisotropy.js";
import type { Theta } from "../model-data.js";
import { prefixed } from "./parameter.js";

const NAMES = ["logKappa", "v1", "v2", "logSigmaField"];

export function fieldParameterNames(field = ""): string[] {
  return NAMES.map((name) => prefixed(field, name));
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

/** A field that has no range and anisotropy of its own in θ has the main field's. */
export function fieldShape(theta: Theta, field = ""): FieldShape {
  const [logKappa, v1, v2, logSigma] = NAMES.map((name) => theta[prefixed(field, name)] ?? theta[name]);
  const range = RANGE_KAPPA * Math.exp(-logKappa);
  const stretch = Math.exp(Math.hypot(v1, v2) / 2);
  const [kappa, sigma] = [Math.exp(logKappa), Math.exp(logSigma)];
  return { range, rangeLong: range * stretch, rangeShort: range / stretch, kappa, v: [v1, v2], sigma };
}

export function fieldTheta(field: string, range: number, v: Vector, sigma: number): Theta {
  const values = [Math.log(RANGE_KAPPA / range), v[0], v[1], Math.log(sigma)];
  return Object.fromEntries(fieldParameterNames(field).map((name, k) => [name, values[k]]));
}
