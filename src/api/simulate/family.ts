// Readings drawn from a family, where the field is added to the link of their mean.

import { checkedNumber, invalidOption, type Limits, oneGiven, POSITIVE } from "../../base/checks.js";
import { option } from "../../base/mentions.js";
import { checkChoice } from "../../base/option-checks.js";
import { FAMILY_NAMES, familyParts } from "../../model/likelihood/families/names.js";
import { likelihoodOf } from "../../model/likelihood/family-likelihood.js";
import { quantitiesOf } from "../../model/parameters/parameter.js";
import type { Random } from "../../numeric/random.js";
import type { SimulateOptions } from "./types.js";

export const FAMILY_OPTIONS = ["family", "mean", "presence", "dispersion", "tweediePower", "trials"] as const;

/** Turns a field's value into a reading. A delta family has two, which take independent fields and multiply. */
export type Reader = (field: number, random: Random) => number;

const TRIALS = { from: 1, to: 1e9, whole: true };

/** Null without a family. */
export function readersFrom(options: SimulateOptions): Reader[] | null {
  const name = checkChoice("family", options.family, FAMILY_NAMES);
  const used = new Set<string>(["family"]);
  const take = (key: Exclude<(typeof FAMILY_OPTIONS)[number], "family">, usual: number, limits: Limits): number => {
    used.add(key);
    return checkedNumber(key, options[key] ?? usual, limits);
  };
  const readers = (name ? familyParts(name) : []).map((family, part, parts): Reader => {
    const key = part < parts.length - 1 ? "presence" : "mean";
    const centre = family.link.of(take(key, family.link.mean(0), POSITIVE));
    if (!Number.isFinite(centre)) throw invalidOption(`${option(key)} is a share here, and must be under 1.`);
    const own = Object.fromEntries(quantitiesOf(family.parameters ?? []).map(({ key, hold }) => [key, hold]));
    const theta = {
      logDispersion: own.dispersion ? Math.log(take("dispersion", 1, own.dispersion)) : 0,
      tweediePower: own.tweediePower ? take("tweediePower", 1.5, own.tweediePower) : 0,
    };
    const size = family.size === "trials" ? take("trials", 1, TRIALS) : 1;
    const { valueAt } = likelihoodOf(family, centre);
    return (field, random) => (Number.isNaN(field) ? field : valueAt(field, 0, theta, random, size));
  });
  const stray = FAMILY_OPTIONS.find((key) => options[key] !== undefined && !used.has(key));
  if (stray)
    throw invalidOption(
      `${option(stray)} has no meaning ${name ? `with ${option("family", name)}` : `without ${option("family")}`}.`,
    );
  for (const other of ["covarianceFrom", "noise", "field"] as const) oneGiven(options, ["family", other]);
  return name ? readers : null;
}
