import type { FitSummary } from "../fit/fit.js";
import { METRES_PER_UNIT } from "../geo/proj-string.js";

/** The unit in which maps and the report give lengths, and the number of those in one of the fit's own. */
export interface ShownLength {
  unit: string;
  factor: number;
}

/** Metres and feet become km, unless the whole pattern is smaller than one. */
export function shownLength({ lengthUnit, parameters }: Pick<FitSummary, "lengthUnit" | "parameters">): ShownLength {
  const factor = (METRES_PER_UNIT.get(lengthUnit) ?? Infinity) / 1000;
  const isSmall = parameters.range.estimate * factor < 1;
  return factor < 1 && !isSmall ? { unit: "km", factor } : { unit: lengthUnit, factor: 1 };
}
