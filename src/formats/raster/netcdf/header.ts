// The header of NetCDF's classic format with 64-bit offsets. Everything is big-endian and padded to four bytes.
import { joinBytes, toBytes, viewOf } from "../../../bytes/bytes.js";

export const NC_TYPE = { char: 2, int: 4, float: 5, double: 6 } as const;
const LIST = { dimensions: 10, variables: 11, attributes: 12 } as const;
const TYPE_BYTES = { char: 1, int: 4, float: 4, double: 8 } as const;
/** NetCDF's default for floats. A series cannot look ahead for a marker that no value takes. */
export const FILL_VALUE = 9.969209968386869e36;

/** Numbers are doubles unless they come in a Float32Array. Undefined ones are left out. */
export type Attributes = Record<string, string | number | number[] | Float32Array | undefined>;

export interface Variable {
  name: string;
  type: keyof typeof NC_TYPE;
  dimensions: string[];
  attributes: Attributes;
}

export interface FileLayout {
  dimensions: Map<string, number>;
  /** The dimension along which the file is written slice by slice. It comes first in a variable that has it. */
  recordDimension?: string;
  attributes: Attributes;
  /** In the order of their data: those without the record dimension first. */
  variables: Variable[];
}

export function padded(bytes: Uint8Array, length = bytes.length): Uint8Array {
  const result = new Uint8Array(4 * Math.ceil(length / 4));
  result.set(bytes);
  return result;
}

export function intBytes(...values: number[]): Uint8Array {
  const bytes = new Uint8Array(4 * values.length);
  for (const [index, value] of values.entries()) viewOf(bytes).setUint32(4 * index, value);
  return bytes;
}

export function doubleBytes(values: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(8 * values.length);
  const view = viewOf(bytes);
  for (let i = 0; i < values.length; i++) view.setFloat64(8 * i, values[i]);
  return bytes;
}

function textBytes(text: string): Uint8Array {
  const bytes = toBytes(text);
  return joinBytes([intBytes(bytes.length), padded(bytes)]);
}

function listBytes(kind: number, items: Uint8Array[][]): Uint8Array {
  return joinBytes([intBytes(items.length > 0 ? kind : 0, items.length), ...items.flat()]);
}

function attributeBytes(attributes: Attributes): Uint8Array {
  const items = Object.entries(attributes).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (typeof value === "string") return [[textBytes(name), intBytes(NC_TYPE.char), textBytes(value)]];
    if (value instanceof Float32Array) {
      return [[textBytes(name), intBytes(NC_TYPE.float, value.length, ...new Uint32Array(value.buffer))]];
    }
    const values = [value].flat();
    return [[textBytes(name), intBytes(NC_TYPE.double, values.length), doubleBytes(values)]];
  });
  return listBytes(LIST.attributes, items);
}

export function netcdfHeader(layout: FileLayout): Uint8Array {
  // The header holds the data's offsets, and its length does not depend on them.
  return headerBefore(headerBefore(0, layout).length, layout);
}

function headerBefore(
  dataStart: number,
  { dimensions, recordDimension, attributes, variables }: FileLayout,
): Uint8Array {
  const names = [...dimensions.keys()];
  const fixedLength = (name: string): number => (name === recordDimension ? 0 : (dimensions.get(name) ?? 0));
  let next = dataStart;
  const described = variables.map((variable) => {
    const count = variable.dimensions.reduce((product, name) => product * (fixedLength(name) || 1), 1);
    const [start, size] = [next, 4 * Math.ceil((count * TYPE_BYTES[variable.type]) / 4)];
    next += size;
    return [
      textBytes(variable.name),
      intBytes(variable.dimensions.length, ...variable.dimensions.map((name) => names.indexOf(name))),
      attributeBytes(variable.attributes),
      intBytes(NC_TYPE[variable.type], size, Math.floor(start / 2 ** 32), start % 2 ** 32),
    ];
  });
  return joinBytes([
    toBytes("CDF\x02"),
    intBytes(dimensions.get(recordDimension ?? "") ?? 0),
    listBytes(
      LIST.dimensions,
      names.map((name) => [textBytes(name), intBytes(fixedLength(name))]),
    ),
    attributeBytes(attributes),
    listBytes(LIST.variables, described),
  ]);
}
