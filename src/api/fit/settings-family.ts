// What goes with a family, with smooths and effects, and with a fit that has no priors.

import { option } from "../../base/mentions.js";
import { invalidOption, unsupported } from "../../base/option-checks.js";
import { familyParts } from "../../model/likelihood/families/names.js";
import { nameKey } from "../../table/names.js";
import { criterionOf } from "./model-spec.js";
import type { FitOptions } from "./options.js";

/** The first option that asks for heavy tails, dry gauges or spreads. */
function beyondGaussian({ noise, field, rain, dryBelow, perReplicate }: FitOptions): string | false {
  return (
    (noise !== undefined && noise !== "gaussian" && option("noise", noise)) ||
    (field !== undefined && field !== "gaussian" && option("field", field)) ||
    (rain === true && option("rain")) ||
    (dryBelow !== undefined && option("dryBelow")) ||
    (perReplicate?.includes("spread") === true && option("perReplicate", ["spread"]))
  );
}

function checkSizes(options: FitOptions): void {
  const { family } = options;
  for (const kind of ["trials", "exposure"] as const) {
    if (options[kind] === undefined) continue;
    if (typeof options[kind] !== "string") throw invalidOption(option(kind), "must name a column");
    if (family && familyParts(family).some(({ size }) => size === kind)) continue;
    const needed =
      kind === "trials" ? option("family", "binomial") : `a ${option("family")} with a log link, such as poisson`;
    throw family
      ? unsupported(`${option("family", family)} and ${option(kind)}`, `That needs ${needed}`)
      : invalidOption(option(kind), `needs ${needed}`);
  }
}

export function checkFamilyCombinations(options: FitOptions): void {
  const { family, method, transform = "none" } = options;
  checkSizes(options);
  const other = beyondGaussian(options);
  if (family) {
    const clash =
      other ||
      (transform !== "none" && option("transform", transform)) ||
      (options.error !== undefined && option("error"));
    if (clash)
      throw unsupported(`${option("family", family)} and ${clash}`, "The family alone says how the readings scatter");
  }
  if (!method || !criterionOf(method)) return;
  const clash =
    other ||
    (options.draws !== undefined && option("draws")) ||
    (options.proposal === "gaussian" && option("proposal"));
  if (clash)
    throw unsupported(`${option("method", method)} and ${clash}`, `That needs priors: leave out ${option("method")}`);
}

export function checkTerms(options: FitOptions): void {
  const { replicate, field = "gaussian" } = options;
  if (options.terrain && field === "stable-driven")
    throw unsupported(`${option("terrain")} and ${option("field", field)}`, "Leave one out");
  for (const kind of ["smooths", "effects", "varyingSlopes"] as const) {
    const names = options[kind] ?? [];
    if (!Array.isArray(names) || names.some((name) => typeof name !== "string"))
      throw invalidOption(option(kind), "must be a list of columns");
    if (new Set(names.map(nameKey)).size < names.length) throw invalidOption(option(kind), "names a column twice");
    if (names.length === 0) continue;
    const instead = option(kind === "effects" ? "categories" : "covariates");
    const clash =
      kind === "varyingSlopes"
        ? field === "stable-driven" && option("field", field)
        : (replicate !== undefined && options.time === undefined && option("replicate")) ||
          (field !== "gaussian" && option("field", field));
    const inTime = clash === option("replicate") ? `, or fit with ${option("time")} in place of ${clash}` : "";
    if (clash) throw unsupported(`${option(kind)} and ${clash}`, `Give the column to ${instead}${inTime}`);
  }
}
