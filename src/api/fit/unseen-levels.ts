// A delta model's amount sees only the readings above zero, so a replicate or a category's level may hold none for it.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { familyParts } from "../../model/likelihood/families/names.js";
import type { CoefficientPrior } from "../../model/system/observations.js";
import type { Stations } from "../../stations/stations.js";
import { rowsWhere } from "../../table/numbers.js";
import { listNames, quoted } from "../../table/table.js";
import type { FitSettings } from "./settings.js";

/** On the link's scale, about the mean of all amounts. Under the vague prior, the mean of such a level would be e⁵⁰. */
const UNSEEN_LEVEL_SD = 1;

function refuseUnseenCategories({ design, covariates }: Stations, seen: Int32Array): void {
  const width = design.names.length;
  let first = 0;
  for (const term of design.terms) {
    const levels = term.kind === "category" ? term.levels : [];
    const own = (row: number): Float64Array =>
      covariates.subarray(row * width + first, row * width + first + levels.length - 1);
    // The baseline has no column.
    const present = new Set(levels.length > 0 ? seen.map((row) => own(row).indexOf(1) + 1) : []);
    const unseen = levels.filter((_, k) => !present.has(k));
    first += Math.max(levels.length - 1, 1);
    if (unseen.length === 0) continue;
    throw new AnisofieldError(
      "constant-values",
      `Every reading is 0 where ${quoted(term.column)} is ${listNames(unseen)}, so the amount there cannot be learned. Merge that level with another, give the column to ${option("effects")}, or leave those rows out with ${option("where")}.`,
    );
  }
}

/** Narrows a diagonal prior on the free level of each such replicate. Such a level of a category is refused. */
export function withUnseenLevels(prior: CoefficientPrior, stations: Stations, settings: FitSettings): CoefficientPrior {
  const { family, part = 0, perReplicate, coefficientPrecision } = settings;
  const sees = family && familyParts(family)[part].sees;
  if (!sees || coefficientPrecision !== undefined) return prior;
  const { values, replicates } = stations;
  const seen = rowsWhere(values.length, (row) => !Number.isNaN(sees(values[row])));
  refuseUnseenCategories(stations, seen);
  if (!replicates || !perReplicate.includes("level")) return prior;
  const present = new Set(seen.map((row) => replicates.index[row]));
  const narrowed = { ...prior, precision: prior.precision.slice() };
  for (const replicate of replicates.names.keys()) {
    if (present.has(replicate)) continue;
    const at = replicate * (prior.mean.length + 1);
    narrowed.precision[at] = UNSEEN_LEVEL_SD ** -2;
    narrowed.logDeterminant += Math.log(narrowed.precision[at] / prior.precision[at]);
  }
  return narrowed;
}
