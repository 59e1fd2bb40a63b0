// Numbers that stand for "no value". A code is told by its digits, and by lying apart from the readings.

const NEGATIVE_CODES = [
  -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32767, -32768,
];
const POSITIVE_CODES = [9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 32767, 65535];
/** Codes are compared in single precision, through which many files have passed. */
const FILL_CODES = new Set([...NEGATIVE_CODES, ...POSITIVE_CODES].map(Math.fround));
/** The fill values of binary formats, such as −3.4e38 and 9.97e36. */
export const BINARY_FILL = 1e20;
/** These may as well be readings, so they get only a warning. */
const SUSPECT_CODES = new Set(
  [-1, -9, -9.9, -9.99, -88, -888, -8888, -7777, 99, 99.9, 99.99, 888, 999, 999.9, 999.99, 8888].map(Math.fround),
);
/** The whole part of −996, −9998 or −999.25: networks count down from the usual code to say why a value is missing. */
const FILL_FAMILY = /^-99+\d$|^-?214748364[78]$/;
/** The whole part of −97, −555, 7777 or 9998, or the end of an integer type. */
const SUSPECT_FAMILY = /^(?:-9\d|-(\d)\1\1+\d?|-(\d)\2|([6-9])\3\3+\d?|99\d|-?3276\d|6553\d|-?10{6,})$/;
const MOST_CODES = 6;

/** Whether a number is a usual code for no value, or one of the user's. */
export function isFillCode(value: number, codes: Set<string | number>): boolean {
  return (
    codes.has(value) || (Math.abs(value) >= 999 && FILL_CODES.has(Math.fround(value))) || Math.abs(value) >= BINARY_FILL
  );
}

function inFamily(value: number, family: RegExp): boolean {
  return Math.abs(value) >= 55 && family.test(String(Math.trunc(value)));
}

function looksLikeCode(value: number): boolean {
  const single = Math.fround(value);
  return (
    FILL_CODES.has(single) ||
    SUSPECT_CODES.has(single) ||
    inFamily(value, FILL_FAMILY) ||
    inFamily(value, SUSPECT_FAMILY)
  );
}

/** The least and greatest of the values that are not set aside. */
function rangeWithout(values: Float64Array, isAside: (value: number) => boolean): [number, number] {
  let least = Number.POSITIVE_INFINITY;
  let greatest = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value < least || value > greatest) || isAside(value)) continue;
    least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  return [least, greatest];
}

function isApart(value: number, [least, greatest]: [number, number], spreads: number): boolean {
  const gap = spreads * (greatest - least);
  return value < 0 ? value < 2 * least && value < least - gap : value > 3 * greatest && value > greatest + gap;
}

/** Blanks the user's codes, and the usual ones unless the other values run near them. */
export function blankCodes(values: Float64Array, codes: Set<string | number>): void {
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(values[i]) >= BINARY_FILL || (codes.size > 0 && codes.has(values[i]))) values[i] = Number.NaN;
  }
  const range = rangeWithout(values, looksLikeCode);
  const hasReadings = range[0] <= range[1];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!isApart(value, range, 0) && hasReadings) continue;
    if (FILL_CODES.has(Math.fround(value)) || (inFamily(value, FILL_FAMILY) && isApart(value, range, 1)))
      values[i] = Number.NaN;
  }
}

/** A few whole negative numbers below amounts, which have decimals or many zeros, or else lie far above them. */
function negativeCodes(values: Float64Array): number[] {
  const negatives = values.filter((value) => value < 0);
  const codes = [...new Set(negatives)];
  if (codes.length > MOST_CODES || !codes.every(Number.isInteger)) return [];
  const amounts = values.filter((value) => value >= 0);
  const share = (test: (value: number) => boolean): number => amounts.filter(test).length / amounts.length;
  const range = rangeWithout(amounts, looksLikeCode);
  const areAmounts = share((value) => value === 0) > 0.2 || share(Number.isInteger) < 0.5;
  return negatives.length > 1 && areAmounts
    ? codes
    : codes.filter((code) => amounts.length > 9 && isApart(code, range, 1));
}

/** The greatest value, whatever its digits, if several rows hold it far above all others. */
function repeatedExtreme(values: Float64Array): number[] {
  const [, top] = rangeWithout(values, () => false);
  const range = rangeWithout(values, (value) => value === top);
  const isCode = top >= 99 && range[1] > range[0] && isApart(top, range, 10);
  return isCode && values.filter((value) => value === top).length > 2 ? [top] : [];
}

/** The distinct values that are kept, but look like codes. Covariates take many forms, so only gross ones count there. */
export function suspectCodes(values: Float64Array, areReadings: boolean): number[] {
  const range = rangeWithout(values, looksLikeCode);
  const [least, greatest] = range;
  if (least > greatest) return [];
  const isSuspect = (value: number): boolean => {
    if (!(value < least || value > greatest)) return false;
    if (!areReadings) return (value < -99 || value > 999) && isApart(value, range, 2);
    if (FILL_CODES.has(Math.fround(value))) return true;
    if (!SUSPECT_CODES.has(Math.fround(value))) return isApart(value, range, 1) || (value < 0 && least >= 0);
    return value < 0 ? least >= 0 || value < -99 : value > 3 * greatest;
  };
  const others = areReadings ? [...negativeCodes(values), ...repeatedExtreme(values)] : [];
  return [...new Set([...values.filter(isSuspect), ...others])].slice(0, 2 * MOST_CODES);
}
