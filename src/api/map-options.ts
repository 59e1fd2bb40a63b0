import { option } from "../base/mentions.js";
import { checkNumber, invalidOption, wholeBetween } from "../base/option-checks.js";

/** The words and lines that maps and reports share. */
export interface LabelOptions {
  /** Default: the fitted column's name, with the date. */
  title?: string;
  /** The readings' unit, for the legends. Default: the fit's, or one that the column's header names. */
  unit?: string;
  /** The readings' date, for the default title. A replicate's name takes its place. */
  date?: string;
  /** False leaves out the coasts and borders that are drawn where the coordinate system is known. */
  borders?: boolean;
}

export interface MapOptions extends LabelOptions {
  /** The whole picture's width in pixels. Default: about 1,400, by the number and shape of the maps. */
  width?: number;
}

export const LABEL_OPTIONS = ["title", "unit", "date", "borders"] as const;
const LONGEST_UNIT = 30;

export function checkUnit(unit: string | undefined): void {
  if (unit === undefined || (typeof unit === "string" && unit.length <= LONGEST_UNIT)) return;
  throw invalidOption(option("unit"), `must be text of up to ${LONGEST_UNIT} characters`);
}

export function checkMapOptions({ title, unit, date, borders = true, width }: MapOptions): void {
  for (const [name, text] of Object.entries({ title, date })) {
    if (text !== undefined && typeof text !== "string") throw invalidOption(name, "must be text");
  }
  checkUnit(unit);
  if (typeof borders !== "boolean") throw invalidOption("borders", "must be true or false");
  checkNumber(option("width"), width, wholeBetween(300, 6000));
}
