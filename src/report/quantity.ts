import { namesRain } from "../checks/rain-like.js";
import type { FitSummary } from "../fit/fit.js";

/** What a fit's readings are of, as far as its column's header tells. */
export interface Quantity {
  /** The header without its unit, and written out if it is a usual abbreviation. */
  name: string;
  unit: string | null;
  isRain: boolean;
}

/** Endings of headers, with "_" between words, and the units that they stand for. Lone letters are too often something else. */
const ENDINGS: readonly (readonly [string, string])[] = [
  ["tenths?_(?:of_)?mm|0[._]1_?mm|mm_10|mm_?x_?10", "0.1 mm"],
  ["mm_(?:per_)?(?:h|hr|hour)", "mm/h"],
  ["mm_(?:per_)?(?:d|day)", "mm/day"],
  ["mm_(?:per_)?month", "mm/month"],
  ["mm_(?:per_)?(?:a|yr|year)", "mm/year"],
  ["mm", "mm"],
  ["cm", "cm"],
  ["inch|inches", "in"],
  ["(?<=(?:rain|rainfall|precip|precipitation|prcp|snow)_)in", "in"],
  ["(?<=(?:altitude|elevation|elev|height|depth|level|head)_)m", "m"],
  ["deg_?c|°c|celsius|(?<=(?:temp|temperature|tmin|tmax|tmean)_)c", "°C"],
  ["deg_?f|°f|fahrenheit|(?<=(?:temp|temperature|tmin|tmax|tmean)_)f", "°F"],
  ["hpa", "hPa"],
  ["ppm", "ppm"],
  ["ppb", "ppb"],
  ["pct|percent|%", "%"],
  ["m_s", "m/s"],
  ["mg_l", "mg/L"],
  ["mg_kg", "mg/kg"],
  ["[uµμ]g_m[3³]", "μg/m³"],
  ["nsv_h", "nSv/h"],
];
/** Before an ending, these words make it part of some other unit. */
const SCALED = /(?:^|_)(?:per|x?10+|tenths?|hundredths?|thousandths?|log\d*|ln|sqrt)(?:_|$)/i;
const FULL_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(?:precip|precipitation|prcp)$/i, "Precipitation"],
  [/^rain(?:fall)?$/i, "Rainfall"],
  [/^temp(?:erature)?$/i, "Temperature"],
];
const NOT_AN_AMOUNT = /anomal|change|diff|trend|ratio|index|days|(?:^|[^a-z])(?:log|ln)(?![a-z])/i;

function unitAtEnd(text: string): { rest: string; unit: string } | null {
  const words = text.replace(/[\s/-]/g, "_");
  for (const [ending, unit] of ENDINGS) {
    const at = words.search(new RegExp(`(?:^|_)(?:${ending})$`, "i"));
    if (at >= 0) return SCALED.test(words.slice(0, at)) ? null : { rest: text.slice(0, at), unit };
  }
  return null;
}

/** Splits "precip_mm", "Rain (mm)" and "T [K]". Round brackets hold remarks too, so there only known units count. */
export function splitHeader(header: string): Pick<Quantity, "name" | "unit"> {
  const [, before, round, square] = header.match(/^(.*[^\s_])[\s_]*(?:\(([^()]{1,20})\)|\[([^[\]]{1,20})\])$/) ?? [];
  if (square) return { name: before, unit: square };
  const found = unitAtEnd(round ?? header);
  if (round) return found?.rest === "" ? { name: before, unit: found.unit } : { name: header, unit: null };
  return { name: found?.rest || header, unit: found?.unit ?? null };
}

/** `givenUnit` overrules the fit's, and that the header's. Readings are rain if the fit has a dry limit, or if the header says so and none is negative. */
export function quantityOf({ value, model }: Pick<FitSummary, "value" | "model">, givenUnit?: string): Quantity {
  const isNamedRain = namesRain(value.column) && !NOT_AN_AMOUNT.test(value.column) && value.minimum >= 0;
  const { name, unit } = splitHeader(value.column);
  return {
    name: FULL_NAMES.find(([short]) => short.test(name))?.[1] ?? name,
    unit: (givenUnit ?? value.unit ?? unit) || null,
    isRain: model.dryBelow !== null || isNamedRain,
  };
}

/** "12 mm". A unit that starts with a digit, such as "0.1 mm", is set off by ×. */
export function withUnit(amount: string, unit: string | null): string {
  if (unit === null) return amount;
  return `${amount}${unit === "%" ? "" : /^\d/.test(unit) ? " × " : " "}${unit}`;
}

/** "Rainfall (mm)". */
export function headed(name: string, unit: string | null): string {
  return unit === null ? name : `${name} (${unit})`;
}
