// A parameter is declared once. Its coordinates, the values that users may hold, its estimates and draws, and its rows
// in tables and charts all derive from that.

import { sigmaPrior } from "../../../priors/field-prior.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import { type Limits, POSITIVE } from "../../base/checks.js";
import type { Fixed, Theta } from "../model-data.js";
import { type Block, boundedBlock, plainBlock } from "./blocks.js";
import { type Estimate, mapEstimate, type ThetaLaw } from "./estimates.js";

/** A number that users see. */
export interface Quantity {
  /** Its name in `fix`, and its path in `fit.parameters`, such as "broad.range". */
  key: string;
  /** For the command's table. Without one it has no row. */
  label?: string;
  /** For the report, where that has room for other words. */
  title?: string;
  /** It has a row only while the quantity of this key has an estimate. */
  needs?: string;
  /** An azimuth's two ends are one direction. */
  unit?: "length" | "azimuth";
  /** Its value, or with `isLog` its logarithm. */
  of(theta: Theta): number;
  isLog?: boolean;
  /** The values at which it may be held. */
  hold?: Limits;
  /** Where `of` can lie, if its prior is drawn. */
  support?: readonly [number, number];
  /** In place of the quantiles of `of`. */
  estimate?(law: ThetaLaw, fixed: Fixed): Estimate | null;
}

/** A few entries of θ that have one prior. */
export interface Parameter {
  names: string[];
  /** A "scale" is the logarithm of a σ. A "tail" shapes a law, and its slope is taken by differences. */
  role: "shape" | "scale" | "tail";
  quantities: Quantity[];
  block(fixed: Fixed): Block;
  /** Refuses held values that are sound one by one, but not together. */
  checkHeld?(fixed: Fixed): void;
}

export const ANYWHERE = [-Infinity, Infinity] as const;

export function prefixed(component: string, name: string): string {
  return component === "" ? name : `${component}.${name}`;
}

/** A σ with an exponential prior. θ holds its logarithm. */
export function sigmaParameter(name: string, key: string, label: string, tail: TailStatement): Parameter {
  return {
    names: [name],
    role: "scale",
    quantities: [{ key, label, of: (theta) => theta[name], isLog: true, hold: POSITIVE, support: ANYWHERE }],
    block: (fixed) => plainBlock([name], [key in fixed ? Math.log(fixed[key]) : undefined], sigmaPrior(tail)),
  };
}

export function boundedParameter(
  name: string,
  label: string,
  limits: Limits,
  logPrior: (value: number) => number,
): Parameter {
  return {
    names: [name],
    role: "tail",
    quantities: [{ key: name, label, of: (theta) => theta[name], hold: limits, support: [limits.from, limits.to] }],
    block: (fixed) => boundedBlock(name, limits, logPrior, fixed[name]),
  };
}

export const ALPHA_LIMITS = { from: 0.5, to: 2 };

/** The index of a stable law, with p(α) ∝ e^{3α}. */
export function alphaParameter(name: string, label: string): Parameter {
  const logScale = Math.log(3 / (Math.exp(3 * ALPHA_LIMITS.to) - Math.exp(3 * ALPHA_LIMITS.from)));
  return boundedParameter(name, label, ALPHA_LIMITS, (alpha) => 3 * alpha + logScale);
}

export const noBlock = (): Block => ({ ...boundedBlock("", ALPHA_LIMITS, () => 0, 0), names: [], expand: () => [] });

/** A key of the results that is no part of θ. Without a label it has no row in the tables. */
export function constantParameter(key: string, value: number, shown?: Pick<Quantity, "label" | "hold">): Parameter {
  const quantity = { key, of: () => value, hold: { from: value, to: value }, ...shown };
  return { names: [], role: "shape", quantities: [quantity], block: noBlock };
}

/** A stable law whose α is held at 2 is fitted as the Gaussian one. Its held parameters leave θ, but are still reported. */
export function reportedIfHeld({ role, quantities: [quantity] }: Parameter, fixed: Fixed): Parameter[] {
  if (!(quantity.key in fixed)) return [];
  return [{ names: [], role, quantities: [{ ...quantity, of: () => fixed[quantity.key] }], block: noBlock }];
}

export function quantitiesOf(parameters: readonly Parameter[]): Quantity[] {
  return parameters.flatMap(({ quantities }) => quantities);
}

export function namesWithRole(parameters: readonly Parameter[], wanted: Parameter["role"]): string[] {
  return parameters.flatMap(({ names, role }) => (role === wanted ? names : []));
}

export function estimateOf({ key, of, isLog, estimate }: Quantity, law: ThetaLaw, fixed: Fixed): Estimate | null {
  if (estimate) return estimate(law, fixed);
  if (isLog) return mapEstimate(law.estimate(of), Math.exp);
  return key in fixed ? { estimate: fixed[key], lower: fixed[key], upper: fixed[key] } : law.estimate(of);
}
