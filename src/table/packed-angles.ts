import type { Column } from "./column.js";

/** How degrees are written: 49.5 is 49.30 or 4930 in "dm", and 49.3000 or 493000 in "dms". */
export type AngleForm = "decimal" | "dm" | "dms";

const LETTERED = /^([NSEW]?) ?(\d{4,7}(?:[.,]\d+)?) ?([NSEW]?)$/;

/** The signed digits of a cell such as 002835W; NaN for other text. */
export function letteredDigits(text: string): number {
  const [, before, digits, after] = LETTERED.exec(text) ?? [];
  if (!before === !after) return Number.NaN;
  return (/[SW]/.test(text) ? -1 : 1) * Number(digits.replace(",", "."));
}

/** The form that cells such as 4016N or 002835W prove, if the columns have any. */
export function letteredForm(columns: Column[]): AngleForm | undefined {
  const packed = columns.flatMap(({ texts }) => texts.filter((text) => !Number.isNaN(letteredDigits(text))));
  if (packed.length === 0) return undefined;
  return packed.some((text) => /^\D*\d{6}/.test(text)) ? "dms" : "dm";
}

/** Degrees from DDMM.m or DDMMSS.s, or unless `packed` from DD.MMm or DD.MMSSs. NaN if a part reaches 60. */
export function unpackAngle(value: number, form: "dm" | "dms", packed: boolean): number {
  const unit = form === "dm" ? 100 : 10_000;
  const digits = Number((Math.abs(value) * (packed ? 1 : unit)).toPrecision(12));
  const rest = digits % unit;
  const [minutes, seconds] = form === "dm" ? [rest, 0] : [Math.floor(rest / 100), rest % 100];
  if (minutes >= 60 || seconds > 60) return Number.NaN;
  return Math.sign(value) * (Math.floor(digits / unit) + minutes / 60 + seconds / 3600);
}
