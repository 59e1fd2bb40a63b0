// netcdfjs reads the header. Its values are not used: it takes bytes for unsigned, and padding for data.
import { NetCDFReader } from "netcdfjs";
import { type ByteSource, viewOf } from "../../../bytes/bytes.js";
import { decodeText } from "../../../bytes/text.js";
import { sizeOf, splitTexts, type Variable } from "./variable.js";

type Getter = "getInt8" | "getUint8" | "getInt16" | "getInt32" | "getFloat32" | "getFloat64";

const LONGEST_HEADER = 2 ** 28;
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

/** A header does not say how long it is, so ever more of the file is tried. */
function headerOf(file: ByteSource): NetCDFReader["header"] {
  for (let length = 2 ** 16; ; length *= 16) {
    try {
      return new NetCDFReader(file.subarray(0, length)).header;
    } catch (error) {
      if (length >= Math.min(file.length, LONGEST_HEADER)) throw error;
    }
  }
}

/** The variables of a file in the classic format, with 32-bit or 64-bit offsets. */
export function classicVariables(bytes: ByteSource): Variable[] {
  const { dimensions = [], variables = [], recordDimension } = headerOf(bytes);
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
    const whole = [...shape];
    const slab = (start: number[], counts: number[]): Float64Array => {
      const values = new Float64Array(sizeOf(counts));
      // Values lie side by side from the last axis that is not taken whole, but never across records.
      const outer = Math.max(
        counts.findLastIndex((own, axis) => own !== whole[axis]),
        variable.record ? 1 : 0,
      );
      const run = sizeOf(counts.slice(outer));
      for (let done = 0; done < values.length; done += run) {
        const index = counts.reduce(
          (total, own, axis) =>
            total * whole[axis] + start[axis] + (Math.floor(done / sizeOf(counts.slice(axis + 1))) % own),
          0,
        );
        const view = viewOf(bytes.subarray(addressOf(index), addressOf(index) + run * width));
        for (let k = 0; k < run; k++) values[done + k] = view[get](k * width);
      }
      return values;
    };
    const all = (): Float64Array =>
      slab(
        whole.map(() => 0),
        whole,
      );
    const letters = type === "text" ? (shape.pop() ?? 1) : 0;
    return {
      name: unicode(variable.name),
      dimensions: names.slice(0, shape.length),
      shape,
      type,
      attributes: attributesOf(variable.attributes),
      read: () => (type === "text" ? splitTexts(Uint8Array.from(all()), letters, sizeOf(shape)) : all()),
      slab,
    };
  });
}
