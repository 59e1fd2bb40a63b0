// What varies and what was chosen, in plain words, for the command and the report.

import { formatNumber } from "../base/text.js";
import type { FitSummary, VaryingParameter } from "./fit.js";

const SUBJECTS = {
  sigma: "The sigma of the field",
  noise: "The sigma of the noise",
  range: "The range",
  anisotropy: "The anisotropy",
};

function varyingSentence({ parameter, inSpace, covariates, lowest, highest }: VaryingParameter, unit: string): string {
  const how = [...(inSpace ? ["over the region"] : []), ...covariates.map((name) => `with ${name}`)].join(" and ");
  if (!how) return `${SUBJECTS[parameter]} stays constant: the data do not ask for more.`;
  const span = `from ${formatNumber(lowest, 2)} to ${formatNumber(highest, 2)}`;
  const lengths = parameter === "range" && unit !== "units" ? ` ${unit}` : "";
  const whose = parameter === "anisotropy" ? "its ratio is " : "";
  return `${SUBJECTS[parameter]} varies ${how}: ${whose}${span}${lengths} at nine stations in ten.`;
}

/** A sentence for each parameter that was free to vary. */
export function variationSentences({ variation = [], lengthUnit }: FitSummary): string[] {
  const varies = variation.some(({ inSpace, covariates }) => inSpace || covariates.length > 0);
  return [
    ...variation.map((own) => varyingSentence(own, lengthUnit)),
    ...(varies ? ["The table gives their averages over the stations."] : []),
  ];
}
