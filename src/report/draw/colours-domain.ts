import { sortedQuantile } from "../../numeric/statistics.js";
import type { ColourScale } from "./colours.js";

/** The values at the two ends of a ramp, and whether some data lie beyond them. */
export interface ColourDomain {
  low: number;
  high: number;
  below: boolean;
  above: boolean;
}

const SAMPLE_SIZE = 4000;
const TAIL = 0.01;
/** An extreme is cut off when it lies this many times the span of the rest away from the rest. */
const FAR = 2;
/** Differences this small, relative to the values, are rounding. */
const ROUNDING = 1e-7;

/** The range of the values, unless a few extremes would leave all others one colour. Null if none is finite. */
export function colourDomain(values: ArrayLike<number>, scale: ColourScale): ColourDomain | null {
  const { least, most, sample } = summarise(values);
  if (sample.length === 0) return null;
  if (scale === "probability") return { low: 0, high: 1, below: false, above: false };
  const [lower, upper] = [sortedQuantile(sample, TAIL), sortedQuantile(sample, 1 - TAIL)];
  const span = upper - lower;
  const varies = (difference: number): boolean => difference > ROUNDING * Math.max(Math.abs(lower), Math.abs(upper));
  let low = varies(span) && lower - least > FAR * span ? Math.max(least, lower - span / 2) : least;
  let high = varies(span) && most - upper > FAR * span ? upper + span / 2 : most;
  // The palest tint must mean certain, and a ramp over a narrow span would show the ripples of the mesh.
  if (scale === "uncertainty") low = Math.min(0, low);
  if (scale === "diverging") {
    high = Math.max(-low, high);
    low = 0 - high;
  }
  if (!varies(high - low)) return { low, high: low, below: false, above: false };
  return { low, high, below: least < low, above: most > high };
}

function summarise(values: ArrayLike<number>): { least: number; most: number; sample: Float64Array } {
  const stride = Math.ceil(values.length / SAMPLE_SIZE);
  const sample = [];
  let [least, most, seen] = [Infinity, -Infinity, 0];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (!Number.isFinite(value)) continue;
    if (value < least) least = value;
    if (value > most) most = value;
    if (seen++ % stride === 0) sample.push(value);
  }
  return { least, most, sample: Float64Array.from(sample).sort() };
}
