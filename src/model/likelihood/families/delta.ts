// A delta model is two independent fits of the same rows: whether a value is above zero, and how large it is if so.

import type { Family } from "../family.js";
import { binomial } from "./binomial.js";

const FROM_ZERO = { takes: "numbers from 0 up", accepts: (y: number): boolean => y >= 0 };

export const presence: Family = { ...binomial, ...FROM_ZERO, size: undefined, sees: (value) => (value > 0 ? 1 : 0) };

/** The zeros stay as rows that say nothing, so that both parts have a left-out prediction for every reading. */
export function aboveZero(family: Family): Family {
  return { ...family, ...FROM_ZERO, sees: (value) => (value > 0 ? value : Number.NaN) };
}
