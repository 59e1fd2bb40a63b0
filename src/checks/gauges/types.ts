import type { Warning } from "../../base/errors.js";
import type { FindingCode } from "./spell.js";

/** One fault of one gauge. */
export interface GaugeFinding {
  code: FindingCode;
  message: string;
  /** Its first and last periods. */
  from: string;
  to: string;
  /** Its evidence over what a finding needs, so above 1. */
  score: number;
  /** The gauge's mean reading in those periods, and the mean that its neighbours imply. */
  observed: number;
  expected: number;
  /** For `day-shift`: 1 if readings are booked a period late, −1 if a period early. */
  shift?: number;
  /** For `accumulated`: the periods that clearly hold the amounts of earlier ones. */
  dates?: string[];
}

export interface CheckedGauge {
  /** Its id, or its coordinates where it has none. */
  id: string;
  x: number;
  y: number;
  /** The readings that three or more neighbours could be heard on. */
  readings: number;
  /** The means of those readings, and of what the neighbours imply. NaN without any. */
  observed: number;
  expected: number;
  /** The largest score of any fault that was sought. Up to 1, nothing was found. */
  score: number;
  /** In order of time. */
  findings: GaugeFinding[];
  /** One value for each period, NaN in the gaps. */
  series: { observed: Float64Array; expected: Float64Array };
}

/** What `checkGauges` found. `anisofield check --json` prints this without the gauges' `series`. */
export interface GaugeCheck {
  value: { column: string; unit?: string };
  /** "ratio" where the readings are amounts, such as rain; "difference" for others, such as temperatures. */
  comparedBy: "ratio" | "difference";
  periods: string[];
  /** Every gauge, worst first. */
  stations: CheckedGauge[];
  /** The readings that the findings cover, as the option `exclude` of `fit` takes them. */
  exclude: string[];
  warnings: Warning[];
}
