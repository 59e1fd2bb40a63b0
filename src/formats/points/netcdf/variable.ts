// A NetCDF variable, whichever format stores it, and its values as the CF conventions decode them.
import { decodeText } from "../../../bytes/text.js";
import { shortestFloat } from "../layer.js";
import { timeDecoder } from "./times.js";

export type Stored = ArrayLike<number | bigint | string>;

export interface Variable {
  name: string;
  /** Without the dimension that counts the characters of a text. */
  dimensions: string[];
  shape: number[];
  /** "f4", "i2", "u1" and the like, or "text". */
  type: string;
  /** A number, or a list of them, is held as a list. */
  attributes: Record<string, string | number[] | undefined>;
  /** The last dimension varies fastest. */
  read(): Stored;
  /** A box of a variable of numbers. */
  slab(start: number[], count: number[]): Stored;
  /** In NetCDF-4: where it lies in the file, and the shape of the chunks that are compressed together. */
  stored?: { path: string; chunks: number[] | null };
}

/** What the library of NetCDF leaves where nothing was written. Bytes have no such value. */
const DEFAULT_FILLS: Record<string, number | undefined> = {
  i2: -32_767,
  u2: 65_535,
  i4: -2_147_483_647,
  u4: 4_294_967_295,
  i8: -(2 ** 63),
  u8: 2 ** 64,
  f4: Math.fround(9.969209968386869e36),
  f8: 9.969209968386869e36,
};

export function sizeOf(shape: number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

/** An attribute's text, or "". */
export function textOf({ attributes }: Pick<Variable, "attributes">, name: string): string {
  const value = attributes[name];
  return typeof value === "string" ? value.trim() : "";
}

/** An attribute's numbers, also where they were written as text. */
export function numbersOf({ attributes }: Pick<Variable, "attributes">, name: string): number[] {
  const value = attributes[name] ?? [];
  return typeof value === "string"
    ? value
        .split(/[\s,]+/)
        .map(Number.parseFloat)
        .filter(Number.isFinite)
    : value;
}

export function isTime(variable: Variable): boolean {
  return / since /i.test(textOf(variable, "units"));
}

/** Turns a stored number into its value; NaN where it is missing. `isShown` takes the time to find its shortest digits. */
export function numberDecoder(
  variable: Pick<Variable, "type" | "attributes">,
  isShown = true,
): (stored: number) => number {
  const { type } = variable;
  const span = type[0] === "i" && /^true$/i.test(textOf(variable, "_Unsigned")) ? 256 ** Number(type[1]) : 0;
  const asStored = (value: number): number => (type === "f4" ? Math.fround(value) : value < 0 ? value + span : value);
  const stated = (name: string): number[] => numbersOf(variable, name).map(asStored);
  const [fill = DEFAULT_FILLS[type]] = stated("_FillValue");
  const missing = new Set([fill, ...stated("missing_value")]);
  const [scale = 1, offset = 0] = ["scale_factor", "add_offset"].map((name) =>
    numbersOf(variable, name).map(shortestFloat).at(0),
  );
  const isPacked = scale !== 1 || offset !== 0;
  const [least = stated("valid_min")[0], most = stated("valid_max")[0]] = stated("valid_range");
  return (raw) => {
    const stored = asStored(raw);
    if (missing.has(stored) || stored < least || stored > most) return Number.NaN;
    if (!isShown) return stored * scale + offset;
    const value = type === "f4" ? shortestFloat(stored) : stored;
    return isPacked ? Number((value * scale + offset).toPrecision(14)) : value;
  };
}

/** Numbers, texts and ISO times. A missing value is NaN. */
export function decodedValues(variable: Variable, fileName: string): ArrayLike<number | string> {
  const stored = variable.read();
  if (stored.length !== sizeOf(variable.shape)) throw new Error(`its variable ${variable.name} is cut short`);
  if (variable.type === "text") return stored as ArrayLike<string>;
  const decode = numberDecoder(variable);
  const numbers = Float64Array.from(stored, (value) => decode(Number(value)));
  if (isTime(variable)) {
    const spell = timeDecoder(textOf(variable, "units"), textOf(variable, "calendar"), fileName);
    return Array.from(numbers, (value) => (Number.isNaN(value) ? value : spell(value)));
  }
  // An identifier too long for a double keeps its digits.
  const isLong = (value: number): boolean =>
    variable.type[1] === "8" && variable.type !== "f8" && Math.abs(value) > 2 ** 53;
  return numbers.some(isLong)
    ? Array.from(numbers, (value, k) => (isLong(value) ? String(stored[k]) : value))
    : numbers;
}

/** Cuts characters into texts of one width, each of which ends at its first zero. */
export function splitTexts(characters: Uint8Array, width: number, count: number): string[] {
  return Array.from({ length: count }, (_, k) => {
    const padded = characters.subarray(k * width, (k + 1) * width);
    return decodeText(padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded);
  });
}
