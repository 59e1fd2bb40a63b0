import { countOf, formatNumber, listSome } from "../../base/text.js";
import type { FitSummary } from "../../fit/fit.js";
import type { Estimate, FieldEstimates } from "../../model/parameters/estimates.js";
import { alignColumns } from "../text-table.js";

function row(label: string, value: Estimate | undefined, unit = ""): string[][] {
  if (!value) return [];
  const { estimate, lower, upper } = value;
  const interval = lower === upper ? "fixed" : `${formatNumber(lower)} to ${formatNumber(upper)}`;
  return [[label, `${formatNumber(estimate)}${unit}`, interval]];
}

function fieldRows(field: FieldEstimates, unit: string, prefix = ""): string[][] {
  const { azimuthDegrees } = field;
  const range = row(`${prefix}range`, field.range, unit);
  const sigma = row(`${prefix}sigma of the field`, field.sigmaField);
  if (!azimuthDegrees) return [...range, ...sigma];
  const [[label, direction, interval]] = row(`${prefix}direction of the long range`, azimuthDegrees, "°");
  const isOpen = azimuthDegrees.upper - azimuthDegrees.lower === 180;
  const wraps = azimuthDegrees.lower > azimuthDegrees.upper ? " (through north)" : "";
  return [
    ...range,
    ...row(`${prefix}long range`, field.rangeLong, unit),
    ...row(`${prefix}short range`, field.rangeShort, unit),
    ...row(`${prefix}ratio`, field.ratio),
    isOpen ? [label, "none found", "any"] : [label, direction, `${interval}${wraps}, clockwise from north`],
    ...sigma,
  ];
}

function parameterTable({ parameters, coefficients, lengthUnit, estimateKind }: FitSummary): string {
  const unit = lengthUnit === "units" ? "" : ` ${lengthUnit}`;
  return alignColumns([
    ["", estimateKind, "95% interval"],
    ...fieldRows(parameters, unit),
    ...(parameters.broad ? fieldRows(parameters.broad, unit, "broad: ") : []),
    ...row("sigma of the noise", parameters.sigmaNoise),
    ...row("alpha of the noise", parameters.noiseAlpha),
    ...row("skew of the noise", parameters.noiseSkew),
    ...row("alpha of the field", parameters.fieldAlpha),
    ...Object.entries(coefficients).flatMap(([name, value]) => row(name, value)),
  ]);
}

function methodLine({ method, sampler, mesh, seconds, converged }: FitSummary): string {
  const name = { mode: "Posterior mode", importance: "Importance sampling", mcmc: "MCMC" }[method];
  const quality =
    sampler?.rHat === undefined
      ? `Pareto k ${formatNumber(sampler?.paretoK ?? 0, 2)}`
      : `R-hat ${formatNumber(sampler.rHat)}`;
  const draws = sampler
    ? ` (${countOf(sampler.draws, "draw")}, ${formatNumber(sampler.effectiveSize)} effective, ${quality})`
    : "";
  return `${name}${draws} on ${countOf(mesh.vertices, "vertex", "vertices")}, in ${formatNumber(seconds, 2)} s${converged ? "" : ": NOT CONVERGED"}.`;
}

function scoreLine({ scores, model }: FitSummary): string {
  const named = { RMSE: scores.rmse, MAE: scores.mae, bias: scores.bias, CRPS: scores.crps, DSS: scores.dss };
  const listed = Object.entries(named).flatMap(([name, value]) =>
    value === null ? [] : [`${name} ${formatNumber(value)}`],
  );
  const of = model.noise === "gaussian" && model.field !== "stable-driven" ? "" : " (errors of the median)";
  return `Leave-one-out${of}: ${listed.join(", ")}; 95% intervals cover ${formatNumber(100 * scores.coverage95)}%.`;
}

export function fitText(summary: FitSummary, paths: readonly string[]): string {
  const { value, model, observations, mesh, flagged } = summary;
  const replicates = model.replicates > 1 ? ` in ${countOf(model.replicates, "replicate")}` : "";
  const span = `from ${formatNumber(value.minimum, 6)} to ${formatNumber(value.maximum, 6)}`;
  const scale = {
    none: [],
    sqrt: ["Sigmas and coefficients are for the square root."],
    log: ["Sigmas and coefficients are for the logarithm."],
  };
  const fitted = [
    methodLine(summary),
    "",
    parameterTable(summary),
    "",
    ...scale[model.transform],
    ...(model.dryBelow ? [`Readings under ${formatNumber(model.dryBelow)} count as dry.`] : []),
    scoreLine(summary),
    ...(flagged.length > 0 ? [`Suspect gauges: ${listSome(flagged, 20)}.`] : []),
  ];
  return [
    `${countOf(observations, "reading")} of ${value.column}${replicates}, ${span}; results are in that column's unit.`,
    ...(mesh.vertices > 0 ? fitted : ["Every gauge is dry: the map is zero everywhere."]),
    ...(paths.length > 0 ? [`Wrote ${paths.join(", ")}.`] : []),
    "",
  ].join("\n");
}
