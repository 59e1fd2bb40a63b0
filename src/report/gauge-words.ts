// Words that the page and the command's table of a gauge check share.

import { countOf, formatNumber } from "../base/text.js";
import type { GaugeCheck, GaugeFinding } from "../checks/gauges/types.js";

export function checkHeadline({ stations, periods }: GaugeCheck): string {
  const named = stations.filter(({ findings }) => findings.length > 0).length;
  const record = `${countOf(periods.length, "period")} from ${periods[0]} to ${periods.at(-1)}`;
  const gauges = countOf(stations.length, "gauge");
  return named === 0
    ? `None of the ${gauges} has a finding, in ${record}.`
    : `${named} of the ${gauges} ${named === 1 ? "has" : "have"} a finding, in ${record}.`;
}

/** How a gauge, or one of its spells, stands against the neighbours, in a few words. */
export function gapText(
  { observed, expected, shift, dates }: Pick<GaugeFinding, "observed" | "expected" | "shift" | "dates">,
  { comparedBy }: GaugeCheck,
): string {
  if (shift) return shift > 0 ? "booked late" : "booked early";
  if (dates) return countOf(dates.length, "sum");
  const gap = comparedBy === "ratio" ? observed / expected : observed - expected;
  if (!Number.isFinite(gap)) return "";
  return comparedBy === "ratio" ? `× ${gap.toFixed(2)}` : `${gap < 0 ? "−" : "+"}${formatNumber(Math.abs(gap), 2)}`;
}
