// What varies and what was chosen, in plain words, for the command and the report.

import { formatNumber } from "../base/text.js";
import type { ExtensionName, FitSummary, VaryingParameter } from "./fit.js";

/** The unit to show, and the factor that takes the fit's lengths to it. */
type Lengths = { unit: string; factor: number };

const SUBJECTS = {
  sigma: "The sigma of the field",
  noise: "The sigma of the noise",
  range: "The range",
  anisotropy: "The anisotropy",
};

function varyingSentence(
  { parameter, inSpace, covariates, lowest, highest }: VaryingParameter,
  { unit, factor }: Lengths,
): string {
  const how = [...(inSpace ? ["over the region"] : []), ...covariates.map((name) => `with ${name}`)].join(" and ");
  if (!how) return `${SUBJECTS[parameter]} stays constant: the data do not ask for more.`;
  const [from, to] = [lowest, highest].map((value) => formatNumber((parameter === "range" ? factor : 1) * value, 2));
  const span = `from ${from} to ${to}`;
  const lengths = parameter === "range" && unit !== "units" ? ` ${unit}` : "";
  const whose = parameter === "anisotropy" ? "its ratio is " : "";
  return `${SUBJECTS[parameter]} varies ${how}: ${whose}${span}${lengths} at nine stations in ten.`;
}

/** A sentence for each parameter that was free to vary. */
export function variationSentences(
  { variation = [], lengthUnit }: FitSummary,
  lengths: Lengths = { unit: lengthUnit, factor: 1 },
): string[] {
  const varies = variation.some(({ inSpace, covariates }) => inSpace || covariates.length > 0);
  return [
    ...variation.map((own) => varyingSentence(own, lengths)),
    ...(varies ? ["Elsewhere, these parameters are given as their averages over the stations."] : []),
  ];
}

const EXTENSIONS: Record<ExtensionName, string> = {
  power: "a fitted power of the readings",
  terrain: "effects of the terrain",
  slopes: "slopes that change over the region",
  smoothness: "a fitted smoothness",
  scales: "a second, broad field",
  vary: "a spread and a range that change from place to place",
};

/** What the automatic model kept, and what it left out. */
export function choiceSentences({ choices }: FitSummary): string[] {
  if (!choices) return [];
  const [kept, left] = [true, false].map((isKept) =>
    choices.flatMap(({ name, kept }) => (kept === isKept ? EXTENSIONS[name] : [])).join("; "),
  );
  return [
    kept ? `The evidence supports these extensions, which were kept: ${kept}.` : "The plain model was kept.",
    ...(left ? [`Tried and left out: ${left}.`] : []),
  ];
}
