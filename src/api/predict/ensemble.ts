import { option } from "../../base/mentions.js";
import { checkNumber, invalidOption, POSITIVE, unsupported, wholeBetween } from "../../base/option-checks.js";
import { traitsOf } from "../../fit/declared.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import type { Question } from "../../predict/answers.js";
import type { PointOptions, PredictOptions } from "./options.js";

const MOST_MEMBERS = 10_000;

/** Members need noise that stands for true detail, and whole values in the data's unit. */
export function ensembleAsked(fit: Fit, options: PredictOptions): Pick<Question, "ensemble"> {
  const members = checkNumber(option("ensemble"), options.ensemble, wholeBetween(0, MOST_MEMBERS));
  const range = checkNumber(option("ensembleRange"), options.ensembleRange, POSITIVE);
  if (range !== undefined && !members) throw invalidOption(option("ensembleRange"), `needs ${option("ensemble")}`);
  if (!members) return {};
  const { link, part = "all", total } = options as PointOptions;
  const { linkName, discountsOutliers } = traitsOf(fit);
  const rival =
    (link && option("link")) ||
    (part !== "all" && option("part", part)) ||
    (total !== undefined && option("total")) ||
    (stateOf(fit).frame.geometry === "sphere" && "a fit on the sphere") ||
    (linkName && `a fit with ${option("family")}`) ||
    (discountsOutliers && "a fit with stable noise, which stands for faulty gauges,");
  if (rival) throw unsupported(`${option("ensemble")} and ${rival}`, `Use ${option("draws")}`);
  return { ensemble: { members, range } };
}
