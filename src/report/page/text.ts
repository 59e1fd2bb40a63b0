import { formatNumber } from "../../base/text.js";
import { linkText } from "../../fit/declared.js";
import type { Fit } from "../../fit/fit.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { shownLength } from "../lengths.js";
import { type Quantity, withUnit } from "../quantity.js";

const COMPASS = ["north", "north-north-east", "north-east", "east-north-east", "east"];
const LONGEST_NAME = 80;

/** A number with a true minus sign, or a dash where there is none. */
export function shown(value: number | null, digits = 3): string {
  return value === null || Number.isNaN(value) ? "–" : formatNumber(value, digits).replace(/^-/, "−");
}

export function percent(share: number): string {
  return `${formatNumber(100 * share)}%`;
}

/** A user's name for something, cut short if it would swamp a line. */
export function shortName(name: string): string {
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
}

/** `value` is in the fit's unit of length. */
export function lengthText(fit: Fit, value: number): string {
  const { unit, factor } = shownLength(fit);
  return `${shown(factor * value)} ${unit}`;
}

export function amountText({ unit }: Quantity, value: number, digits = 3): string {
  return withUnit(shown(value, digits), unit);
}

/** "155° to 11°, through north". */
export function azimuthIntervalText({ lower, upper }: Estimate): string {
  return `${degreesText(lower)} to ${degreesText(upper)}${lower > upper ? ", through north" : ""}`;
}

export function isHeld({ lower, upper }: Estimate): boolean {
  return lower === upper;
}

export function isAnyDirection({ lower, upper }: Estimate): boolean {
  return upper - lower === 180;
}

export function degreesText(azimuth: number): string {
  return `${Math.round(azimuth)}°`;
}

/** "north-east to south-west". */
export function axisText(azimuth: number): string {
  const point = Math.round(azimuth / 22.5) % 8;
  const eastward = point <= 4 ? COMPASS[point] : COMPASS[8 - point].replaceAll("north", "south");
  const opposite: Record<string, string> = { north: "south", south: "north", east: "west" };
  const westward = eastward.replace(/north|south|east/g, (word) => opposite[word]);
  return point === 0 ? "north to south" : `${westward} to ${eastward}`;
}

/** The scale on which the model works. */
export function workingName(fit: Fit): string {
  const { model, value, parameters } = fit;
  const power = `the power ${parameters.power?.estimate.toFixed(2)} of `;
  const prefix = { none: "", sqrt: "the square root of ", log: "the logarithm of ", power }[model.transform];
  return linkText(fit, shortName(value.column)) ?? prefix + shortName(value.column);
}

/** Lengths in metres would overprint, so from 10,000 up they read as 20k. */
export function lengthTicks(longest: number): { tickFormat?: string } {
  return longest >= 1e4 ? { tickFormat: "~s" } : {};
}
