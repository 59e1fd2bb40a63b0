import { AnisofieldError } from "../../../base/errors.js";
import { inflateUpTo } from "../../../bytes/inflate.js";

/** Unpacks one strip or tile into at most `size` bytes of its own. */
export type Unpack = (packed: Uint8Array, size: number) => Uint8Array;

const UNSUPPORTED: Record<number, string> = { 6: "JPEG", 7: "JPEG", 34887: "LERC", 34925: "LZMA", 50001: "WebP" };
const ZLIB_HEADER = 2;

export async function unpackerFor(compression: number, name: string): Promise<Unpack> {
  switch (compression) {
    case 1:
      return (packed, size) => new Uint8Array(packed.subarray(0, size));
    case 5:
      return unpackLzw;
    case 8:
    case 32946:
      return (packed, size) => inflateUpTo(packed.subarray(ZLIB_HEADER), size);
    case 32773:
      return unpackBits;
    case 50000: {
      const { decompress } = await import("fzstd");
      return (packed, size) => decompress(packed, new Uint8Array(size));
    }
    default:
      throw new AnisofieldError(
        "unsupported-raster",
        `${name} uses ${UNSUPPORTED[compression] ?? `type ${compression}`} compression, which is not supported. ` +
          "Convert it with gdal_translate -co COMPRESS=DEFLATE.",
      );
  }
}

const [CLEAR, END, FIRST_CODE, CODE_COUNT] = [256, 257, 258, 4096];
const starts = new Int32Array(CODE_COUNT);
const lengths = new Int32Array(CODE_COUNT);

/** Every code names a run that is already in the output: the previous run and one more byte. */
function unpackLzw(packed: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let written = 0;
  let next = FIRST_CODE;
  for (let bit = 0; written < size; ) {
    const width = Math.min(12, 32 - Math.clz32(next));
    if (bit + width > 8 * packed.length) break;
    const at = Math.floor(bit / 8);
    const window = (packed[at] << 16) | (packed[at + 1] << 8) | packed[at + 2];
    const code = (window >> (24 - width - (bit % 8))) & ((1 << width) - 1);
    bit += width;
    if (code === END) break;
    if (code === CLEAR) {
      next = FIRST_CODE;
      continue;
    }
    if (code >= next) throw new Error("its compressed data are damaged");
    const start = written;
    if (code < CLEAR) output[written++] = code;
    else for (let i = 0; i < lengths[code]; i++) output[written++] = output[starts[code] + i];
    if (next < CODE_COUNT) {
      starts[next] = start;
      lengths[next++] = written - start + 1;
    }
  }
  return output.subarray(0, written);
}

/** A count n ≤ 127 is followed by n + 1 literal bytes, and n ≥ 129 by one byte to repeat 257 − n times. */
function unpackBits(packed: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let written = 0;
  for (let at = 0; at < packed.length && written < size; ) {
    const count = packed[at++];
    if (count < 128) {
      for (let i = 0; i <= count && at < packed.length; i++) output[written++] = packed[at++];
    } else if (count > 128) {
      output.fill(packed[at++], written, written + 257 - count);
      written += 257 - count;
    }
  }
  return output.subarray(0, written);
}
