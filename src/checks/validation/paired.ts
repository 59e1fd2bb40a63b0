import { dot, mean } from "../../numeric/statistics.js";

/** Readings whose scores may depend on each other share a group. */
export interface Groups {
  group: Int32Array;
  count: number;
}

/** The standard error of the mean, with the groups as the independent units. With one value a group it is sd/√n. */
export function groupedStandardError(values: Float64Array, { group, count }: Groups): number {
  const centre = mean(values);
  const totals = new Float64Array(count);
  for (let i = 0; i < values.length; i++) totals[group[i]] += values[i] - centre;
  return Math.sqrt((dot(totals, totals) * count) / (count - 1)) / values.length;
}

/** Each reading's part in the RMSE, to first order. The parts' mean is the RMSE itself. */
export function rmseParts(squaredErrors: Float64Array): Float64Array {
  const rmse = Math.sqrt(mean(squaredErrors));
  return squaredErrors.map((square) => (rmse === 0 ? 0 : (rmse + square / rmse) / 2));
}

/** The 97.5% point of Student's t, within 1%: exact for 1 and 2 degrees of freedom, and then Fisher's series. */
export function studentPoint(degrees: number): number {
  if (degrees === 1) return Math.tan(0.475 * Math.PI);
  if (degrees === 2) return 0.95 / Math.sqrt(2 * 0.975 * 0.025);
  return 1.96 + 2.3723 / degrees + 2.8225 / degrees ** 2 + 2.5558 / degrees ** 3;
}
