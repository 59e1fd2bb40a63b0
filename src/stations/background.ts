// A background is another estimate of the readings themselves, such as radar, so it goes through their transform.
import { type Transform, transformValue } from "../model/likelihood/value-scale.js";

export interface BackgroundScale extends Transform {
  /** For amounts, which cannot be negative: smaller values are raised to this. */
  floor: number | null;
}

/** The background at each reading, in the readings' unit. NaN where it has no value. */
export interface Background {
  column: string;
  values: Float64Array;
}

/** Weather models leave amounts a little below zero. Radar products mark their gaps with −1 and less. */
const LEAST_AMOUNT = -0.01;
/** Runs of nines, the ends of integer types and huge floats. 999 may be a true total. */
const VOID_MARKER = /^(?:-999|-?9{4,}|-?3276[6-8]|6553[45])$/;

/** Tells the values that mark a gap without being declared to. */
export function backgroundVoids(isAmount: boolean): (value: number) => boolean {
  return (value) =>
    (isAmount && value < LEAST_AMOUNT) ||
    Math.abs(value) >= 1e9 ||
    (Math.abs(value) >= 999 && VOID_MARKER.test(`${value}`));
}

export function onReadingsScale(scale: BackgroundScale, value: number): number {
  return transformValue(scale, Math.max(value, scale.floor ?? -Infinity));
}
