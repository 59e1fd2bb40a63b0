import { quantile } from "../../numeric/statistics.js";
import { roundTicks } from "../chart/ticks.js";
import { colourAt, type Rgb } from "./colours.js";
import { colourDomain } from "./colours-domain.js";

/** Class k holds the values from `limits[k - 1]` up to, but without, `limits[k]`. The first and last are open. */
export interface RainClasses {
  limits: number[];
  /** One more than there are limits. */
  colours: Rgb[];
  /** Whether the first class means dry. Zero then belongs to it, even if the first limit is zero. */
  hasDry: boolean;
}

/** A grey sand, which is on no ramp. */
export const DRY_COLOUR: Rgb = [226, 217, 205];

const MOST_LIMITS = 10;
/** The round numbers in a decade, from the finest ladder to the coarsest. */
const LADDERS = [
  [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8],
  [1, 1.5, 2, 3, 5, 7],
  [1, 2, 3, 5],
  [1, 2, 5],
];
/** Amounts under this share of the largest need no classes of their own. */
const LEAST_SHARE = 1 / 150;
/** Nor do those under this share, if they cover under `RARE_SHARE` of the wet area. */
const SMALL_SHARE = 1 / 20;
const RARE_SHARE = 0.07;
/** Amounts within this factor of each other get even steps. */
const EVEN_WITHIN = 3;
/** Rain starts this far along its ramp, past the tints that could be taken for dry. */
const PALEST_RAIN = 0.1;

/** Round limits strictly between two amounts, further apart as the amounts grow. */
function limitsBetween(low: number, high: number): number[] {
  const inside = (limit: number): boolean => limit > low && limit < high;
  if (high < EVEN_WITHIN * low) return roundTicks(low, high, MOST_LIMITS).filter(inside);
  const powers = [0, 1, 2, 3].map((k) => 10 ** (Math.floor(Math.log10(low)) + k));
  const ladders = LADDERS.map((steps) =>
    powers.flatMap((power) => steps.map((step) => Number((step * power).toPrecision(3)))).filter(inside),
  );
  return ladders.find(({ length }) => length <= MOST_LIMITS) ?? [];
}

/** Classes for a map of rain. Zero and amounts under `dryBelow` are dry, if the map or a reading on it has any. */
export function rainClasses(
  values: ArrayLike<number>,
  dryBelow: number | null,
  readings: readonly number[] = [],
): RainClasses {
  const dryLimit = dryBelow ?? 0;
  const isDry = (value: number): boolean => value <= 0 || value < dryLimit;
  const all = Float64Array.from(values);
  const amounts = all.filter((value) => Number.isFinite(value) && !isDry(value));
  const wet = colourDomain(amounts, "sequential");
  if (!wet) return { limits: [], colours: [DRY_COLOUR], hasDry: true };
  const rare = Math.min(quantile(amounts, RARE_SHARE), SMALL_SHARE * wet.high);
  const limits = limitsBetween(Math.max(wet.low, rare, LEAST_SHARE * wet.high), wet.high);
  const hasDry = all.some(isDry) || readings.some(isDry);
  const first = hasDry ? PALEST_RAIN : 0;
  const colours = Array.from({ length: limits.length + 1 }, (_, k) =>
    colourAt("sequential", limits.length === 0 ? 0.5 : first + ((1 - first) * k) / limits.length),
  );
  return hasDry
    ? { limits: [dryLimit, ...limits], colours: [DRY_COLOUR, ...colours], hasDry }
    : { limits, colours, hasDry };
}

/** The index of a value's class, and so of its colour. */
export function rainClassOf({ limits, hasDry }: RainClasses, value: number): number {
  if (hasDry && value <= 0) return 0;
  let index = 0;
  while (index < limits.length && value >= limits[index]) index++;
  return index;
}
