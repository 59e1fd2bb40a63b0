// Every family. A new one is a line here.

import { option } from "../../../base/mentions.js";
import { checkChoice, invalidOption } from "../../../base/option-checks.js";
import type { Fixed } from "../../model-data.js";
import type { Family } from "../family.js";
import { beta } from "./beta.js";
import { binomial } from "./binomial.js";
import { aboveZero, presence } from "./delta.js";
import { gamma } from "./gamma.js";
import { lognormal } from "./lognormal.js";
import { negativeBinomial } from "./negative-binomial.js";
import { poisson } from "./poisson.js";
import { tweedie } from "./tweedie.js";

/** The law of the readings, given the linear predictor. */
export type FamilyName =
  | "binomial"
  | "poisson"
  | "negative-binomial"
  | "gamma"
  | "lognormal"
  | "beta"
  | "tweedie"
  | "delta-gamma"
  | "delta-lognormal";

type Declared = Family | ((centre: number, fixed: Fixed) => Family);

/** The parts of each, which are fitted one by one, and whose values multiply. */
const FAMILIES: Record<FamilyName, Declared[]> = {
  binomial: [binomial],
  poisson: [poisson],
  "negative-binomial": [negativeBinomial],
  gamma: [gamma],
  lognormal: [lognormal],
  beta: [beta],
  tweedie: [tweedie],
  "delta-gamma": [presence, aboveZero(gamma)],
  "delta-lognormal": [presence, aboveZero(lognormal)],
};

export const FAMILY_NAMES = Object.keys(FAMILIES) as FamilyName[];

export function checkFamilyName(name: FamilyName): void {
  if (/^(?:gaussian|normal)$/i.test(name))
    throw invalidOption(option("family"), "is not needed for Gaussian readings, which are the default. Leave it out");
  checkChoice("family", name, FAMILY_NAMES);
}

export function familyParts(name: FamilyName, centre = 0, fixed: Fixed = {}): Family[] {
  return FAMILIES[name].map((part) => (typeof part === "function" ? part(centre, fixed) : part));
}
