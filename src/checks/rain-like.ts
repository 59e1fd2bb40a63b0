import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { formatNumber } from "../base/text.js";
import type { TransformKind } from "../model/likelihood/value-scale.js";
import { mean, standardDeviation } from "../numeric/statistics.js";
import type { Stations } from "../stations/stations.js";

const RAIN =
  /(?:^|[^a-z])(?:rain(?:fall)?(?![a-z])|pr[eé]cip|prcp|ppt(?![a-z])|chuva|lluvia|pluie|pioggia|niederschlag|neerslag|nedb[oø]r)/i;
const NOT_RAIN = /(?:^|[^a-z])(?:temp|tm(?:in|ax|ean)|celsius|counts?(?![a-z])|presen(?:t|ce)|absen(?:t|ce))/i;
const LEAST_ZEROS = 0.03;

export function namesRain(header: string): boolean {
  return RAIN.test(header);
}

function skewness(values: Float64Array): number {
  const [centre, sd] = [mean(values), standardDeviation(values)];
  return mean(values.map((value) => ((value - centre) / sd) ** 3));
}

/** Rounded temperatures have zeros too, but no more than they have of other values. */
function pilesUpAtZero(values: Float64Array): boolean {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].every(([value, count]) => value === 0 || 2 * count <= (counts.get(0) ?? 0));
}

/** Amounts that cannot be negative, yet which a Gaussian model would often predict below zero. Whole numbers may be counts. */
export function rainSuggestion(
  { values, columns }: Stations,
  dryBelow: number | null,
  transform: TransformKind,
): Warning | null {
  if (dryBelow !== null || values.some((value) => value < 0) || values.every((value) => value === 0 || value === 1))
    return null;
  const isNamed = namesRain(columns.value);
  if (!isNamed && (NOT_RAIN.test(columns.value) || values.every(Number.isInteger))) return null;
  const zeros = values.filter((value) => value === 0).length / values.length;
  const hasZeros = zeros >= LEAST_ZEROS && (isNamed || pilesUpAtZero(values));
  const isSkewed = transform === "none" && mean(values) < 1.3 * standardDeviation(values) && skewness(values) > 1;
  if (!hasZeros && !isSkewed) return null;
  const sign = zeros > 0 ? `${formatNumber(100 * zeros)}% of them are zeros` : "they are strongly skewed";
  return {
    code: "rain-like-values",
    message: `The values of "${columns.value}" look like rain: none is negative, and ${sign}. ${option("rain")} treats zeros as dry gauges and never predicts a negative amount.`,
  };
}
