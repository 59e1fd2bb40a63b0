import type { FitStations } from "../fit/fit.js";

/** The flagged rows, the least likely reading first. Normal scores can tie far out in a tail; the larger miss then leads. */
export function suspectRows({ flags, values, leaveOneOut: { z, median } }: FitStations): number[] {
  const miss = (row: number): number => Math.abs(values[row] - median[row]);
  return [...flags.keys()]
    .filter((row) => flags[row] !== 0)
    .sort((a, b) => Math.abs(z[b]) - Math.abs(z[a]) || miss(b) - miss(a));
}

/** The flagged gauges, worst first. */
export function suspectIds(stations: FitStations): string[] {
  return [...new Set(suspectRows(stations).map((row) => stations.ids[row]))];
}
