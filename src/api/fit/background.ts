// Merges gauges with a background, such as radar. The gauges are also fitted alone, for the places where it has no value.

import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { invalidOption, unsupported } from "../../base/option-checks.js";
import { countOf, formatNumber, listSome } from "../../base/text.js";
import { averageScores, readingScores } from "../../checks/scores.js";
import { type ExtensionName, type Fit, type ReadingChecks, stateOf, termName } from "../../fit/fit.js";
import type { Regression } from "../../inference/regression.js";
import type { CoefficientPrior } from "../../model/system/observations.js";
import { mean, standardDeviation, sum } from "../../numeric/statistics.js";
import { type Background, type BackgroundScale, onReadingsScale } from "../../stations/background.js";
import { isConstant } from "../../stations/design-checks.js";
import { LEAST_PLACES } from "../../stations/network.js";
import type { Stations } from "../../stations/stations.js";
import { findName, nameKey } from "../../table/names.js";
import { rowsWhere } from "../../table/numbers.js";
import { quoted } from "../../table/table.js";
import { declaredBy, type ModelSettings } from "./model-spec.js";
import type { FitOptions } from "./options.js";

/** All that is read or changed of a fit's settings. */
type Changed = ModelSettings &
  Pick<FitOptions, "transform" | "draws" | "proposal" | "varyWith"> & { settled?: ExtensionName[] };

/** Both sides are in one unit, so the slope lies between 0, for a useless background, and a little over 1. */
const SLOPE_PRIOR = { mean: 0.7, sd: 0.5 };
/** Radar is seldom wrong by more than this factor, and another unit always is. */
const MOST_BIAS = 10;
/** At fewer wet gauges than this, one shower can do the same. */
const FEWEST_FOR_BIAS = 15;
/** A background predicts the readings if the errors are under this share of their sd. */
const MOST_ERROR_LEFT = 0.8;

export function checkBackground({ background, family, covariates, categories, smooths }: FitOptions): void {
  if (typeof background !== "string") throw invalidOption(option("background"), "must name a column or a raster");
  if (family) {
    throw unsupported(
      `${option("background")} and ${option("family", family)}`,
      `Give it to ${option("covariates")} on the scale of the link, or fit with ${option("rain")}`,
    );
  }
  if (findName([covariates ?? [], categories ?? [], smooths ?? []].flat().map(String), background) < 0) return;
  throw unsupported(
    `${option("background")} and a covariate of the same name, ${quoted(background)},`,
    "A background is a covariate already",
  );
}

/** Puts the slope's own prior into a diagonal prior on the coefficients. */
export function withBackgroundSlope(
  prior: CoefficientPrior,
  { design }: Stations,
  { spreads }: Regression,
): CoefficientPrior {
  const size = prior.mean.length;
  const column = design.names.length - 1;
  const at = size - spreads.length + column;
  const [own, vague] = [(SLOPE_PRIOR.sd * spreads[column]) ** -2, prior.precision[at * (size + 1)]];
  return {
    mean: prior.mean.with(at, SLOPE_PRIOR.mean * spreads[column]),
    precision: prior.precision.with(at * (size + 1), own),
    logDeterminant: prior.logDeterminant + Math.log(own / vague),
  };
}

function scaleOf(
  { model: { transform, dryBelow }, parameters: { power } }: Fit,
  readings: Float64Array,
): BackgroundScale {
  if (power) return { transform, power: power.estimate, floor: 0 };
  if (transform !== "log") return { transform, floor: transform === "none" && dryBelow === null ? null : 0 };
  const least = readings.reduce((lowest, value) => (value > 0 ? Math.min(lowest, value) : lowest), Infinity);
  return { transform, floor: dryBelow || least / 2 };
}

/**
 * The stations with the background as their last covariate. A gauge that has none gets what the other gauges predict
 * for it, and their error as its own, so that it stays among the rows and has little say in the background's bias.
 */
function withBackgroundTerm(stations: Stations, background: Background, alone: Fit, bias: number): Stations {
  const { design, covariates, values, errors } = stations;
  const { column } = background;
  const scale = scaleOf(alone, values);
  const { median, lower, upper } = alone.stations.leaveOneOut;
  const lacks = (row: number): boolean => Number.isNaN(background.values[row]);
  const scaled = background.values.map((value, row) => onReadingsScale(scale, lacks(row) ? bias * median[row] : value));
  const width = design.names.length;
  const widened = new Float64Array(values.length * (width + 1));
  for (let row = 0; row < values.length; row++) {
    widened.set(covariates.subarray(row * width, (row + 1) * width), row * (width + 1));
    widened[row * (width + 1) + width] = scaled[row];
  }
  const errorAt = (row: number): number =>
    Math.hypot(errors?.[row] ?? 0, lacks(row) ? Math.max(upper[row] - lower[row], alone.scores.rmse) / 4 : 0);
  return {
    ...stations,
    design: {
      terms: [...design.terms, { kind: "numeric", column, mean: mean(scaled) }],
      names: [...design.names, column],
      background: scale,
    },
    covariates: widened,
    errors: background.values.some(Number.isNaN) ? values.map((_, row) => errorAt(row)) : errors,
  };
}

function gapNote({ ids }: Stations, column: string, gaps: Int32Array): Warning[] {
  if (gaps.length === 0) return [];
  const named = listSome([...new Set(Array.from(gaps, (row) => ids[row]))]);
  const message = `The background ${quoted(column)} has no value at ${countOf(gaps.length, "reading")} (${named}). They are kept, and wherever it has no value the map comes from the gauges alone.`;
  return [{ code: "background-gaps", message }];
}

function biasDoubt({ column, values }: Background, readings: Float64Array, bias: number): Warning[] {
  const wet = readings.filter((reading, row) => reading > 0 && values[row] > 0).length;
  if (wet < FEWEST_FOR_BIAS || Math.max(bias, 1 / bias) <= MOST_BIAS) return [];
  const message = `At the gauges, the background ${quoted(column)} is ${formatNumber(bias, 2)} times the readings. It must be in their unit and for their period. If it is another quantity, give it to ${option("covariates")}.`;
  return [{ code: "background-scale", message }];
}

/** No pattern beyond a background that predicts the readings is a success, and no doubt about the map. */
function mergedWarnings({ warnings, scores, stations }: Fit, column: string): Warning[] {
  const message = `The background ${quoted(column)} leaves no spatial pattern at the gauges, so the map follows it, and the ranges mean little.`;
  const isUseful = scores.rmse < MOST_ERROR_LEFT * standardDeviation(stations.values);
  return warnings.map((warning) =>
    isUseful && warning.code === "no-spatial-structure" ? { code: "background-suffices", message } : warning,
  );
}

/** The map at a gauge without a background comes from the gauges alone, and so must its score. */
function withChecksInGaps(merged: Fit, alone: Fit, gaps: Int32Array): Pick<Fit, "stations" | "scores"> {
  const { stations, scores, model } = merged;
  const leaveOneOut = structuredClone(stations.leaveOneOut);
  for (const key of Object.keys(leaveOneOut) as (keyof ReadingChecks)[])
    for (const row of gaps) leaveOneOut[key]?.set([alone.stations.leaveOneOut[key]?.[row] ?? Number.NaN], row);
  return {
    stations: { ...stations, leaveOneOut },
    scores: { ...scores, ...averageScores(readingScores(leaveOneOut, stations.values, model.dryBelow)) },
  };
}

function withoutBackground<Settings extends Changed>(settings: Settings, column: string): Settings {
  const others = (names?: string[]): string[] | undefined => names?.filter((name) => nameKey(name) !== nameKey(column));
  const held = Object.entries(settings.fix).filter(([key]) => !key.startsWith(`${termName("slope", column)}.`));
  const { varyingSlopes, varyWith } = settings;
  return {
    ...settings,
    varyingSlopes: others(varyingSlopes),
    varyWith: others(varyWith),
    fix: Object.fromEntries(held),
  };
}

/** To fill gaps, the gauges alone need no sampler, unless one was asked for or the model has no other method. */
function atMode<Settings extends Changed>(settings: Settings): Settings {
  const isOptional = settings.method === "auto" && !declaredBy(settings).traits.hasPeaks;
  return isOptional ? { ...settings, method: "mode", draws: undefined, proposal: "adaptive" } : settings;
}

/** `fitPlain` fits stations that have no background, or have it among their covariates. */
export async function fitWithBackground<Settings extends Changed>(
  { background, ...stations }: Stations & { background: Background },
  settings: Settings,
  fitPlain: (stations: Stations, settings: Settings) => Promise<Fit>,
): Promise<Fit> {
  const { column, values } = background;
  const gaps = rowsWhere(values.length, (row) => Number.isNaN(values[row]));
  const known = values.filter((value) => !Number.isNaN(value));
  const isUsable = known.length >= LEAST_PLACES && !isConstant(known);
  const plain = withoutBackground(settings, column);
  const alone = await fitPlain(stations, isUsable ? atMode(plain) : plain);
  const { posterior } = stateOf(alone);
  const model = { ...alone.model, background: column };
  if (!posterior) return { ...alone, model };
  if (!isUsable) {
    const cause =
      known.length < LEAST_PLACES
        ? `has a value at ${countOf(known.length, "gauge")}`
        : `is ${known[0]} at every gauge`;
    const message = `The background ${quoted(column)} ${cause}, so its bias cannot be learned. The map comes from the gauges alone.`;
    return { ...alone, model, warnings: [...alone.warnings, { code: "background-unused", message }] };
  }
  const total = sum(stations.values.filter((_, row) => !Number.isNaN(values[row])));
  const bias = alone.value.minimum >= 0 && total > 0 && sum(known) > 0 ? sum(known) / total : 1;
  // The background must be transformed before the merged fit, so the gauges alone choose the transform.
  const { power } = alone.parameters;
  const merged = await fitPlain(withBackgroundTerm(stations, background, alone, bias), {
    ...settings,
    transform: model.transform,
    settled: settings.settled && [...settings.settled, "power"],
    ...(power && { fix: { ...settings.fix, power: power.estimate } }),
  });
  return {
    ...merged,
    ...withChecksInGaps(merged, alone, gaps),
    model: { ...merged.model, background: column },
    parameters: { ...merged.parameters, ...(power && { power }) },
    converged: merged.converged && alone.converged,
    seconds: merged.seconds + alone.seconds,
    warnings: [
      ...mergedWarnings(merged, column),
      ...gapNote(stations, column, gaps),
      ...biasDoubt(background, stations.values, bias),
    ],
    state: { ...stateOf(merged), background: { values, alone: posterior } },
  };
}
