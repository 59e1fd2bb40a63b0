// netcdfjs reads the header. Its values are not used: it takes bytes for unsigned, and padding for data.
import { NetCDFReader } from "netcdfjs";
import { viewOf } from "../../../bytes/bytes.js";
import { decodeText } from "../../../bytes/text.js";
import { sizeOf, splitTexts, type Variable } from "./variable.js";

type Getter = "getInt8" | "getUint8" | "getInt16" | "getInt32" | "getFloat32" | "getFloat64";

const TYPES: Record<string, { type: string; bytes: number; get: Getter }> = {
  byte: { type: "i1", bytes: 1, get: "getInt8" },
  char: { type: "text", bytes: 1, get: "getUint8" },
  short: { type: "i2", bytes: 2, get: "getInt16" },
  int: { type: "i4", bytes: 4, get: "getInt32" },
  float: { type: "f4", bytes: 4, get: "getFloat32" },
  double: { type: "f8", bytes: 8, get: "getFloat64" },
};

/** The library gives one character for each byte of UTF-8. */
const unicode = (text: string): string => decodeText(Uint8Array.from(text, (letter) => letter.charCodeAt(0)));

function attributesOf(
  list: { name: string; type: string; value: string | number | number[] }[],
): Variable["attributes"] {
  return Object.fromEntries(
    list.map(({ name, type, value }) => [
      name,
      typeof value === "string"
        ? unicode(value).replaceAll("\0", "")
        : [value].flat().map((n) => (type === "byte" ? (n << 24) >> 24 : n)),
    ]),
  );
}

/** The variables of a file in the classic format, with 32-bit or 64-bit offsets. */
export function classicVariables(bytes: Uint8Array): Variable[] {
  const { dimensions = [], variables = [], recordDimension } = new NetCDFReader(bytes).header;
  const view = viewOf(bytes);
  const isOnlyRecord = variables.filter(({ record }) => record).length === 1;
  return variables.map((variable) => {
    const { type, bytes: width, get } = TYPES[variable.type];
    const names = variable.dimensions.map((id) => unicode(dimensions[id].name));
    const shape = variable.dimensions.map((id) => dimensions[id].size || recordDimension.length);
    const [count, perRecord] = [sizeOf(shape), sizeOf(shape.slice(variable.record ? 1 : 0))];
    // The records of several variables alternate, each padded to four bytes. One variable alone is not padded.
    const step = isOnlyRecord ? perRecord * width : (recordDimension.recordStep ?? 0);
    const addressOf = (k: number): number =>
      variable.offset + Math.floor(k / perRecord) * step + (k % perRecord) * width;
    if (count > 0 && !(count <= bytes.length && addressOf(count - 1) + width <= bytes.length))
      throw new Error("it is cut short");
    const stored = (_: number, k: number): number => view[get](addressOf(k));
    const letters = type === "text" ? (shape.pop() ?? 1) : 0;
    return {
      name: unicode(variable.name),
      dimensions: names.slice(0, shape.length),
      shape,
      type,
      attributes: attributesOf(variable.attributes),
      read: () =>
        type === "text"
          ? splitTexts(new Uint8Array(count).map(stored), letters, sizeOf(shape))
          : new Float64Array(count).map(stored),
    };
  });
}
