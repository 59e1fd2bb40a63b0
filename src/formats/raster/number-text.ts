import { clamp } from "../../numeric/statistics.js";

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));

/** Seven significant digits, which is what a Float32 holds; whole numbers in full; never "-0". */
export function valueText(value: number): string {
  if (Number.isInteger(value)) return String(value);
  let decimals = Math.max(0, 6 - Math.floor(Math.log10(Math.abs(value))));
  if (decimals >= POWERS_OF_TEN.length) return value.toExponential(6);
  // Through an integer, which prints much faster than a double.
  let digits = Math.round(Math.abs(value) * POWERS_OF_TEN[decimals]);
  for (; decimals > 0 && digits % 10 === 0; decimals--) digits /= 10;
  const text = String(digits).padStart(decimals + 1, "0");
  const sign = value < 0 ? "-" : "";
  return decimals === 0 ? sign + text : `${sign}${text.slice(0, -decimals)}.${text.slice(-decimals)}`;
}

/** A coordinate to about a hundred-millionth of a cell, which drops the noise that arithmetic leaves. */
export function coordinateText(value: number, cell: number): string {
  return String(Number(value.toFixed(clamp(8 - Math.floor(Math.log10(cell)), 0, 100))));
}
