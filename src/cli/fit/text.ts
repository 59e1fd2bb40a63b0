import { countOf, formatNumber, listSome } from "../../base/text.js";
import { suspectIds } from "../../checks/suspects.js";
import { linkText, perText, type Reported, stepText, tabledParameters, traitsOf } from "../../fit/declared.js";
import type { Fit, FitSummary } from "../../fit/fit.js";
import { groundText } from "../../fit/ground-text.js";
import { choiceSentences, variationSentences } from "../../fit/variation-text.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { alignColumns } from "../text-table.js";

function row(label: string, value: Estimate | undefined, unit = ""): string[][] {
  if (!value) return [];
  const { estimate, lower, upper } = value;
  const interval = lower === upper ? "fixed" : `${formatNumber(lower)} to ${formatNumber(upper)}`;
  return [[label, `${formatNumber(estimate)}${unit}`, interval]];
}

function parameterRow({ label, group, unit, estimate }: Reported, lengthUnit: string): string[][] {
  const name = group ? `${group}: ${label}` : label;
  if (unit !== "azimuth")
    return row(name, estimate, unit === "length" && lengthUnit !== "units" ? ` ${lengthUnit}` : "");
  if (estimate.upper - estimate.lower === 180) return [[name, "none found", "any"]];
  const [[, direction, interval]] = row(name, estimate, "°");
  return [
    [name, direction, `${interval}${estimate.lower > estimate.upper ? " (through north)" : ""}, clockwise from north`],
  ];
}

function parameterTable(fit: Fit): string {
  return alignColumns([
    ["", fit.aic === undefined ? fit.estimateKind : "estimate", "95% interval"],
    ...tabledParameters(fit).flatMap((parameter) => parameterRow(parameter, fit.lengthUnit)),
    ...Object.entries(fit.coefficients).flatMap(([name, value]) => row(name, value)),
  ]);
}

function methodLine({ method, sampler, mesh, seconds, converged }: FitSummary): string {
  const name = {
    mode: "Posterior mode",
    importance: "Importance sampling",
    mcmc: "MCMC",
    ml: "Maximum likelihood",
    reml: "Restricted maximum likelihood",
  }[method];
  const quality =
    sampler?.rHat === undefined
      ? `Pareto k ${formatNumber(sampler?.paretoK ?? 0, 2)}`
      : `R-hat ${formatNumber(sampler.rHat)}`;
  const emulated = sampler?.evaluations ? ` from an emulator of ${countOf(sampler.evaluations, "evaluation")}` : "";
  const draws = sampler
    ? ` (${countOf(sampler.draws, "draw")}${emulated}, ${formatNumber(sampler.effectiveSize)} effective, ${quality})`
    : "";
  return `${name}${draws} on ${countOf(mesh.vertices, "vertex", "vertices")}, in ${formatNumber(seconds, 2)} s${converged ? "" : ": NOT CONVERGED"}.`;
}

function scoreLine(fit: Fit): string {
  const { scores } = fit;
  const { placeLacks, readingLacks } = traitsOf(fit);
  const named = { RMSE: scores.rmse, MAE: scores.mae, bias: scores.bias, CRPS: scores.crps, DSS: scores.dss };
  const listed = Object.entries(named).flatMap(([name, value]) =>
    value === null ? [] : [`${name} ${formatNumber(value)}`],
  );
  const of = placeLacks || readingLacks ? " (errors of the median)" : "";
  return `Leave-one-out${of}: ${listed.join(", ")}; 95% intervals cover ${formatNumber(100 * scores.coverage95)}%.`;
}

export function fitText(summary: Fit, paths: readonly string[]): string {
  const { value, model, observations, mesh } = summary;
  const flagged = suspectIds(summary.stations);
  const replicates =
    model.replicates > 1 ? ` in ${countOf(model.replicates, model.time ? "period" : "replicate")}` : "";
  const span = `from ${formatNumber(value.minimum, 6)} to ${formatNumber(value.maximum, 6)}`;
  const unit = value.unit ? `; results are in ${value.unit}` : "; results are in that column's unit";
  const scale = {
    none: [],
    sqrt: ["Sigmas and coefficients are for the square root."],
    log: ["Sigmas and coefficients are for the logarithm."],
    power: ["Sigmas and coefficients are for the readings raised to that power."],
  };
  const link = linkText(summary, value.column);
  const { aic, logLikelihood } = summary;
  const fitted = [
    methodLine(summary),
    "",
    parameterTable(summary),
    "",
    ...(link ? [`Family ${model.family}. Sigmas and coefficients are for ${link}.`] : scale[model.transform]),
    ...groundText(summary),
    ...(typeof aic === "number" ? [`Log likelihood ${logLikelihood?.toFixed(3)}, AIC ${aic.toFixed(3)}.`] : []),
    ...(model.dryBelow ? [`Readings under ${formatNumber(model.dryBelow)} count as dry.`] : []),
    ...choiceSentences(summary),
    ...variationSentences(summary),
    ...(model.time && model.time.model !== "independent"
      ? [`Time model ${model.time.model}. One step is ${stepText(model.time)}.`]
      : []),
    scoreLine(summary),
    ...(flagged.length > 0 ? [`Suspect gauges: ${listSome(flagged, 20)}.`] : []),
  ];
  return [
    `${countOf(observations, "reading")} of ${value.column}${replicates}, ${span}${unit}${perText(summary)}.`,
    ...(mesh.vertices > 0 ? fitted : ["Every gauge is dry: the map is zero everywhere."]),
    ...(paths.length > 0 ? [`Wrote ${paths.join(", ")}.`] : []),
    "",
  ].join("\n");
}
