import { AnisofieldError } from "../base/errors.js";
import { type Bounded, type Minimum, minimise } from "../numeric/minimise.js";
import { mean, sortedQuantile } from "../numeric/statistics.js";
import { LOWEST_ALPHA } from "./checks.js";
import { densestPoint, type Fixed, type Guess, matchQuantiles } from "./fit-start.js";
import type { Parameterisation } from "./law.js";
import { locationGap } from "./shape.js";
import { StableTable } from "./table.js";

const FEWEST_VALUES = 10;
/** A large sample is thinned to about twice this many weighted values. */
const GROUPS = 2000;
/** Below this α the data pin down the spike at the S1 location, far more tightly than the S0 location. */
const SPIKED = 0.6;
const HIGHEST_S1_ALPHA = 0.95;
const KEPT_TABLES = 12;

export interface WeightedValues {
  values: number[];
  weights: number[];
}

/** Replaces each run of close neighbours by two values with its mean and variance. A small sample is unchanged. */
export function condense(sorted: Float64Array): WeightedValues {
  const result: WeightedValues = { values: [], weights: [] };
  for (let start = 0, size = 1; start < sorted.length; start += size) {
    const fromEnd = Math.min(start, sorted.length - start);
    size = Math.max(1, Math.floor(Math.min(sorted.length / GROUPS, fromEnd / 50)));
    const run = sorted.subarray(start, start + size);
    const centre = mean(run);
    const spread = Math.sqrt(mean(run.map((value) => (value - centre) ** 2)));
    const pair = size === 1 ? [centre] : [centre - spread, centre + spread];
    result.values.push(...pair);
    result.weights.push(...pair.map(() => size / pair.length));
  }
  return result;
}

/** `form` says which location is meant; "S1" is for α < 1 only. */
export function negativeLogLikelihood(
  { values, weights }: WeightedValues,
  table: StableTable,
  { logScale, location, form }: { logScale: number; location: number; form: Parameterisation },
): number {
  const inverse = Math.exp(-logScale);
  const [toX, toOffset] = form === "S1" ? [table.zeta, 0] : [0, -table.zeta];
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const z = (values[i] - location) * inverse;
    total += weights[i] * (logScale - table.logPdf(z + toX, z + toOffset));
  }
  return total;
}

/** The likelihood's peak over [α, β, log scale, location] for the values (x − origin)/unit, with the location in `form`. */
export interface Peak extends Minimum {
  form: Parameterisation;
  origin: number;
  unit: number;
  objective(point: number[]): number;
}

function tableCache(): (alpha: number, beta: number) => StableTable {
  let tables: StableTable[] = [];
  return (alpha, beta) => {
    const known = tables.find((table) => table.alpha === alpha && table.beta === beta);
    if (!known) tables = [new StableTable(alpha, beta), ...tables.slice(0, KEPT_TABLES)];
    return known ?? tables[0];
  };
}

function climb(sorted: Float64Array, fixed: Fixed, guess: Guess, form: Parameterisation): Peak {
  const spike = form === "S1" ? densestPoint(sorted) : null;
  const origin = spike?.centre ?? guess.location;
  const unit = guess.scale;
  const sample = condense(sorted.map((value) => (value - origin) / unit));
  const tableFor = tableCache();
  const objective = ([alpha, beta, logScale, location]: number[]): number =>
    negativeLogLikelihood(sample, tableFor(alpha, beta), { logScale, location, form });
  const step = 0.1 / Math.sqrt(sorted.length);
  const bounds: Bounded[] = [
    { lower: fixed.alpha ?? LOWEST_ALPHA, upper: fixed.alpha ?? (spike ? HIGHEST_S1_ALPHA : 2), step, longest: 0.3 },
    { lower: fixed.beta ?? -1, upper: fixed.beta ?? 1, step, longest: 0.5 },
    { lower: -50, upper: 50, step, longest: 2 },
    { lower: -Infinity, upper: Infinity, step: (spike?.width ?? 0) / unit || step },
  ];
  const start = [guess.alpha, guess.beta, 0, 0];
  if (Math.abs(guess.beta) === 1) {
    // Start with no value deep in the thin tail, or past its end.
    const [edge, inner] = (guess.beta > 0 ? [0, 3] : [-1, -4]).map((i) => sample.values.at(i) as number);
    const margin = spike ? edge - inner || -guess.beta * step : guess.beta;
    start[3] = edge + margin;
  }
  return { ...minimise(objective, start, bounds), form, origin, unit, objective };
}

export function maximiseLikelihood(name: string, data: Float64Array, fixed: Fixed): Peak {
  if (data.length < FEWEST_VALUES) {
    throw new AnisofieldError(
      "too-few-values",
      `A fit needs at least ${FEWEST_VALUES} values, and ${name} has ${data.length}.`,
    );
  }
  const sorted = data.toSorted();
  const lowerQuartile = sortedQuantile(sorted, 0.25);
  if (lowerQuartile === sortedQuantile(sorted, 0.75)) {
    const message = `Half or more of ${name} equal ${lowerQuartile}, so no stable law fits. Model the repeated value apart.`;
    throw new AnisofieldError("no-variation", message);
  }
  const guess = matchQuantiles(sorted, fixed);
  if (guess.alpha < SPIKED) {
    const peak = climb(sorted, fixed, guess, "S1");
    if (peak.point[0] < HIGHEST_S1_ALPHA) return peak;
  }
  return climb(sorted, fixed, guess, "S0");
}

/** The location that a point of the peak's space stands for, in the form that is asked. */
export function locationIn(wanted: Parameterisation, peak: Peak, [alpha, beta, logScale, location]: number[]): number {
  if (wanted === peak.form) return peak.origin + peak.unit * location;
  const gap = locationGap(alpha, beta, peak.unit * Math.exp(logScale));
  return peak.origin + peak.unit * location + (wanted === "S0" ? gap : -gap);
}
