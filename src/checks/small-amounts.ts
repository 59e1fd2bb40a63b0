import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, formatNumber } from "../base/text.js";
import { median } from "../numeric/statistics.js";

/** The chance that a gauge like the others has none of their small amounts. */
const UNLIKELY = 1e-3;
const MANY = { share: 0.1, gauges: 3 };

/**
 * A gauge that writes drizzle as zero has few wet days and a sound total. Its one lasting effect must explain both, so
 * the effects come out too large for totals. `station` is each reading's, counted from 0.
 */
export function smallAmountsDoubt(values: Float64Array, station: Float64Array, dryBelow: number): Warning | null {
  const wet = [...values.keys()].filter((i) => values[i] >= dryBelow).sort((a, b) => values[a] - values[b]);
  const gauges = new Map<number, { least: number; smaller: number; count: number }>();
  for (let rank = 0, smaller = 0; rank < wet.length; rank++) {
    const [least, own] = [values[wet[rank]], station[wet[rank]]];
    if (least > values[wet[smaller]]) smaller = rank;
    const gauge = gauges.get(own) ?? { least, smaller, count: 0 };
    gauge.count++;
    gauges.set(own, gauge);
  }
  const readings = new Map<number, number>();
  for (const own of station) readings.set(own, (readings.get(own) ?? 0) + 1);
  // A wet site has no small amounts either, but it has under half of the usual zeros.
  const coarse = [...gauges].flatMap(([own, gauge]) => {
    const hasZeros = 2 * (1 - gauge.count / (readings.get(own) as number)) > 1 - wet.length / values.length;
    return hasZeros && (1 - gauge.smaller / wet.length) ** gauge.count < UNLIKELY ? gauge : [];
  });
  if (coarse.length < Math.max(MANY.gauges, MANY.share * gauges.size)) return null;
  const limit = formatNumber(median(coarse.map(({ least }) => least)), 1);
  return {
    code: "uneven-dry-limit",
    message:
      `${coarse.length} of ${countOf(gauges.size, "gauge")} never report the small amounts that the others do, typically nothing under ${limit}. ` +
      "Their extra zeros count as a lasting under-catch, which lowers their filled values and widens the intervals of a gauge's totals. " +
      `Give ${option("dryBelow", Number(limit))} to put all the gauges on one footing.`,
  };
}
