import { normalCdf, normalPdf } from "../../numeric/special.js";
import { positivePowerMean, positivePowerVariance } from "./positive-power.js";

export type TransformKind = "none" | "sqrt" | "log" | "power";

/** Above 0, so that the back-transform has a mean. */
export const POWER_LIMITS = { from: 0.05, to: 1.5 };
/** The search for a power starts from the square root. */
export const FIRST_POWER = 0.5;

/** A function g of the readings. */
export interface Transform {
  transform: TransformKind;
  /** For "power": g(y) = y^power. */
  power?: number;
}

/** How readings y map to the working values z = g(y) − centre. */
export interface ValueScale extends Transform {
  centre: number;
  /** Readings under this are dry: they say only that z lies below its image. Null without a dry model. */
  dryBelow: number | null;
}

export function transformValue({ transform, power }: Transform, value: number): number {
  if (power) return value ** power;
  if (transform === "log") return Math.log(value);
  return transform === "sqrt" ? Math.sqrt(value) : value;
}

/** The λ for which g(y) is y^λ, with 0 for the logarithm. */
export function exponentOf({ transform, power = 1 }: Transform): number {
  return transform === "log" ? 0 : transform === "sqrt" ? 0.5 : power;
}

export function toWorking(scale: ValueScale, value: number): number {
  return transformValue(scale, value) - scale.centre;
}

/** Whether a reading is z + centre itself, negative values included. */
export function isIdentity({ transform, dryBelow }: ValueScale): boolean {
  return transform === "none" && dryBelow === null;
}

/** The back-transform b: z + centre, its positive part, a power of that part, or its exponential. */
export function toReading(scale: ValueScale, working: number): number {
  const z = working + scale.centre;
  if (scale.transform === "log") return Math.exp(z);
  if (isIdentity(scale)) return z;
  if (scale.power) return Math.max(z, 0) ** (1 / scale.power);
  return z > 0 ? (scale.transform === "sqrt" ? z * z : z) : 0;
}

/** b′. */
export function readingSlope(scale: ValueScale, working: number): number {
  const z = working + scale.centre;
  if (scale.transform === "log") return Math.exp(z);
  if (isIdentity(scale)) return 1;
  if (scale.power && z > 0) return z ** (1 / scale.power - 1) / scale.power;
  return z > 0 ? (scale.transform === "sqrt" ? 2 * z : 1) : 0;
}

/** E max(z, 0)^order for z ~ N(m, s²), by M_k = m M_{k−1} + (k − 1) s² M_{k−2}. */
function positivePartMoment(m: number, s: number, order: number): number {
  const t = m / s;
  let lower = t > 8.5 ? 1 : normalCdf(t);
  let moment = t > 8.5 ? m : m * lower + s * normalPdf(t);
  for (let k = 2; k <= order; k++) {
    const next = m * moment + (k - 1) * s * s * lower;
    lower = moment;
    moment = next;
  }
  return Math.max(moment, 0);
}

/** E b(z) for z ~ N(working, sd²). */
export function readingMean(scale: ValueScale, working: number, sd: number): number {
  const m = working + scale.centre;
  if (scale.transform === "log") return Math.exp(m + (sd * sd) / 2);
  if (scale.power) return positivePowerMean(m, sd, 1 / scale.power);
  return isIdentity(scale) ? m : positivePartMoment(m, sd, scale.transform === "sqrt" ? 2 : 1);
}

/** Var b(z) for z ~ N(working, sd²). */
export function readingVariance(scale: ValueScale, working: number, sd: number): number {
  const m = working + scale.centre;
  const variance = sd * sd;
  if (scale.transform === "log") return Math.exp(2 * m + variance) * Math.expm1(variance);
  if (scale.power) return positivePowerVariance(m, sd, 1 / scale.power);
  const squared = scale.transform === "sqrt";
  if (isIdentity(scale) || m > 8.5 * sd) return squared ? 2 * variance * (2 * m * m + variance) : variance;
  return Math.max(positivePartMoment(m, sd, squared ? 4 : 2) - readingMean(scale, working, sd) ** 2, 0);
}
