// Values to colours, on the report's scales, with what a legend needs to show them.
import { roundTicks, tickLabels } from "../../../../src/report/chart/ticks.js";
import { type ColourScale, colourAt, type Rgb } from "../../../../src/report/draw/colours.js";
import { colourDomain } from "../../../../src/report/draw/colours-domain.js";
import { rainClasses, rainClassOf } from "../../../../src/report/draw/rain-classes.js";
import { formatted } from "../dom.js";

export interface Colouring {
  colourOf(value: number): Rgb;
  /** The legend's bar, in even steps from left to right. */
  steps: Rgb[];
  /** Places on that bar run from 0 to 1. */
  labels: { at: number; text: string }[];
}

const RAMP_STEPS = 96;
const MOST_TICKS = 6;

export const cssColour = (colour: Rgb): string => `rgb(${colour.join(",")})`;

/** `place` puts a value on the ramp, from 0 to 1. */
export function rampColouring(
  scale: ColourScale,
  place: (value: number) => number,
  ticks: number[],
  texts = tickLabels(ticks),
): Colouring {
  return {
    colourOf: (value) => colourAt(scale, place(value)),
    steps: Array.from({ length: RAMP_STEPS }, (_, step) => colourAt(scale, (step + 0.5) / RAMP_STEPS)),
    labels: ticks.map((tick, k) => ({ at: place(tick), text: texts[k] })),
  };
}

export function evenColouring(scale: ColourScale, values: ArrayLike<number>): Colouring {
  const { low, high } = colourDomain(values, scale) ?? { low: Number.NaN, high: Number.NaN };
  if (high > low)
    return rampColouring(scale, (value) => (value - low) / (high - low), roundTicks(low, high, MOST_TICKS));
  const colour = colourAt(scale, 0);
  const text = Number.isNaN(low) ? "No values" : `${formatted(low)} everywhere`;
  return { colourOf: () => colour, steps: [colour], labels: [{ at: 0.5, text }] };
}

export function chanceColouring(): Colouring {
  const ticks = [0, 0.25, 0.5, 0.75, 1];
  const texts = ticks.map((share) => `${100 * share}%`);
  return rampColouring("probability", (share) => share, ticks, texts);
}

export function rainColouring(values: ArrayLike<number>, dryBelow: number | null, readings: number[]): Colouring {
  const classes = rainClasses(values, dryBelow, readings);
  const { limits, colours, hasDry } = classes;
  const labels = limits.map((limit, k) => ({ at: (k + 1) / colours.length, text: formatted(limit) }));
  // The word stands in for the dry limit, for which there is no room beside it.
  if (hasDry) labels[0] = { at: 0.5 / colours.length, text: limits.length > 0 ? "Dry" : "Dry everywhere" };
  if (labels.length === 0) return evenColouring("sequential", values);
  return { colourOf: (value) => colours[rainClassOf(classes, value)], steps: colours, labels };
}
